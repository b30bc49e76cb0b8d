from dataclasses import replace

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.training.repair import repair
from ms_workbench.model.geometry import Box, length
from ms_workbench.model.page import Line, Page, Region, Word

OUTLINE = Box(20, 20, 380, 60).corners
REGION = Box(10, 10, 390, 290).corners
BASELINE = ((20, 50), (380, 50))
SOUND = Line(id="line", boundary=OUTLINE, baseline=BASELINE, text="et dns")
POINT = st.tuples(st.floats(-40, 440), st.floats(-40, 340)) | st.tuples(*[st.integers(0, 6)] * 2)
POINTS = st.lists(POINT, min_size=1, max_size=7).map(tuple)


def repaired(*lines, boundary=REGION):
    page = Page(name="f1", width=400, height=300, regions=(Region(boundary=boundary, lines=lines),))
    findings = Findings("f1")
    return repair(page, findings), findings.found


def mended(**flaws):
    page, findings = repaired(replace(SOUND, **flaws))
    return next(page.lines, None), " ".join(finding.message for finding in findings)


def sound_shape(outline):
    assert len(outline) >= 4
    assert all(type(x) is type(y) is int and 0 <= x < 400 and 0 <= y < 300 for x, y in outline)
    assert shapely.Polygon(outline).is_valid
    return shapely.Polygon(outline).simplify(1)


@settings(max_examples=300)
@given(POINTS, POINTS, st.just(()) | POINTS, POINTS)
def test_any_line_keeps_the_rules_or_is_listed(region, outline, baseline, word):
    words = (Word(boundary=word, text="et"),)
    line = Line(id="line", boundary=outline, baseline=baseline, text="et", words=words)
    page, findings = repaired(line, boundary=region)
    faults = [finding.element for finding in findings if not finding.repaired]
    assert faults == ([] if list(page.lines) else ["line"])
    for line in page.lines:
        shape = sound_shape(line.boundary)
        assert sound_shape(page.regions[0].boundary).buffer(1.5).covers(shape)
        assert length(line.baseline) >= 5
        assert all(0 <= x < 400 and 0 <= y < 300 for x, y in line.baseline)
        assert shape.buffer(1.5).covers(shapely.LineString(line.baseline))
        assert all(shape.buffer(1.5).covers(sound_shape(word.boundary)) for word in line.words)


def test_a_sound_line_is_left_as_it_is():
    assert mended() == (SOUND, "")


@pytest.mark.parametrize(
    ("outline", "said"),
    [
        (((20, 20), (380, 60), (380, 20), (20, 60)), "crosses itself"),
        (((20, 60), (380, 60), (200, 20)), "fewer than four"),
        (((200, 50),), "no room"),
        (Box(20, 49, 380, 50).corners, "no room"),
        (Box(20, 20, 400, 60).corners, "past the edge"),
    ],
)
def test_a_bad_outline_is_mended_and_reported(outline, said):
    line, report = mended(boundary=outline)
    assert said in report
    assert sound_shape(line.boundary).contains(shapely.Point(100, 46))


@pytest.mark.parametrize("baseline", [(), ((30, 50), (32, 50))])
def test_a_missing_baseline_is_estimated(baseline):
    line, report = mended(baseline=baseline)
    assert line.baseline == ((20, 49), (380, 49)) and "estimated" in report


def test_a_leftward_baseline_is_turned_unless_the_text_is_upside_down():
    assert mended(baseline=BASELINE[::-1])[0].baseline == BASELINE
    upside_down = ((380, 30), (20, 30))
    line, report = mended(baseline=upside_down)
    assert line.baseline == upside_down and "upside down" in report


@pytest.mark.parametrize(
    ("text", "labels", "written"),
    [("et dns", ("et", "dns"), 2), ("et dns", ("et", ""), 0), ("", ("et", "dns"), 0),
     ("et rex", ("et", "dns"), 0), ("א ב", ("א", "ב"), 0)],
)  # fmt: skip
def test_words_are_written_only_where_they_make_up_the_text(text, labels, written):
    words = tuple(Word(boundary=OUTLINE, text=label) for label in labels)
    assert len(mended(text=text, words=words)[0].words) == written


def test_text_becomes_one_printable_line():
    line, report = mended(text="et\ndns\0")
    assert line.text == "et dns" and "control characters" in report
