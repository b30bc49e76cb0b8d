from dataclasses import replace
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.model.catalogue import Field, Value
from ms_workbench.model.edits import shaping
from ms_workbench.model.edits.cutting import cut_lines, cut_words
from ms_workbench.model.edits.hands import HandRange, hand_ranges, set_hand
from ms_workbench.model.edits.joining import join
from ms_workbench.model.edits.suggestions import Guess, suggest
from ms_workbench.model.edits.text import label_word, transcribe
from ms_workbench.model.merging.pages import merge_pages
from ms_workbench.model.page import Line, Page
from ms_workbench.model.readings import ReadingSource
from ms_workbench.model.spans import TextRange, TextSpan
from ms_workbench.model.tree import annotate, exchange, find
from tests.pages import line, page_of, texts, three_lines

BASE = three_lines()
BLANK = Page(name="p", width=BASE.width, height=BASE.height)


def reordered(page, *ids):
    lines = {own.id: own for own in page.lines}
    order = [*filter(lines.get, ids), *(name for name in lines if name not in ids)]
    return replace(page, regions=(replace(page.regions[0], lines=tuple(map(lines.get, order))),))


def edits_of(name):
    y = {"a": 50, "b": 120, "c": 190}[name]
    return [
        partial(transcribe, line_id=name, text="x y z"),
        partial(transcribe, line_id=name, text="lux"),
        partial(label_word, word_id=f"{name}0", text="et"),
        partial(label_word, word_id=f"{name}2", text="in"),
        lambda page: annotate(page, [name], note="faded"),
        lambda page: exchange(page, {name: []}),
        lambda page: cut_lines(page, ((140, y - 10), (140, y + 50))),
        lambda page: cut_words(page, ((90, y - 10), (90, y + 50))),
        lambda page: join(page, [f"{name}1", f"{name}2"]),
        lambda page: shaping.move(page, [name], (3, 2)),
        lambda page: set_hand(page, name, name, "Anna"),
        lambda page: reordered(page, name),
    ]


edits = st.sampled_from([edit for name in "abc" for edit in edits_of(name)])


@given(st.sampled_from(edits_of("a")[:-1]), st.sampled_from(edits_of("b") + edits_of("c")))
def test_edits_of_different_lines_are_both_kept(first, second):
    mine, theirs = first(BASE), second(BASE)
    merged = merge_pages([BASE], mine, theirs)
    wanted = {x for x in mine.lines if x.box.y0 < 100} | {x for x in theirs.lines if x.box.y0 > 100}
    assert not merged.conflicts and set(merged.page.lines) == wanted


@given(edits, edits)
def test_the_sides_are_alike_and_a_choice_can_be_made_later(first, second):
    mine, theirs = first(BASE), second(BASE)
    forth, back = merge_pages([BASE], mine, theirs), merge_pages([BASE], theirs, mine)
    assert bool(forth.conflicts) == bool(back.conflicts)
    if not forth.conflicts:
        assert texts(forth.page) == texts(back.page)
    keys = [conflict.key for conflict in forth.conflicts]
    assert texts(forth.settled(keys)) == texts(merge_pages([BASE], mine, theirs, keys).page)
    ids = [element.id for element in forth.settled(keys).elements]
    assert len(ids) == len(set(ids))


def test_fields_of_one_line_merge_and_labels_complete_its_text():
    mine = annotate(label_word(label_word(BASE, "b0", "x"), "b1", "y"), ["b"], type="Heading")
    theirs = shaping.move(label_word(BASE, "b2", "z"), ["b"], (4, 0))
    merged = merge_pages([BASE], mine, theirs)
    own = find(merged.page, "b", Line)
    assert (merged.conflicts, own.text, own.type, own.box.x0) == ([], "x y z", "Heading", 54)


@pytest.mark.parametrize(
    ("edit", "what"),
    [
        (partial(transcribe, line_id="b", text="alter"), "Line 2"),
        (lambda page: exchange(page, {"b": []}), "Line 2"),
        (lambda page: cut_lines(page, ((140, 110), (140, 170))), "Line 2, its extent and text"),
    ],
)
def test_their_transcription_is_lost_only_by_choice(edit, what):
    mine, theirs = edit(BASE), transcribe(BASE, "b", "et lux erat")
    merged = merge_pages([BASE], mine, theirs)
    assert [conflict.what for conflict in merged.conflicts] == [what]
    assert texts(merged.page) == texts(mine)
    assert texts(merged.settled([merged.conflicts[0].key])) == texts(theirs)


def test_pages_that_were_analysed_apart_are_matched_by_place():
    mine = transcribe(page_of(line("m", 50, 50), line("n", 50, 120)), "m", "meum")
    theirs = transcribe(page_of(line("n", 52, 51), line("t", 52, 121)), "t", "tuum")
    merged = merge_pages([BLANK], mine, theirs)
    assert [own.text for own in merged.page.lines] == ["meum", "tuum"] and not merged.conflicts


def test_a_prediction_gives_way_and_a_span_follows_its_letters():
    span = TextSpan(kind="place", ranges=(TextRange("a", 3, 12),))
    mine = replace(BASE, spans=(span,), catalogue=(Value(Field.HAND, "A", predicted=True),))
    theirs = replace(transcribe(BASE, "a", "Et in prinzipio"), catalogue=(Value(Field.HAND, "B"),))
    merged = merge_pages([BASE], mine, theirs)
    assert merged.page.spans[0].ranges == (TextRange("a", 6, 15),)
    assert (merged.page.catalogue, merged.conflicts) == (theirs.catalogue, [])


def test_a_draft_never_hides_an_alignment():
    page = suggest(BASE, {"b": Guess("aligned", 0.4)}, ReadingSource.ALIGNMENT)
    own = find(suggest(page, {"b": Guess("draft", 0.9)}), "b", Line)
    assert (own.suggestion, own.confidence, own.readings[1].text) == ("aligned", 0.4, "draft")


def test_a_hand_holds_for_its_range_and_the_catalogues_for_the_rest():
    page = set_hand(replace(BASE, catalogue=(Value(Field.HAND, "A"),)), "c", "b", "B")
    assert hand_ranges(set_hand(page, "b", "b", "C", predicted=True)) == [
        HandRange("A", ("a",), False),
        HandRange("B", ("b", "c"), False),
    ]
