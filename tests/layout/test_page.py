from dataclasses import replace

import cv2
import numpy as np
import pytest
import shapely

from ms_workbench.errors import EditError, InputError
from ms_workbench.layout.baselines.lines import words_within
from ms_workbench.layout.fitting import fit_line, snap_word
from ms_workbench.layout.page import analyse_page, analyse_region
from ms_workbench.model.geometry import Box, as_points, polygon
from ms_workbench.model.page import Origin, Region, Status, Word
from ms_workbench.sample.pages import render_page
from tests.layout.leaves import PAPER, bare, paper, write


def analysed(image):
    return analyse_page(image, bare(image))


@pytest.fixture(scope="module")
def columns():
    image = write(write(paper(), 80, 150, 10), 600, 130, 10)
    return image, analysed(image)


@pytest.fixture(scope="module")
def sample():
    image, truth = render_page(0)
    return image, truth, analysed(image)


def test_the_samples_lines_and_words_are_found(sample):
    _, truth, page = sample
    assert abs(len(list(page.lines)) - len(list(truth.lines))) <= 1
    boxes = [word.box for word in page.words]
    assert np.mean([max(map(word.box.overlap, boxes)) > 0.5 for word in truth.words]) > 0.8
    assert page.analysed and page.profile_boxes


def test_a_long_word_is_not_whittled_down_by_its_jagged_line():
    top = [(x, 10 + 6 * (x % 20 == 0)) for x in range(0, 401, 10)]
    outline = shapely.Polygon([*top, (400, 60), (0, 60)])
    (word,) = words_within([Word(boundary=Box(5, 0, 395, 55).corners)], outline)
    assert polygon(word.boundary).covers(shapely.box(6, 20, 394, 54))


def test_every_shape_is_simple_editable_and_inside_its_parent(sample):
    page = sample[2]
    for region in page.regions:
        assert shapely.box(0, 0, page.width, page.height).covers(polygon(region.boundary))
        for line in region.lines:
            outline = shapely.Polygon(line.boundary)
            assert outline.is_valid and len(line.boundary) <= 60
            assert polygon(region.boundary).covers(outline)
            assert outline.covers(shapely.LineString(line.baseline))
            assert line.baseline[0][0] < line.baseline[-1][0]
            for word in line.words:
                assert outline.covers(shapely.Polygon(word.boundary))


def test_the_left_column_is_read_first_though_the_right_starts_higher(columns):
    left, right = columns[1].regions
    assert left.box.x1 < right.box.x0
    assert [line.baseline[0][1] for line in left.lines] == pytest.approx(range(150, 650, 50), abs=4)
    assert len(right.lines) == 10


def test_outlines_hold_ascenders_and_descenders(columns):
    image, page = columns
    ys, xs = np.nonzero(image < 128)
    outlines = shapely.union_all([polygon(line.boundary) for line in page.lines])
    assert shapely.contains_xy(outlines, xs, ys).mean() > 0.999


@pytest.mark.parametrize(("angle", "scale"), [(-7, 1), (3, 2.5)])
def test_turned_and_enlarged_pages_give_the_same_lines(columns, angle, scale):
    turn = scale * cv2.getRotationMatrix2D((525, 375), -angle, 1)
    size = int(1050 * scale), int(750 * scale)
    page = analysed(cv2.warpAffine(columns[0], turn, size, borderValue=PAPER))
    assert page.skew == pytest.approx(angle, abs=0.3)
    assert len(list(page.lines)) == 20


def test_a_blank_leaf_with_a_border_has_no_lines():
    image = cv2.rectangle(paper(), (0, 0), (1049, 749), 20, 40)
    page = analysed(cv2.rectangle(image, (90, 90), (960, 660), 60, 2))
    assert page.analysed and not page.regions and not page.ruling


@pytest.mark.parametrize("shape", [(1, 1), (3, 900), (900, 3), (300, 300, 3)])
def test_an_image_of_any_shape_can_be_analysed(shape):
    assert not analysed(np.full(shape, PAPER, np.uint8)).regions


def test_ruling_is_found_only_where_drawn_and_its_gaps_are_filled(columns):
    assert not columns[1].ruling
    image = columns[0].copy()
    rows = range(65, 700, 50)
    for row in set(rows) - {315}:
        image[row : row + 2, 40:1010] = np.minimum(image[row : row + 2, 40:1010], PAPER - 20)
    ruling = analysed(image).ruling
    assert [line.box.centre[1] for line in ruling] == pytest.approx(rows, abs=3)
    assert [line.virtual for line in ruling] == [row == 315 for row in rows]


def test_imported_lines_gain_baselines_and_empty_words_without_moving(columns):
    image, page = columns
    region = page.regions[0]
    lines = [
        replace(line, origin=Origin.IMPORTED, baseline=(), words=(), text="a b c")
        for line in region.lines
    ]
    given = replace(bare(image), regions=(replace(region, lines=tuple(lines)),))
    result = list(analyse_page(image, given).lines)
    assert [replace(line, baseline=(), words=()) for line in result] == lines
    assert [line.baseline[0][1] for line in result] == pytest.approx(range(150, 650, 50), abs=4)
    assert all([word.text for word in line.words] == [""] * 3 for line in result)


def test_afresh_keeps_a_persons_line_without_doubling_it(columns):
    image, page = columns
    left, right = page.regions
    kept = replace(left.lines[3], origin=Origin.PERSON)
    page = replace(page, regions=(replace(left, lines=(kept,)), right))
    lines = list(analyse_page(image, page, afresh=True).lines)
    assert len(lines) == 20
    assert (lines[3].id, lines[3].boundary) == (kept.id, kept.boundary)


def test_a_done_page_is_left_alone_and_a_changed_image_is_refused(columns):
    image = columns[0]
    done = replace(bare(image), status=Status.DONE)
    assert analyse_page(image, done, afresh=True) == done
    with pytest.raises(InputError, match="leaf"):
        analyse_page(image[:100], bare(image))


def test_a_drawn_region_gets_its_own_lines_once(columns):
    image = columns[0]
    region = Region(boundary=Box(60, 110, 480, 365).corners, origin=Origin.PERSON)
    page = replace(bare(image), regions=(region,))
    for _ in range(2):
        page = analyse_region(image, page, region.id)
        assert [len(r.lines) for r in page.regions] == [5]


def test_a_drawn_baseline_gets_its_words_at_any_angle(columns):
    image, page = columns
    line = fit_line(image, page, as_points([(78, 300), (430, 300)]))
    assert len(line.words) == 3 and line.box.y0 > 255 and line.box.y1 < 325
    turned = np.ascontiguousarray(np.rot90(image))
    assert len(fit_line(turned, bare(turned), as_points([(300, 972), (300, 620)])).words) == 3


def test_a_baseline_on_blank_paper_gets_an_outline():
    image, baseline = paper(), as_points([(100, 300), (500, 340)])
    line = fit_line(image, bare(image), baseline)
    assert polygon(line.boundary).covers(shapely.LineString(baseline)) and not line.words
    with pytest.raises(EditError):
        fit_line(image, bare(image), baseline[:1])


def test_a_loose_word_snaps_to_its_ink(columns):
    image, loose = columns[0], Box(50, 100, 140, 168).corners
    ys, xs = np.nonzero(image[:168, :140] < 128)
    tight = xs.min(), ys.min(), xs.max(), ys.max()
    assert Box.around(snap_word(image, loose)) == pytest.approx(tight, abs=4)
    assert snap_word(paper(), loose) == loose
