from dataclasses import replace

import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.errors import EditError
from ms_workbench.model.edits.cutting import cut_lines, cut_words
from ms_workbench.model.edits.joining import join
from ms_workbench.model.edits.text import transcribe
from ms_workbench.model.geometry import Box, polygon
from ms_workbench.model.page import Line, Origin, Region
from tests.pages import line, page_of, texts, three_lines


def test_fragments_picked_as_c_a_b_join_as_a_b_c_without_a_loop():
    page = page_of(line("c", 400, 52, ["C"]), line("a", 50, 50, ["A"]), line("b", 120, 48, ["B"]))
    (joined,) = join(page, ["c", "a", "b"]).lines
    assert joined.text == "A B C"
    assert [word.text for word in joined.words] == ["A", "B", "C"]
    xs = [x for x, _ in joined.baseline]
    assert xs == sorted(set(xs))
    assert (xs[0], xs[-1]) == (50, 480)
    assert polygon(joined.boundary).buffer(0.2).covers(shapely.LineString(joined.baseline))


def test_right_to_left_fragments_join_from_the_right():
    left, right = (
        line(n, x, 50, [t], right_to_left=True)
        for n, x, t in zip("lm", (50, 200), "בא", strict=True)
    )
    assert texts(join(page_of(left, right), "lm")) == [("א ב", ["א", "ב"])]


def test_lines_above_one_another_are_not_joined():
    with pytest.raises(EditError, match="above one another"):
        join(three_lines(), "ab")


def test_one_stroke_cuts_every_line_and_text_follows_its_side():
    cut = cut_lines(three_lines(), ((140, 30), (140, 250)))
    assert texts(cut)[:2] == [("in", ["in"]), ("principio erat", ["principio", "erat"])]
    assert [len(piece.words) for piece in cut.lines] == [1, 2] * 3
    assert {piece.origin for piece in cut.lines} == {Origin.PERSON}


def test_text_without_labels_is_divided_at_the_nearest_space():
    page = transcribe(page_of(line("a", 50, 50)), "a", "aa bb cc dd ee ff")
    assert [piece.text for piece in cut_lines(page, ((140, 30), (140, 99))).lines] == [
        "aa bb",
        "cc dd ee ff",
    ]


def test_a_right_to_left_line_is_cut_with_its_right_piece_first():
    page = transcribe(page_of(line("a", 50, 50)), "a", "א ב ג")
    first, second = cut_lines(page, ((140, 30), (140, 99))).lines
    assert (first.text, second.text) == ("א ב", "ג")
    assert first.box.x0 == 140


@given(x=st.floats(70, 310), lean=st.floats(-150, 150), upwards=st.booleans())
def test_a_diagonal_cut_keeps_baselines_rightwards_and_in_their_polygons(x, lean, upwards):
    stroke = (x - lean, 40), (x + lean, 120)
    pieces = list(
        cut_lines(page_of(line("a", 50, 50, "abc")), stroke[:: -1 if upwards else 1]).lines
    )
    assert " ".join(piece.text for piece in pieces).split() == ["a", "b", "c"]
    assert len(pieces) == 2
    for piece in pieces:
        assert piece.baseline[0][0] < piece.baseline[-1][0]
        room = polygon(piece.boundary).buffer(0.6)
        assert room.covers(shapely.LineString(piece.baseline))
        assert all(room.covers(polygon(word.boundary)) for word in piece.words)


def test_a_stroke_that_crosses_nothing_says_so():
    for cut in (cut_lines, cut_words):
        with pytest.raises(EditError, match="Nothing was cut"):
            cut(three_lines(), ((600, 30), (600, 250)))


def test_a_cut_word_keeps_its_label_only_as_a_suggestion():
    first, *_ = cut_words(three_lines(), ((190, 40), (190, 100))).lines
    assert [(w.text, w.suggestion) for w in first.words[1:3]] == [("", "principio"), ("", "")]
    assert first.text == "in principio erat"


def test_cutting_a_word_lets_waiting_text_flow_into_the_labels():
    page = transcribe(page_of(line("a", 50, 50)), "a", "a b c d")
    assert texts(cut_words(page, ((90, 40), (90, 100)))) == [("a b c d", ["a", "b", "c", "d"])]


def test_joined_words_take_in_those_between_and_the_text_follows():
    first, *_ = join(three_lines(), ["a2", "a0"]).lines
    assert (first.text, first.words[0].box) == ("inprincipioerat", Box(50, 50, 330, 90))


@pytest.mark.parametrize("ids", [["a0"], ["a0", "b"], ["a0", "b0"]])
def test_what_cannot_be_joined_is_refused(ids):
    with pytest.raises(EditError):
        join(three_lines(), ids)


@pytest.mark.parametrize("zone", ["DropCapitalZone", ""])
def test_an_initial_joins_its_line_where_that_line_stands(zone):
    box = Box(0, 120, 45, 230)
    initial = Line(
        id="i", boundary=box.corners, baseline=((0, 225), (45, 225)), type="DropCapitalLine"
    )
    page = three_lines()
    capital = Region(id="capital", boundary=box.corners, lines=(initial,), type=zone)
    joined = join(replace(page, regions=(capital, *page.regions)), ["i", "b"])
    assert [x.id for x in joined.regions[-1].lines] == [x.id for x in joined.lines] == list("abc")
    assert len(joined.regions) == (2 if zone else 1)
    second = joined.regions[-1].lines[1]
    assert (second.type, second.box.x0) == ("", pytest.approx(0, abs=1.5))
    assert {y for _, y in second.baseline} == {150}
