from dataclasses import replace
from itertools import pairwise

from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.model.edits.regrouping import regroup
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Word
from ms_workbench.model.tree import annotate, put
from tests.pages import line, page_of, texts


def offer(*spans):
    return {"a": [Word(boundary=Box(x0, 50, x1, 90).corners) for x0, x1 in spans]}


def spans(page):
    return [(word.box.x0, word.box.x1) for word in page.words]


def test_a_labelled_word_and_the_ink_beside_it_keep_their_outlines():
    page = page_of(line("a", 50, 50, ("in", "", "")))
    after = regroup(page, offer((50, 230), (250, 280), (290, 330)))
    assert spans(after) == [(50, 130), (150, 230), (250, 280), (290, 330)]
    assert texts(after) == [("", ["in", "", "", ""])]


def test_asked_to_it_replaces_labelled_words_but_keeps_the_text_and_the_unchanged():
    page = page_of(line("a", 50, 50, ("in", "principio", "erat")))
    after = regroup(page, offer((50, 230), (251, 329)), sparing=False)
    assert texts(after) == [("in principio erat", ["", "erat"])]


def test_words_take_the_lines_text_once_their_number_fits_it():
    page = page_of(line("a", 50, 50))
    page = put(page, replace(next(page.lines), text="fiat lux"))
    assert texts(regroup(page, offer((50, 230), (250, 330)))) == [("fiat lux", ["fiat", "lux"])]


def test_the_same_division_changes_nothing():
    page = page_of(line("a", 50, 50))
    assert regroup(page, offer((51, 130), (150, 229), (250, 330))) == page


@given(st.sets(st.integers(5, 33), min_size=2), st.sets(st.sampled_from(["a0", "a1", "a2"])))
def test_no_division_loses_a_persons_word(edges, noted):
    page = annotate(page_of(line("a", 50, 50)), noted, note="mine")
    edges = sorted(10 * edge for edge in edges)
    words = list(regroup(page, offer(*pairwise(edges))).words)
    assert {word for word in page.words if word.note} <= set(words)
    assert len({word.id for word in words}) == len(words)
