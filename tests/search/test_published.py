import numpy as np
import pytest

from ms_workbench.search.descriptors.published.grid import cells
from ms_workbench.search.descriptors.published.hog import Hog
from ms_workbench.search.descriptors.published.ihod import Ihod, histograms
from ms_workbench.search.descriptors.published.lbp import Lbp
from ms_workbench.search.descriptors.published.quadtree import Quadtree


def test_the_grid_cuts_at_the_centroid_and_each_level_covers_the_word_once():
    ink = np.zeros((40, 100), np.uint8)
    ink[4:12, 60:92] = 255
    found = cells(ink)
    assert found[0] == (slice(0, 8), slice(0, 76))
    for level in (found[:4], found[4:]):
        covered = np.zeros(ink.shape)
        for cell in level:
            covered[cell] += 1
        assert (covered == 1).all()
        assert {ink[cell].sum() for cell in level} == {ink.sum() // len(level)}


def test_hog_of_an_upright_stroke_has_only_the_two_level_directions():
    picture = np.zeros((32, 64), np.uint8)
    picture[:, 28:36] = 255
    totals = Hog().features(picture).reshape(20, 16).sum(0)
    assert np.flatnonzero(totals > 1e-3).tolist() == [0, 8]


def test_ihod_weighs_each_point_by_its_distance_from_the_middle_of_its_cell():
    skeleton = np.zeros((45, 135), bool)
    skeleton[7, 7 + 3] = skeleton[7 - 4, 7] = True
    first_block = histograms(skeleton)[:72]
    assert {n: round(float(first_block[n]), 3) for n in np.flatnonzero(first_block)} == {
        0: 0.6,
        4: 0.8,
    }


@pytest.mark.parametrize("descriptor", [Hog(), Lbp(), Quadtree(), Ihod()], ids=lambda d: d.title)
def test_blank_solid_and_tiny_pictures_are_described(descriptor):
    pictures = np.zeros((32, 64), np.uint8), np.full((32, 64), 255, np.uint8), np.uint8([[255]])
    assert np.isfinite([descriptor.features(picture) for picture in pictures]).all()
