from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ms_workbench.errors import EditError
from ms_workbench.model.edits.cutting import cut_lines
from ms_workbench.model.edits.joining import join
from ms_workbench.model.edits.shaping import delete
from ms_workbench.model.edits.text import (
    change_text,
    label_word,
    pattern_for,
    replace_text,
    transcribe,
)
from ms_workbench.model.markup.abbreviations import expansions_on, unexpanded
from ms_workbench.model.markup.changes import TextChange
from ms_workbench.model.markup.expanding import expanded
from ms_workbench.model.markup.following import without_strays
from ms_workbench.model.markup.marking import add_span, anchor_span, change_span, spans_at
from ms_workbench.model.merging.pages import merge_pages
from ms_workbench.model.page import Glyph, Line
from ms_workbench.model.spans import TextRange
from ms_workbench.model.tree import find
from ms_workbench.services import markup
from ms_workbench.storage.project import Project
from tests.pages import add_page, line, page_of, three_lines

CUT = (240, 40), (240, 100)


def marked(page):
    texts = {line.id: line.text for line in page.lines}
    return [[texts[r.line][r.start : r.end] for r in span.ranges] for span in page.spans]


def named(text="dixit Simon Petrus", start=6, end=18, kind="person"):
    page = page_of(line("a", 50, 50, text.split()))
    return add_span(page, kind, [TextRange("a", start, end)])


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("dixit Symon Petrus", "Symon Petrus"),
        ("dixit Sir Simon Petrus", "Simon Petrus"),
        ("et dixit Simon Petrus ei", "Simon Petrus"),
        ("dixit Simon Petrusque.", "Simon Petrusque"),
        ("dixit Petrus", "Petrus"),
        ("dixit 𝔖imon  Petrum", "𝔖imon  Petrum"),
    ],
)
def test_a_name_stays_marked_when_its_line_is_retyped(text, expected):
    assert marked(transcribe(named(), "a", text)) == [[expected]]


def test_a_name_whose_first_and_last_letters_are_deleted_and_typed_again_is_whole():
    page = named()
    for change in ((17, 18, ""), (17, 17, "m"), (6, 7, ""), (6, 6, "Z")):
        page = change_text(page, "a", [TextChange(*change)])
    assert marked(page) == [["Zimon Petrum"]]


def test_labelling_and_replacing_keep_spans_and_glyphs():
    page = replace(named(), glyphs=(Glyph(boundary=((0, 0),), line="a", offset=12),))
    page = label_word(page, "a0", "ait")
    pattern = pattern_for("t S", match_case=True, whole_words=False)
    page = replace_text(page, pattern, "t: Sh", ["a"])
    assert marked(page) == [["Shimon Petrus"]]
    assert find(page, "a", Line).text[page.glyphs[0].offset] == "P"


def test_a_cut_divides_a_span_and_joining_mends_it():
    cut = cut_lines(named(), CUT)
    assert marked(cut) == [["Simon", "Petrus"]]
    assert join(cut, [line.id for line in cut.lines]).spans[0].ranges == (TextRange("a", 6, 18),)


def test_a_mark_follows_a_cut_that_a_colleague_made():
    base = replace(named(), spans=())
    merged = merge_pages([base], named(), cut_lines(base, CUT))
    assert marked(merged.page) == [["Simon", "Petrus"]]


def test_a_gap_and_an_anchor_keep_their_places():
    page = transcribe(three_lines(), "b", "uerbum")
    page = add_span(page, "gap", [TextRange("a", 2, 2)])
    page = add_span(page, "addition", [TextRange("b", 0, 6)])
    page = anchor_span(page, page.spans[-1].id, TextRange("a", 17, 17))
    gap, addition = transcribe(page, "a", "et in principio erat").spans
    assert (gap.ranges, addition.anchor) == ((TextRange("a", 5, 5),), TextRange("a", 20, 20))


def test_only_confirmed_text_can_be_marked():
    with pytest.raises(EditError, match="Confirm"):
        add_span(three_lines(), "person", [TextRange("b", 0, 3)])
    with pytest.raises(EditError, match="Select"):
        add_span(three_lines(), "person", [TextRange("a", 1, 1)])


