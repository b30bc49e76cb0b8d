"""Takes ruling out of an ink mask, and spares the strokes that cross it."""

from collections.abc import Iterable

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.layout.binarization.ink import Mask, components
from ms_workbench.model.geometry import Points, length
from ms_workbench.model.page import RulingLine

_LEAST_SHARE = 0.3  # of a stretch, that must show thin ink at one height to be taken for ruling


def without_ruling(ink: Mask, ruling: Iterable[RulingLine]) -> Mask:
    """Lines are followed in the mask itself, so one that is not in it costs no writing."""
    cleaned, thicknesses = ink.copy(), []
    for line in ruling:
        if length(line.boundary) < 2:
            continue
        (x0, y0), (x1, y1) = ends = line.boundary[0], line.boundary[-1]
        if abs(x1 - x0) >= abs(y1 - y0):
            thicknesses.append(_erase(cleaned, ends))
        else:
            thicknesses.append(_erase(cleaned.T, ((y0, x0), (y1, x1))))
    if erased := [thickness for thickness in thicknesses if thickness]:
        _sweep(cleaned, ink, 2 * float(np.median(erased)) ** 2)
    return cleaned


def _sweep(cleaned: Mask, ink: Mask, largest: float) -> None:
    """Removes the crumbs that erasing has left, mostly where two lines crossed."""
    count, labels = components(cleaned)
    beside = np.asarray(cv2.dilate((ink ^ cleaned).view(np.uint8), np.ones((3, 3), np.uint8))) > 0
    crumbs = np.zeros(count, bool)
    crumbs[labels[beside & cleaned]] = True
    inked = labels[cleaned]
    cleaned[cleaned] = ~(crumbs & (np.bincount(inked, minlength=count) <= largest))[inked]


def _erase(ink: Mask, ends: Points) -> float:
    """Gives the thickness of a nearly level line, or 0 if it is not in the mask."""
    (x0, y0), (x1, y1) = sorted(ends)
    size = max(ink.shape)
    # A line may bend away from the straight one that stands for it, and run on past its ends.
    stray, beyond = max(round(size / 300), 4), size / 30
    xs = np.arange(max(round(x0 - beyond), 0), min(round(x1 + beyond), ink.shape[1]))
    if x0 == x1 or not len(xs):
        return 0
    middle = y0 + (xs + 0.5 - x0) * (y1 - y0) / (x1 - x0)
    rows = np.floor(middle).astype(int)[:, None] + np.arange(-2 * stray, 2 * stray + 1)
    band = ink[rows.clip(0, len(ink) - 1), xs[:, None]] & (rows >= 0) & (rows < len(ink))
    steps = np.diff(np.pad(band, ((0, 0), (1, 1))).view(np.int8))
    (column, top), (_, bottom) = np.nonzero(steps > 0), np.nonzero(steps < 0)
    height = bottom - top
    centre = (top + bottom) / 2 - middle[column] % 1
    near = (np.abs(centre - 2 * stray) <= stray) & (height <= 1.5 * stray)
    if not near.any():
        return 0
    window = max(size // 14, 60)
    track, _ = _track(column[near], centre[near], band.shape, window)
    on_track = near & (np.abs(centre - track[column]) <= 1)
    if not on_track.any():
        return 0
    thickness = float(np.median(height[on_track]))
    thin = near & (height <= 1.2 * thickness + 1)
    track, share = _track(column[thin], centre[thin], band.shape, window)
    crossed = np.zeros(len(xs))
    crossed[column[~thin & (top - 1 <= track[column]) & (track[column] <= bottom)]] = 1
    # Where writing crosses, the line can neither show nor fail to.
    showing = share >= _LEAST_SHARE * np.maximum(
        1 - scipy.ndimage.uniform_filter1d(crossed, window), 0.4
    )
    if showing.mean() < _LEAST_SHARE:
        return 0
    showing = scipy.ndimage.maximum_filter1d(showing, window)
    ruled = thin & showing[column] & (np.abs(centre - track[column]) <= 1 + thickness / 4)
    for offset in range(int(height[ruled].max(initial=0))):
        runs = ruled & (height > offset)
        ink[rows[column[runs], top[runs] + offset], xs[column[runs]]] = False
    return thickness


def _track(
    columns: NDArray, centres: NDArray, shape: tuple[int, ...], window: int
) -> tuple[NDArray, NDArray]:
    """For each column, the height at which most runs nearby lie, and the share that have one."""
    votes = np.zeros((shape[0], 2 * shape[1] + 1), np.float32)
    votes[columns, (2 * centres).round().astype(int).clip(0)] = 1
    shares = 3 * scipy.ndimage.uniform_filter1d(
        scipy.ndimage.uniform_filter1d(votes, window, axis=0), 3, axis=1
    )
    steady = scipy.ndimage.uniform_filter1d(
        scipy.ndimage.uniform_filter1d(shares, window, axis=0), 3, axis=1
    )
    best = steady.argmax(1)
    return best / 2, shares[np.arange(len(best)), best]
