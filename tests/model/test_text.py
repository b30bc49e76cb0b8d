import pytest

from ms_workbench.model.edits.labelling import label_boxes
from ms_workbench.model.edits.suggestions import settle_suggestions
from ms_workbench.model.edits.text import label_word, pattern_for, replace_text, transcribe
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Word
from ms_workbench.model.tree import find
from tests.pages import line, page_of, texts, three_lines


def typed(page, text):
    before = find(page, "a", Line)
    for end in range(len(text) + 1):
        page = transcribe(page, "a", text[:end], before)
    return page


def test_words_take_the_text_when_there_is_one_for_each():
    assert texts(typed(page_of(line("a", 50, 50)), "x  y z")) == [("x  y z", ["x", "y", "z"])]


def test_half_typed_text_leaves_no_labels_and_costs_none():
    page = page_of(line("a", 50, 50, ("", "deus", "")))
    assert texts(typed(page, "et dixit ei deus")) == [("et dixit ei deus", ["", "deus", ""])]


def test_inserting_a_word_keeps_the_labels_of_the_others():
    page = transcribe(three_lines(), "a", "in illo principio erat")
    assert texts(page)[0][1] == ["in", "principio", "erat"]


def test_some_labels_never_make_a_line_text_but_all_do():
    page = label_word(label_word(three_lines(), "b0", "x"), "b2", "z")
    assert texts(page)[1][0] == ""
    assert texts(label_word(page, "b1", "y"))[1][0] == "x y z"


def test_retyping_a_label_changes_that_word_of_the_text():
    page = three_lines()
    before = find(page, "a", Line)
    for label in ("", "f", "fine"):
        page = label_word(page, "a1", label, before)
    assert texts(page)[0] == ("in fine erat", ["in", "fine", "erat"])


def test_hebrew_ending_in_a_latin_word_labels_the_words_from_the_right():
    (result,) = typed(page_of(line("a", 50, 50)), "שלום עולם etc.").lines
    assert result.text == "שלום עולם etc."
    assert [(word.id, word.text) for word in result.words] == [
        ("a2", "שלום"),
        ("a1", "עולם"),
        ("a0", "etc."),
    ]


@pytest.mark.parametrize(
    ("words", "wanted", "whole", "result"),
    [
        (["é", "e\u0301", "e"], "é", False, r"\1 \1 e"),
        (["é", "e\u0301", "e"], "e", False, "é e\u0301 \\1"),
        (["Et", "et\ue8b3", "etiam"], "et", True, "\\1 et\ue8b3 etiam"),
        (["a.c", "abc", "x"], "a.c", False, r"\1 abc x"),
    ],
)
def test_replacing_takes_both_texts_literally(words, wanted, whole, result):
    pattern = pattern_for(wanted, match_case=False, whole_words=whole)
    page = replace_text(page_of(line("a", 50, 50, words)), pattern, r"\1", ["a"])
    assert texts(page) == [(result, result.split())]


def test_accepted_boxes_take_the_label_and_likely_ones_only_a_suggestion():
    page = three_lines()
    a1, b0, b1 = (find(page, name, Word).box for name in ("a1", "b0", "b1"))
    page = label_boxes(page, "lux", accepted=[b0], likely=[b1, a1])
    assert [(w.text, w.suggestion) for w in page.words][1:5] == [
        ("principio", ""),
        ("erat", ""),
        ("lux", ""),
        ("", "lux"),
    ]
    assert find(settle_suggestions(page, ["b1"], accept=True), "b1", Word).text == "lux"
    assert find(settle_suggestions(page, ["b1"], accept=False), "b1", Word).suggestion == ""


def test_a_label_does_not_flatten_a_transcribed_capital_or_comma():
    page = page_of(line("a", 50, 50, ["Lux,"]))
    assert label_boxes(page, "lux", [Box(50, 50, 130, 90)]) == page


def test_an_accepted_box_joins_the_pieces_in_it_or_becomes_a_word():
    page = label_boxes(three_lines(), "lux", [Box(50, 120, 230, 160), Box(500, 300, 560, 330)])
    assert texts(page)[1:] == [("", ["lux", ""]), ("", ["", "", ""]), ("lux", ["lux"])]


@pytest.mark.parametrize(("wanted", "text"), [("ब", "किताब"), ("ت", "كِتَاب"), ("か", "か\u3099")])
def test_a_vowel_sign_does_not_end_a_word(wanted, text):
    pattern = pattern_for(wanted, match_case=False, whole_words=True)
    assert pattern.findall(f"{text} {wanted}") == [wanted]
