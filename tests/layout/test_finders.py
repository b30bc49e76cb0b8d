import cv2
import numpy as np
import pytest

from ms_workbench.layout.baselines.detector_maps import trace_baselines
from ms_workbench.layout.line_finders import FINDERS, AnalysisOptions
from ms_workbench.layout.page import analyse_page
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Origin, Page, Region
from tests.layout.leaves import PAPER, bare, paper, write


@pytest.fixture(scope="module")
def columns():
    return write(write(paper(), 80, 150, 6), 600, 130, 6)


def maps_of(*strokes, ends=()):
    maps = np.zeros((3, 40, 200), np.float32)
    for x0, x1 in strokes:
        maps[0, 20, x0:x1] = 2
    for plane, x in ends:
        maps[plane, 18:23, x - 2 : x + 3] = 1
    return np.array([cv2.GaussianBlur(plane, (0, 0), 0.8) for plane in maps]).clip(0, 1)


def spans(maps):
    return np.array(sorted(line[[0, -1], 0].tolist() for line in trace_baselines(maps, 12)))


def test_a_gap_is_bridged_unless_lines_end_there():
    broken = (10, 90), (100, 190)
    assert spans(maps_of(*broken)) == pytest.approx(np.array([[10, 189]]), abs=2)
    ended = maps_of(*broken, ends=[(2, 89), (1, 100)])
    assert spans(ended) == pytest.approx(np.array(broken), abs=2)


def test_an_unbroken_ridge_is_cut_where_two_lines_meet():
    met = maps_of((10, 190), ends=[(2, 98), (1, 102)])
    assert spans(met) == pytest.approx(np.array([[10, 100], [100, 189]]), abs=4)


@pytest.mark.parametrize("method", FINDERS)
def test_each_finder_finds_two_columns(columns, method):
    page = analyse_page(columns, bare(columns), AnalysisOptions(method))
    assert [len(region.lines) for region in page.regions] == [6, 6]


def test_right_to_left_pages_start_at_the_right(columns):
    right, left = analyse_page(columns, bare(columns), AnalysisOptions(right_to_left=True)).regions
    assert right.box.x0 > left.box.x1
    for line in right.lines:
        assert line.right_to_left and line.baseline[0][0] < line.baseline[-1][0]
        assert line.words[0].box.x0 > line.words[-1].box.x1


def test_a_line_across_two_imported_cells_is_shared_between_them(columns):
    boxes = Box(60, 110, 290, 165), Box(290, 110, 500, 165)
    cells = tuple(Region(boundary=box.corners, origin=Origin.IMPORTED) for box in boxes)
    page = analyse_page(columns, Page(name="leaf", width=1050, height=750, regions=cells))
    assert [len(region.lines) for region in page.regions] == [1, 1]


def binding(random):
    grain = cv2.GaussianBlur(random.normal(0, 60, (750, 1050)), (0, 0), 2)
    leather = (70 + grain).clip(0, 255).astype(np.uint8)
    for inset in (40, 55, 130):
        cv2.rectangle(leather, (inset, inset), (1050 - inset, 750 - inset), 170, 3)
    return cv2.ellipse(leather, (525, 375), (150, 100), 0, 0, 360, 170, 4)


def miniature(random):
    leaf = paper()
    for _ in range(150):
        corners = random.uniform((180, 150), (870, 600)) + random.normal(0, 35, (5, 2))
        shape = [cv2.convexHull(corners.astype(np.int32))]
        cv2.polylines(cv2.fillPoly(leaf, shape, int(random.uniform(50, 220))), shape, True, 30, 2)
    return leaf


def verso(_):
    through = cv2.GaussianBlur(write(paper(), 80, 150, 10)[:, ::-1], (0, 0), 2)
    return cv2.addWeighted(paper(), 0.88, through, 0.12, 0)


def stained(random):
    blots = cv2.resize(random.normal(0, 1, (12, 16)), (1050, 750), interpolation=cv2.INTER_CUBIC)
    return (paper() - 0.3 * PAPER * (4 * blots - 3).clip(0, 1)).astype(np.uint8)


@pytest.mark.parametrize("make", [binding, miniature, verso, stained])
def test_a_page_without_writing_yields_no_lines(make):
    image = make(np.random.default_rng(1))
    assert not analyse_page(image, bare(image)).regions


def test_a_sliver_of_the_facing_page_is_left_out():
    image = write(write(paper(), -300, 150, 8), 300, 140, 8)
    assert [len(region.lines) for region in analyse_page(image, bare(image)).regions] == [8]
