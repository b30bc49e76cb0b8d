"""Dynamic time warping of two whole sequences."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled


class Warp(NamedTuple):
    """The cost and the path of a warping."""

    total: float
    path: NDArray[np.intp]
    """A row and a column of the costs for each step, from the first pair to the last."""

    @property
    def mean(self) -> float:
        return self.total / len(self.path)


def warp(costs: NDArray, band: float = 1.0) -> Warp:
    """The cheapest path through costs with at least one row and column.

    It strays from the diagonal by no more than `band` times the longer side.
    """
    return Warp(*_warp(np.ascontiguousarray(costs, np.float64), float(band)))


@compiled
def _warp(costs: NDArray[np.float64], band: float) -> tuple[float, NDArray[np.intp]]:
    rows, columns = costs.shape
    slope = (columns - 1) / max(rows - 1, 1)
    # However narrow the band, one row's cells must reach the next one's.
    reach = max(band * max(rows, columns), slope, 1.0)
    totals = np.full((rows + 1, columns + 1), np.inf)
    totals[0, 0] = 0
    for i in range(rows):
        first, last = max(int(np.ceil(i * slope - reach)), 0), int(i * slope + reach + 1e-9)
        for j in range(first, min(last + 1, columns)):
            before = min(totals[i, j], totals[i, j + 1], totals[i + 1, j])
            totals[i + 1, j + 1] = costs[i, j] + before
    path = np.empty((rows + columns, 2), np.intp)
    i, j, step = rows, columns, rows + columns
    while i and j:
        step -= 1
        path[step, 0], path[step, 1] = i - 1, j - 1
        both, up, left = totals[i - 1, j - 1], totals[i - 1, j], totals[i, j - 1]
        if both <= up and both <= left:
            i, j = i - 1, j - 1
        elif up <= left:
            i -= 1
        else:
            j -= 1
    return float(totals[rows, columns]), path[step:]
