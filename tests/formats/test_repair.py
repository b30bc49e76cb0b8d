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
    left_out = [finding for finding in findings if "is left out" in finding.message]
    assert len(left_out) + len(list(page.lines)) == 1 and set(faults) <= {"line"}
    assert not any(finding.repaired for finding in left_out)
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


def verdicts(*lines):
    page, findings = repaired(*lines)
    return list(page.lines), [finding.element for finding in findings if not finding.repaired]


@pytest.mark.parametrize(
    "xs",
    [
        (380, 300, 20, 200, 370),
        (20, 200, 380, 200, 20),
        (20, 200, 380, 330),
        (200, 20, 380, 100, 300),
    ],
)
def test_a_baseline_that_doubles_back_passes_once_from_the_left(xs):
    doubled = tuple((x, 30 + n % 2) for n, x in enumerate(xs))
    line, report = mended(baseline=doubled)
    passed = [x for x, _ in line.baseline]
    assert passed == sorted(set(passed)) and (passed[0], passed[-1]) == (20, 380)
    assert "doubles back" in report


def test_a_line_that_curves_back_is_a_fault():
    bend = ((30, 40), (200, 40), (350, 50), (370, 140), (350, 230), (200, 240), (30, 240))
    outline = tuple(shapely.LineString(bend).buffer(15, quad_segs=1).exterior.coords)
    (line,), faults = verdicts(replace(SOUND, boundary=outline, baseline=bend))
    assert (line.baseline, faults) == (bend, ["line"])


@pytest.mark.parametrize("baseline", [(), ((200, 270), (240, 270))])
@pytest.mark.parametrize(
    ("text", "carried", "faults"),
    [
        ("春夏秋冬", "", []),
        ("ᠮᠣᠩᠭᠣᠯ", '<TextLine readingDirection="top-to-bottom"/>', []),
        ("nota bene", "", ["line"]),
    ],
)
def test_an_upright_line_gets_a_baseline_down_its_length(baseline, text, carried, faults):
    column = Box(200, 20, 240, 280).corners
    upright = replace(SOUND, boundary=column, baseline=baseline, text=text, carried=carried)
    (line,), found = verdicts(upright)
    assert (line.baseline, found) == (((211, 20), (211, 280)), faults)


def test_a_tall_initial_keeps_a_level_baseline():
    line, _ = mended(boundary=Box(200, 20, 240, 280).corners, baseline=(), text="I")
    assert line.baseline == ((200, 207), (240, 207))


def test_a_baseline_far_from_its_outline_is_a_fault():
    (line,), faults = verdicts(replace(SOUND, baseline=((20, 250), (380, 250))))
    assert (line.boundary, faults) == (OUTLINE, ["line"])


def arabic(name, top, depth, leftwards):
    baseline = ((20, top + depth), (380, top + depth))[:: -1 if leftwards else 1]
    outline = Box(20, top, 380, top + 40).corners
    return Line(id=name, boundary=outline, baseline=baseline, text="كتاب قديم", right_to_left=True)


@pytest.mark.parametrize(
    ("others_leftwards", "depth", "leftwards", "written_leftwards", "faults"),
    [
        (False, 10, True, True, []),
        (False, 30, True, False, []),
        (False, 19, True, True, ["line"]),
        (False, 8, False, False, ["line"]),
        (True, 19, True, False, []),
        (True, 10, True, True, ["line"]),
    ],
)
def test_arabic_is_the_right_way_up_or_named(
    others_leftwards, depth, leftwards, written_leftwards, faults
):
    others = [arabic(f"l{top}", top, 24, others_leftwards) for top in (70, 120, 170)]
    (line, *rest), found = verdicts(arabic("line", 20, depth, leftwards), *others)
    assert (line.baseline[0][0] == 380, found) == (written_leftwards, faults)
    assert all(other.baseline[0][0] == 20 for other in rest)


def test_a_line_of_two_scripts_reads_like_its_neighbours():
    mixed = replace(SOUND, text="هذا Liber primus")
    assert not verdicts(mixed)[0][0].right_to_left
    others = [arabic(f"l{top}", top, 24, False) for top in (70, 120)]
    assert verdicts(mixed, *others)[0][0].right_to_left
