import numpy as np
import pytest
from scipy.ndimage import map_coordinates

from ms_workbench.imaging.lbp import codes, uniform_bins


def test_a_dark_pixel_below_a_light_row_sets_the_three_upper_bits():
    image = np.zeros((3, 3), np.uint8)
    image[0] = 200
    assert codes(image, 1, threshold=10)[1, 1] == 0b1110


@pytest.mark.parametrize("radius", [1, 2, 3.5])
def test_codes_agree_with_scipys_interpolation(radius):
    image = np.random.default_rng(0).integers(0, 256, (20, 30), np.uint8)
    ys, xs = np.indices(image.shape)
    expected = np.zeros(image.shape, int)
    for bit, angle in enumerate(np.arange(8) * np.pi / 4):
        at = ys - radius * np.sin(angle), xs + radius * np.cos(angle)
        around = np.floor(map_coordinates(image.astype(float), at, order=1, mode="nearest") + 0.5)
        expected += (around - image > 20) << bit
    assert (codes(image, radius, threshold=20) == expected).mean() > 0.995  # but for rounding


def test_faint_noise_and_what_is_masked_have_no_code():
    image = np.random.default_rng(0).integers(200, 206, (30, 30), np.uint8)
    image[:, 14] = 20
    found = codes(image, 2)
    assert found[:, 14].all() and not found[:, :10].any()
    assert not codes(image, 2, np.indices(image.shape)[0] < 5)[5:].any()


def test_there_are_58_uniform_patterns_and_a_bin_for_the_rest():
    bins = uniform_bins()
    assert np.bincount(bins).tolist() == [1] * 58 + [198]
    assert bins[0b11000001] < 58 == bins[0b01010000]
