"""The outline of a scrap against the scanner's bed, and how well two torn edges fit."""

from typing import NamedTuple

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image, scaled

Outline = NDArray[np.float32]
"""Points in order, in the scan's pixels."""

_SIDE = 900
_BED_TOLERANCE = 14  # grey levels
_STEPS = 500  # round the longer of two outlines
_WINDOW, _TRIES = 50, 4
_SMOOTH = 12  # steps; what is finer than this is the tear's own


class Fit(NamedTuple):
    """The second piece meets the first when it is turned about its origin and then shifted."""

    strength: float
    """About 0 by chance, and over 1 for a ragged edge that fits closely all along one side."""
    degrees: float = 0.0
    shift: tuple[float, float] = (0.0, 0.0)


def outline_of(image: Image) -> Outline:
    """The scan's own frame, unless a plain bed shows round most of the piece."""
    height, width = image.shape[:2]
    factor = min(_SIDE / max(height, width), 1)
    small = np.atleast_3d(scaled(image, factor)).astype(np.int16)
    rim = np.concatenate([small[0], small[-1], small[:, 0], small[:, -1]])
    bed = np.median(rim, axis=0)
    if np.mean(np.abs(rim - bed).max(1) <= _BED_TOLERANCE) > 0.7:
        paper = (np.abs(small - bed).max(2) > _BED_TOLERANCE).astype(np.uint8)
        solid = cv2.morphologyEx(paper, cv2.MORPH_OPEN, np.ones((5, 5), np.uint8))
        loops, _ = cv2.findContours(solid, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
        # On a leaf that fills its scan, the "bed" is its margin and what is left are letters.
        if loops and cv2.contourArea(loop := max(loops, key=cv2.contourArea)) > paper.size / 6:
            return ((loop[:, 0] + 0.5) / factor).astype(np.float32)
    return np.array([(0, 0), (0, height), (width, height), (width, 0)], np.float32)


def fit(one: Outline, other: Outline) -> Fit:
    """Both must be scanned at one resolution. Straight edges fit anything, so count for nothing."""
    if min(len(one), len(other)) <= 4:
        return Fit(0.0)
    step = max(cv2.arcLength(outline, True) for outline in (one, other)) / _STEPS
    # Edges that meet are walked in opposite directions.
    first, second = _Edge(one, step), _Edge(other[::-1], step)
    if min(len(first.points), len(second.points)) < _WINDOW:
        return Fit(0.0)
    alike = first.windows() @ second.windows().T
    fits = []
    for _ in range(_TRIES):
        here, there = np.unravel_index(alike.argmax(), alike.shape)
        near = np.arange(-_WINDOW // 2, _WINDOW // 2)
        alike[np.ix_((here + near) % len(alike), (there + near) % alike.shape[1])] = -1
        fits.append(_closed(first, second, int(here), int(there), step))
    return max(fits)


class _Edge:
    """An outline at even steps, as complex numbers."""

    def __init__(self, outline: Outline, step: float) -> None:
        corners = np.r_[outline, outline[:1]] @ np.array([1, 1j])
        along = np.r_[0, np.abs(np.diff(corners)).cumsum()]
        self.points = np.interp(np.arange(0, along[-1], step), along, corners)
        smooth = scipy.ndimage.gaussian_filter1d(self.points, _SMOOTH / 3, mode="wrap")
        heading = np.roll(smooth, -1) - np.roll(smooth, 1)
        self.heading = heading / np.abs(heading).clip(1e-9)
        self.wobble = ((self.points - smooth) / self.heading).imag / step
        """Offsets from the outline's smoothed course, clipped so that corners do not dominate."""
        self.wobble = self.wobble.clip(-0.5, 0.5)

    def windows(self) -> NDArray:
        rows = np.arange(len(self.points))[:, None] + np.arange(_WINDOW)
        windows = self.wobble.take(rows, mode="wrap")
        windows -= windows.mean(1, keepdims=True)
        return windows / np.sqrt((windows**2).sum(1, keepdims=True) + 0.002 * _WINDOW)


def _closed(first: _Edge, second: _Edge, here: int, there: int, step: float) -> Fit:
    """Lay one window on the other, and draw the edges together from there."""
    ours = (here + np.arange(_WINDOW)) % len(first.points)
    theirs = (there + np.arange(_WINDOW)) % len(second.points)
    tree = scipy.spatial.KDTree(np.c_[first.points.real, first.points.imag])
    for _ in range(4):
        fixed, moving = first.points[ours], second.points[theirs]
        turn = np.exp(1j * np.angle(np.vdot(moving - moving.mean(), fixed - fixed.mean())))
        shift = fixed.mean() - turn * moving.mean()
        moved = turn * second.points + shift
        apart, nearest = tree.query(np.c_[moved.real, moved.imag])
        along = (turn * second.heading / first.heading[nearest]).real > 0.8
        theirs = np.flatnonzero((apart < step) & along)
        ours = nearest[theirs]
        if len(theirs) < _WINDOW / 2:
            return Fit(0.0)
    a, b = (wobble - wobble.mean() for wobble in (first.wobble[ours], second.wobble[theirs]))
    # Counted point by point, so that two corners with straight edges between them are no fit.
    agreement = np.mean(np.sign(a * b) * (np.minimum(np.abs(a), np.abs(b)) / 0.08).clip(max=1))
    strength = max(agreement, 0) * len(theirs) / _WINDOW
    return Fit(float(strength), float(np.degrees(np.angle(turn))), (shift.real, shift.imag))
