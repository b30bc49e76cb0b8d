"""Lays one piece beside another, so that their ruling and their lines of text run on."""

from enum import StrEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.hands.edges import Outline
from ms_workbench.model.page import Page


class Side(StrEnum):
    """Where the second fragment lies, seen from the first."""

    RIGHT = "to the right"
    LEFT = "to the left"
    BELOW = "below"
    ABOVE = "above"


class Pose(NamedTuple):
    """A piece is turned clockwise about its scan's top left corner, and then shifted."""

    degrees: float
    x: float = 0.0
    y: float = 0.0

    def moved(self, points: NDArray) -> NDArray[np.float64]:
        turned = np.asarray(points) @ np.array([1, 1j]) * np.exp(1j * np.radians(self.degrees))
        return np.stack([turned.real + self.x, turned.imag + self.y], axis=-1)

    def then(self, other: "Pose") -> "Pose":
        return Pose(self.degrees + other.degrees, *other.moved(np.array(self[1:])).tolist())


class Fragment:
    """With its writing level."""

    def __init__(self, page: Page, outline: Outline, scale: float = 1) -> None:
        paths = [line.baseline for line in page.lines if len(line.baseline) > 1]
        paths += [rule.boundary for rule in page.ruling]
        ends = np.array([(path[0], path[-1]) for path in paths], float).reshape(-1, 2, 2)
        chords = (ends[:, 1] - ends[:, 0]) @ np.array([1, 1j])
        angles = (np.degrees(np.angle(chords)) + 90) % 180 - 90
        level = (np.abs(angles - page.skew) < 20) & (np.abs(chords) > 0)
        skew = page.skew
        if level.any():
            skew = float(
                np.quantile(
                    angles[level], 0.5, weights=np.abs(chords[level]), method="inverted_cdf"
                )
            )
        self.pose = Pose(-skew)
        self.outline = self.pose.moved(scale * outline)
        self.lines = self.pose.moved(scale * ends[level])
        """Both ends of each baseline and ruling line."""
        self.ruled = (np.arange(len(ends)) >= len(ends) - len(page.ruling))[level]
        heights = np.sort(
            self.lines[~self.ruled if (~self.ruled).sum() > 1 else self.ruled, :, 1].mean(1)
        )
        gaps = np.diff(heights)
        gaps = gaps[gaps > 0.4 * np.quantile(gaps, 0.8)] if len(gaps) else gaps
        self.spacing = float(np.median(gaps)) if len(gaps) else 0.0


def beside(first: Fragment, second: Fragment, side: Side) -> Pose:
    """The pose that lays the second piece beside the first, given the first one's pose."""
    forward = 1 if side in (Side.RIGHT, Side.BELOW) else -1
    if side in (Side.RIGHT, Side.LEFT):
        y = _level_with(first, second, forward)
        x = _touching(first.outline, second.outline + np.array([0, y]), 0, forward)
    else:
        x = float(first.outline[:, 0].min() - second.outline[:, 0].min())
        y = _touching(first.outline, second.outline + np.array([x, 0]), 1, forward)
        if first.spacing and len(second.lines):
            # Whole line spacings lie between the last line of one and the first of the other.
            last = (forward * first.lines[..., 1].mean(1)).max()
            following = (forward * (second.lines[..., 1].mean(1) + y)).min()
            slack = first.spacing / 5
            y += forward * float((last - following + slack) % first.spacing - slack)
    return second.pose._replace(x=x, y=y)


def _level_with(first: Fragment, second: Fragment, forward: int) -> float:
    """The shift down at which most lines meet. Among equals, the one that levels the tops."""
    tops = float(first.outline[:, 1].min() - second.outline[:, 1].min())
    ours, theirs = _facing(first, forward), _facing(second, -forward)
    shifts = (ours[:, None] - theirs)[first.ruled[:, None] == second.ruled]
    if not len(shifts):
        return tops
    spacing = first.spacing or second.spacing or 40
    tried = tops + spacing * np.arange(-12, 12, 0.02)
    meeting = np.exp(-0.5 * ((tried[:, None] - shifts) / (0.1 * spacing)) ** 2).sum(1)
    return (
        float(tried[(meeting / (1 + np.abs(tried - tops) / (8 * spacing))).argmax()])
        if meeting.max() > 0.5
        else tops
    )


def _facing(piece: Fragment, forward: int) -> NDArray:
    """The height of each line at the end that faces the other piece."""
    end = (forward * piece.lines[..., 0]).argmax(1)
    return piece.lines[np.arange(len(end)), end, 1]


def _touching(fixed: NDArray, moving: NDArray, axis: int, forward: int) -> float:
    """The shift along an axis that brings two outlines together without overlap."""
    fixed, moving = (_dense(outline) for outline in (fixed, moving))
    low, span = fixed[:, 1 - axis].min(), max(np.ptp(fixed[:, 1 - axis]), 1)
    reach = np.full((2, 200), -np.inf)
    for row, points, sign in zip(reach, (fixed, moving), (forward, -forward), strict=True):
        bins = np.floor((points[:, 1 - axis] - low) / span * len(row)).astype(int)
        inside = (bins >= 0) & (bins < len(row))
        np.maximum.at(row, bins[inside], sign * points[inside, axis])
    apart = (forward * fixed[:, axis]).max() + (-forward * moving[:, axis]).max()
    return forward * float(reach.sum(0).max() if np.isfinite(reach.sum(0).max()) else apart)


def _dense(outline: NDArray) -> NDArray:
    closed = np.r_[outline, outline[:1]]
    along = np.r_[0, np.hypot(*np.diff(closed, axis=0).T).cumsum()]
    return np.column_stack([np.interp(np.linspace(0, along[-1], 4000), along, v) for v in closed.T])
