"""Pages of the sample, whose hands are known, and a leaf torn in two."""

from dataclasses import replace
from functools import cache

import numpy as np
import PIL.Image
from scipy.ndimage import gaussian_filter1d

from ms_workbench.model.page import Page
from ms_workbench.sample.pages import render_page
from ms_workbench.storage.project import Scan

HANDS = {"f1r": "A", "f1v": "A", "f2r": "B", "f2v": "B", "f3r": "A"}
BED = 40


@cache
def leaf(number):
    """Its first nine lines."""
    image, page = render_page(number)
    region = replace(page.regions[0], lines=page.regions[0].lines[:9])
    return image[:720], replace(page, height=720, regions=(region,), ruling=(), analysed=True)


def add_scan(project, image, page):
    path = project.folder.parent / f"{page.name}.jpg"
    PIL.Image.fromarray(np.ascontiguousarray(image)).save(path, quality=92)
    project.add_page(page, Scan(path))


def add_leaves(project):
    for number in range(len(HANDS)):
        add_scan(project, *leaf(number))


def add_blank(project):
    page = Page(name="blank", width=200, height=300, analysed=True)
    add_scan(project, np.full((300, 200), 230, np.uint8), page)


def torn(image, seed):
    """Two halves on a dark bed. The right one belongs 400 pixels to the right of the left one."""
    wave = gaussian_filter1d(np.random.default_rng(seed).normal(size=len(image)), 7)
    left = (np.arange(image.shape[1]) < 560 + 12 * wave[:, None] / wave.std())[..., None]
    halves = np.where(left, image, BED)[:, :720], np.where(left, BED, image)[:, 400:]
    return [np.pad(half, ((30, 30), (30, 30), (0, 0)), constant_values=BED) for half in halves]


def add_scraps(project):
    """Without lines, so that only paper and edges tell."""
    for number in range(2):
        for side, image in zip("lr", torn(leaf(0)[0], number), strict=True):
            height, width = image.shape[:2]
            page = Page(name=f"{number}{side}", width=width, height=height, analysed=True)
            add_scan(project, image, page)
