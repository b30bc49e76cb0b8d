"""The baseline detector's training pages: images with PAGE-XML, one folder a manuscript."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from lxml import etree
from numpy.typing import NDArray
from PIL import Image as Picture
from scipy.ndimage import gaussian_filter1d

from ms_workbench.imaging.pixels import Image, scaled
from ms_workbench.layout.binarization.ink import darkness
from ms_workbench.layout.normalized_page import NormalizedPage

PITCH = 44
"""The line spacing to which the corpus is scaled."""
Polyline = NDArray[np.float64]


class TrainingPage(NamedTuple):
    """A page of the corpus with what the line detector learns from it."""

    image: Image
    baselines: list[Polyline]
    pictures: list[Image]
    """Its initials, stamps and decoration."""


def manuscripts(folder: Path, *, held_out: bool) -> list[Path]:
    """Every tenth manuscript is held out, whole."""
    every = sorted(path for path in folder.iterdir() if any(path.glob("*.xml")))
    return [path for n, path in enumerate(every) if (n % 10 == 4) == held_out]


def read_leaf(xml: Path) -> TrainingPage:
    tree = etree.parse(xml, etree.XMLParser(resolve_entities=False))
    name = next(tree.iter("{*}Page")).attrib["imageFilename"]
    image = np.asarray(Picture.open(xml.with_name(str(name))).convert("L"))
    drawn = [_points(element) for element in tree.iter("{*}Baseline")]
    pictures = []
    for region in tree.iter("{*}GraphicRegion"):
        outline = _points(region[0]).astype(int)
        (x0, y0), (x1, y1) = outline.min(0), outline.max(0)
        if min(x1 - x0, y1 - y0) > 2.5 * PITCH:
            pictures.append(image[y0:y1, x0:x1])
    return TrainingPage(image, _lowered(_level(drawn), image), pictures)


def leaf_of(sheet: NormalizedPage, baselines: list[Polyline]) -> TrainingPage:
    """A project's page, with its baselines as drawn: in some scripts the letters hang from them."""
    scale = PITCH / sheet.pitch
    image = scaled(sheet.grey, scale)
    return TrainingPage(image, _level([line * scale for line in baselines]), [])


def _level(baselines: list[Polyline]) -> list[Polyline]:
    level = (line for line in baselines if np.ptp(line[:, 0]) > max(np.ptp(line[:, 1]), 3))
    return [line[line[:, 0].argsort()] for line in level]


def _points(element: etree._Element) -> Polyline:
    return np.array([pair.split(",") for pair in str(element.attrib["points"]).split()], float)


def _lowered(baselines: list[Polyline], image: Image) -> list[Polyline]:
    """Some sources draw through the letters. All are moved to where the ink thins out."""
    dark = darkness(image, PITCH / 2)
    offsets = np.arange(-PITCH // 6, PITCH // 2)
    falls = []
    for line in baselines:
        xs = np.arange(line[0, 0], line[-1, 0]).clip(0, image.shape[1] - 1).astype(int)
        rows = np.interp(xs, *line.T).round().astype(int) + offsets[:, None]
        profile = dark[rows.clip(0, len(image) - 1), xs].sum(1).astype(float)
        falls.append(gaussian_filter1d(profile, 2, order=1))
    if not falls:
        return []
    usual = offsets[np.sum(falls, 0).argmin()]
    near = np.abs(offsets - usual) <= PITCH // 10
    return [
        line + np.array([0, offsets[near][fall[near].argmin()]])
        for line, fall in zip(baselines, falls, strict=True)
    ]