def test_expanded_text_maps_its_offsets_both_ways():
    page = named("ait dñs meus", 4, 7, "abbreviation")
    (span,) = spans_at(page, TextRange("a", 7, 7))
    page = change_span(page, span.id, {"expansion": "dominus"})
    view = expanded(find(page, "a", Line), page.spans)
    assert view.text == "ait dominus meus"
    assert [view.shown(8, 12), view.shown(5, 6)] == [(12, 16), (4, 11)]
    assert [view.stored(12, 16), view.stored(6, 8)] == [(8, 12), (4, 7)]


def test_an_expansion_is_offered_where_the_same_word_or_sign_stands():
    page = transcribe(named("dñs ꝑ dñsque", 0, 3, "abbreviation"), "a", "dñs ꝑ dñsque dñs ꝑte")
    page = change_span(page, page.spans[0].id, {"expansion": "dominus"})
    assert list(expansions_on(page)) == [("dñs", "dominus")]
    assert [r.start for r in unexpanded(page, "dñs")] == [13]
    assert len(unexpanded(page, "ꝑ")) == 2


def test_a_project_knows_its_expansions_and_drops_the_marks_of_a_deleted_line(tmp_path):
    with Project(tmp_path / "project", create=True) as project:
        for name in "pq":
            add_page(project, three_lines(name))
        markup.expand_occurrences(project, markup.other_occurrences(project, "in"), "inter")
        assert markup.known_expansions(project) == {"in": {"inter": 2}}
        project.edit("Delete", {"p": lambda page: delete(page, ["a"])})
        assert project.page("p").spans == ()
        markup.set_own_kinds(project, {"lemma": ["source", ""]})
        assert markup.span_kinds(project)[-1].attributes == ("source",)


@settings(max_examples=120, deadline=None, derandomize=True)
@given(st.data())
def test_each_span_stays_on_its_characters_unless_all_are_deleted(data):
    """No letter is used twice, so each can be told wherever it goes."""
    fresh = map(chr, range(0x1D400, 0x1D800))

    def word():
        return "".join(next(fresh) for _ in range(data.draw(st.integers(1, 4))))

    def stretch(text):
        return sorted(data.draw(st.integers(0, len(text))) for _ in "ab")

    def letters(page, span):
        return set("".join(*marked(replace(page, spans=(span,))))) - {" "}

    page = page_of(*(line(n, 50, y, [word() for _ in "1234"]) for n, y in (("a", 50), ("b", 120))))
    for kind in ("person", "deletion", "unclear"):
        ranges = [TextRange(x.id, *stretch(x.text)) for x in page.lines]
        if any(part.start < part.end for part in ranges):
            page = add_span(page, kind, ranges)
    owned = {span.id: letters(page, span) for span in page.spans}
    original = set("".join(x.text for x in page.lines))
    for _ in range(data.draw(st.integers(1, 6))):
        if not (lines := list(page.lines)):
            break
        one = data.draw(st.sampled_from(lines))
        start, end = stretch(one.text)
        new = data.draw(st.sampled_from(["", " ", word(), f" {word()} "]))
        x = data.draw(st.integers(60, 420))
        try:
            match data.draw(st.sampled_from(["type", "retype", "replace", "cut", "join", "drop"])):
                case "type":
                    page = change_text(page, one.id, [TextChange(start, end, new)])
                case "retype":
                    page = transcribe(page, one.id, one.text[:start] + new + one.text[end:])
                case "replace" if start < end:
                    pattern = pattern_for(one.text[start:end], match_case=True, whole_words=False)
                    page = replace_text(page, pattern, new, [one.id])
                case "cut":
                    page = cut_lines(page, ((x, one.box.y0), (x, one.box.y1)))
                case "join":
                    page = join(page, [o.id for o in lines if abs(o.box.y0 - one.box.y0) < 20])
                case "drop":
                    page = without_strays(delete(page, [one.id]))
        except EditError:
            continue
        left = original & set("".join(x.text for x in page.lines))
        now = {span.id: letters(page, span) for span in page.spans}
        for name, own in owned.items():
            assert now.get(name, set()) & original == own & left
