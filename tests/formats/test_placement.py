import numpy as np
import PIL.Image
import pytest

from ms_workbench.errors import InputError
from ms_workbench.model.geometry import Box
from tests.formats.specimens import line, page_xml, put, region
from tests.formats.test_images import stored

LINES = [Box(30, 20, 300, 36), Box(30, 60, 250, 76), Box(90, 100, 380, 116)]


def drawn(boxes):
    image = np.full((300, 400), 230, np.uint8)
    for x0, y0, x1, y1 in boxes:
        image[y0:y1, x0:x1] = 30
    return image


def described(boxes, size, factor=1):
    outlines = (" ".join(f"{x * factor},{y * factor}" for x, y in box.corners) for box in boxes)
    lines = (line(f"l{n}", outline=outline, baseline="") for n, outline in enumerate(outlines))
    return page_xml(region("".join(lines)), size=size)


def boxes_after_import(bench, xml, image, orientation=1):
    exif = PIL.Image.Exif()
    exif[274] = orientation
    stored(image, orientation).save(put(bench.scans, {"f1.xml": xml}) / "f1.jpg", exif=exif)
    bench.take()
    return [line.box for line in bench.project.page("f1").lines]


@pytest.mark.parametrize("orientation", range(2, 9))
def test_a_layout_that_ignores_the_exif_orientation_is_turned(bench, orientation):
    pictures = [stored(255 * (drawn([box]) < 99).astype(np.uint8), orientation) for box in LINES]
    xml = described([Box(*picture.getbbox()) for picture in pictures], pictures[0].size)
    assert boxes_after_import(bench, xml, drawn(LINES), orientation) == LINES
    assert "turned to fit" in bench.messages[0]


@pytest.mark.parametrize("orientation", [2, 3, 6])
def test_a_layout_that_heeds_it_stays(bench, orientation):
    xml = described(LINES, (400, 300))
    assert boxes_after_import(bench, xml, drawn(LINES), orientation) == LINES
    assert not bench.messages


def test_where_the_ink_does_not_tell_that_is_said(bench):
    assert boxes_after_import(bench, described(LINES, (400, 300)), drawn([]), 3) == LINES
    assert "the ink does not tell" in bench.messages[0]


@pytest.mark.parametrize(
    ("size", "factor", "words"),
    [
        ((800, 600), 1, "as they are"),
        ((200, 150), 1, "as they are"),
        ((300, 400), 1, "as they are"),
        ((400, 300), 2, "at 50%"),
        ((800, 600), 2, "scaled to fit"),
        ((200, 150), 0.5, "scaled to fit"),
    ],
)
def test_the_ink_decides_between_stated_size_and_coordinates(bench, size, factor, words):
    assert boxes_after_import(bench, described(LINES, size, factor), drawn(LINES)) == LINES
    assert words in bench.messages[0]


def test_a_layout_of_the_scan_before_it_was_cropped_is_refused(bench):
    with pytest.raises(InputError, match="cropped or turned"):
        boxes_after_import(bench, described(LINES, (400, 400)), drawn(LINES)[8:])
