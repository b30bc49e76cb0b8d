from dataclasses import replace

import pytest

from ms_workbench.errors import EditError
from ms_workbench.model.edits import ordering, placing, shaping
from ms_workbench.model.edits.ruling import rule_evenly
from ms_workbench.model.geometry import Box, share_inside
from ms_workbench.model.page import Line, Origin, Region, Word, is_automatic
from ms_workbench.model.problems import problems
from ms_workbench.model.readings import Reading, ReadingSource
from ms_workbench.model.tree import find, line_of, put
from tests.pages import line, page_of, texts, three_lines


def ids(elements):
    return [element.id for element in elements]


def test_a_new_line_takes_its_place_in_reading_order():
    page = placing.add_line(three_lines(), line("beside", 400, 122))
    assert ids(placing.add_line(page, line("top", 50, 12)).lines) == [
        "top",
        "a",
        "b",
        "beside",
        "c",
    ]


def test_the_left_column_reads_first_though_the_right_is_higher():
    page = replace(three_lines(), regions=())
    for name, box in (("right", Box(400, 48, 700, 500)), ("left", Box(50, 50, 350, 500))):
        page = placing.add_region(page, Region(id=name, boundary=box.corners))
    assert ids(page.regions) == ["left", "right"]


def test_a_drawn_region_takes_the_lines_in_it():
    page = placing.add_region(
        three_lines(), Region(id="new", boundary=Box(30, 110, 400, 300).corners)
    )
    assert {region.id: ids(region.lines) for region in page.regions} == {
        "r": ["a"],
        "new": ["b", "c"],
    }


def test_a_word_past_the_end_of_a_line_lengthens_it():
    page = placing.add_word(three_lines(), Word(id="w", boundary=Box(350, 122, 420, 158).corners))
    grown = line_of(page, "w")
    assert (grown.id, grown.baseline[-1]) == ("b", (420, 150))
    assert share_inside(grown.words[-1].boundary, grown.boundary) == pytest.approx(1)


def test_a_word_moved_onto_another_line_joins_it():
    page = shaping.move(three_lines(), ["b1"], (50, 70))
    assert ids(find(page, "c", Line).words) == ["c0", "c1", "b1", "c2"]


def test_a_word_selected_with_its_line_moves_only_once():
    assert find(shaping.move(three_lines(), ["b", "b0"], (5, 0)), "b0", Word).box.x0 == 55


def test_nothing_can_be_moved_off_the_page_or_tied_in_a_bow():
    with pytest.raises(EditError, match="off the page"):
        shaping.move(three_lines(), ["a"], (-900, 0))
    with pytest.raises(EditError, match="cross itself"):
        shaping.reshape(three_lines(), "a0", ((50, 50), (130, 90), (130, 50), (50, 90)))


def test_deleting_a_word_keeps_the_text_and_protects_the_line():
    page = shaping.delete(three_lines(), ["a1", "b1"])
    assert texts(page)[0] == ("in principio erat", ["in", "erat"])
    assert not is_automatic(find(page, "b", Line))


def test_reversing_twice_restores_the_line():
    once = shaping.reverse(three_lines(), ["a"])
    assert find(once, "a", Line).baseline == ((330, 80), (50, 80))
    assert find(once, "a2", Word).text == "in"
    assert texts(shaping.reverse(once, ["a"])) == texts(three_lines())


def test_the_boundary_between_two_words_moves_both():
    page = shaping.move_word_gap(three_lines(), "a0", "a1", (170, 70))
    assert [tuple(w.box) for w in page.words][:2] == [(50, 50, 170, 90), (170, 50, 230, 90)]


def test_a_line_takes_anothers_place_in_either_direction():
    assert ids(ordering.take_place_of(three_lines(), "c", "a").lines) == ["c", "a", "b"]
    page = ordering.take_place_of(three_lines(), "a", "c")
    assert ids(page.lines) == ["b", "c", "a"]
    assert {each.origin for each in page.lines} == {Origin.PERSON}


def test_a_line_moves_to_another_region_which_grows_round_it():
    page = placing.add_region(
        three_lines(), Region(id="m", boundary=Box(500, 420, 600, 500).corners)
    )
    margin = find(ordering.move_to_region(page, ["b"], "m"), "m", Region)
    assert ids(margin.lines) == ["b"]
    assert share_inside(margin.lines[0].boundary, margin.boundary) == pytest.approx(1)


def test_a_ruling_is_spread_between_two_lines_and_spares_those_across_it():
    page = rule_evenly(three_lines(), ((50, 0), (50, 500)), ((700, 0), (700, 500)), 2)
    page = rule_evenly(page, ((0, 10), (800, 10)), ((0, 20), (800, 20)), 7)
    page = rule_evenly(page, ((0, 100), (800, 100)), ((800, 400), (0, 400)), 4)
    assert [rule.boundary[0] for rule in page.ruling] == [
        (50, 0),
        (700, 0),
        *((0, y) for y in (100, 200, 300, 400)),
    ]


def test_problems_come_in_reading_order():
    page = page_of(
        line("a", 50, 50, "xyz"),
        line("b", 55, 55, "xyz"),
        replace(line("c", 50, 190), words=()),
        line("d", 50, 260),
    )
    page = put(
        shaping.move(page, ["d0"], (0, 80)),
        replace(find(page, "d1", Word), readings=(Reading(ReadingSource.PERSON, "lux"),)),
    )
    assert [(p.element, p.message.split()[2]) for p in problems(page)] == [
        ("a", "overlaps"),
        ("c", "is"),
        ("d", "has"),
        ("d0", "lies"),
        ("d1", "“lux”?"),
    ]
    assert not list(problems(page_of(line("a", 50, 50))))
