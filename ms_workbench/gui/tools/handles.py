"""The handles of a selected element, and the shape that dragging each one gives."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ms_workbench.gui.tools.base import Pointer
from ms_workbench.model.geometry import Box, Point, Points, as_points, direction, downward
from ms_workbench.model.page import Element, Line, ProfileBox, RulingLine


class Grip(Enum):
    """The kinds of handle."""

    BASELINE = auto()
    POINT = auto()
    SIDE = auto()
    """Stretches the whole outline. Its index is the side's place in a `Box`."""
    BAND = auto()
    """The top (0) or bottom (1) edge of a profile box."""


@dataclass(frozen=True)
class Handle:
    """A point of a selected element that can be dragged."""

    element: Element
    grip: Grip
    index: int
    at: Point

    @property
    def path(self) -> Points:
        """The points that this handle changes."""
        element = self.element
        if self.grip is Grip.BASELINE and isinstance(element, Line):
            return element.baseline
        return element.boundary

    def dragged(self, to: Point) -> Points:
        if self.grip is Grip.BAND:
            return self._band(to)
        if self.grip is Grip.SIDE:
            return self._stretched({self.index: to[self.index % 2]})
        box = self.element.box
        if self.grip is Grip.POINT and len(self.path) == 4 and set(self.path) == set(box.corners):
            sides = 2 * (self.at[0] == box.x1), 1 + 2 * (self.at[1] == box.y1)
            return self._stretched(dict(zip(sides, to, strict=True)))
        return as_points((*self.path[: self.index], to, *self.path[self.index + 1 :]))

    def _stretched(self, sides: dict[int, float]) -> Points:
        old = self.element.box
        # A side stops short of the opposite one, so that the outline never turns inside out.
        new = Box(
            *(
                (min(value, old[side + 2] - 2) if side < 2 else max(value, old[side - 2] + 2))
                for side, value in enumerate(sides.get(s, old[s]) for s in range(4))
            )
        )
        scale = new.width / max(old.width, 1), new.height / max(old.height, 1)
        return as_points((np.array(self.path) - old[:2]) * scale + new[:2])

    def _band(self, to: Point) -> Points:
        corners, down = np.array(self.path, float), downward(direction(self.path[:2]))
        height = (corners[3] - corners[0]) @ down
        shift = np.subtract(to, self.at) @ down
        if self.index == 0:
            corners[:2] += min(shift, height - 2) * down
        else:
            corners[2:] += max(shift, 2 - height) * down
        return as_points(corners)


def handles(element: Element) -> Iterator[Handle]:
    if isinstance(element, ProfileBox) and len(element.boundary) == 4:
        for index in (0, 1):
            edge = element.boundary[2 * index : 2 * index + 2]
            yield Handle(element, Grip.BAND, index, Box.around(edge).centre)
        return
    if isinstance(element, Line):
        yield from (Handle(element, Grip.BASELINE, i, at) for i, at in enumerate(element.baseline))
    if not isinstance(element, RulingLine):
        box = element.box
        x, y = box.centre
        sides = (box.x0, y), (x, box.y0), (box.x1, y), (x, box.y1)
        yield from (Handle(element, Grip.SIDE, i, at) for i, at in enumerate(sides))
    yield from (Handle(element, Grip.POINT, i, at) for i, at in enumerate(element.boundary))


def handle_at(element: Element, pointer: Pointer) -> Handle | None:
    def remoteness(handle: Handle) -> float:
        # Points of the outline are many, and would hide the few other handles among them.
        return math.dist(handle.at, pointer.at) + (handle.grip is Grip.POINT) * pointer.reach / 4

    near = [h for h in handles(element) if math.dist(h.at, pointer.at) <= pointer.reach]
    return min(near, key=remoteness, default=None)
