import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from ms_workbench.imaging.warping import warp

STEPS = {(0, 1), (1, 0), (1, 1)}


def costs(longest):
    shapes = array_shapes(min_dims=2, max_dims=2, max_side=longest)
    return arrays(np.float64, shapes, elements=st.integers(0, 9))


def every_total(table, row=0, column=0):
    if (row + 1, column + 1) == table.shape:
        yield table[row, column]
    for down, across in STEPS:
        if row + down < table.shape[0] and column + across < table.shape[1]:
            yield from (
                table[row, column] + rest
                for rest in every_total(table, row + down, column + across)
            )


@given(costs(5))
def test_the_total_is_the_least_of_all_paths(table):
    assert warp(table).total == min(every_total(table))


@given(costs(14), st.floats(0, 1))
def test_in_any_band_the_path_joins_the_corners_and_costs_its_total(table, band):
    total, path = warp(table, band)
    assert path[0].tolist() == [0, 0] and tuple(path[-1] + 1) == table.shape
    assert set(map(tuple, np.diff(path, axis=0).tolist())) <= STEPS
    assert total == table[tuple(path.T)].sum() >= warp(table).total


def test_a_band_forbids_a_long_detour():
    table = np.ones((10, 10))
    table[0], table[:, -1] = 0, 0
    assert warp(table).mean == 0
    assert np.abs(np.diff(warp(table, 0.2).path)).max() == pytest.approx(2)
