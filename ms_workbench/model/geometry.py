"""Points, boxes, polygons and polylines, in pixels of the upright image with y running down."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from shapely.geometry.base import BaseGeometry

Point = tuple[float, float]
Points = tuple[Point, ...]


class Box(NamedTuple):
    """An upright rectangle: left, top, right, bottom."""

    x0: float
    y0: float
    x1: float
    y1: float

    @classmethod
    def around(cls, points: Iterable[Point]) -> "Box":
        xs, ys = zip(*points, strict=True)
        return cls(min(xs), min(ys), max(xs), max(ys))

    @property
    def width(self) -> float:
        return self.x1 - self.x0

    @property
    def height(self) -> float:
        return self.y1 - self.y0

    @property
    def centre(self) -> Point:
        return (self.x0 + self.x1) / 2, (self.y0 + self.y1) / 2

    @property
    def corners(self) -> Points:
        """Clockwise from the top left."""
        return (self.x0, self.y0), (self.x1, self.y0), (self.x1, self.y1), (self.x0, self.y1)

    def grown(self, x: float, y: float) -> "Box":
        return Box(self.x0 - x, self.y0 - y, self.x1 + x, self.y1 + y)

    def holds(self, point: Point) -> bool:
        return self.x0 <= point[0] <= self.x1 and self.y0 <= point[1] <= self.y1

    def overlap(self, other: "Box") -> float:
        """Intersection over union."""
        width = min(self.x1, other.x1) - max(self.x0, other.x0)
        height = min(self.y1, other.y1) - max(self.y0, other.y0)
        if width <= 0 or height <= 0:
            return 0.0
        shared = width * height
        return shared / (self.width * self.height + other.width * other.height - shared)


def as_points(coordinates: ArrayLike) -> Points:
    """Plain tuples, to a hundredth of a pixel, so that pages compare and store exactly."""
    pairs = np.asarray(coordinates, float).reshape(-1, 2).round(2) + 0.0
    return tuple((x, y) for x, y in pairs.tolist())


def polygon(boundary: Points) -> shapely.Polygon:
    """A valid polygon with an area for any boundary of one or more points, even a bow-tie."""
    if len(boundary) >= 3:
        shape = shapely.Polygon(boundary)
        if shape.is_valid and shape.area > 0:
            return shape
        return single_polygon(shapely.make_valid(shape))
    return single_polygon(shapely.MultiPoint(boundary))


def single_polygon(shape: BaseGeometry) -> shapely.Polygon:
    """One polygon without holes that covers a shape, which must not be empty."""
    if isinstance(shape, shapely.Polygon) and shape.area > 0:
        return shapely.Polygon(shape.exterior)
    hull = shape.convex_hull
    if isinstance(hull, shapely.Polygon) and hull.area > 0:
        return hull
    return hull.buffer(1, cap_style="square", join_style="mitre")


def boundary_of(shape: BaseGeometry) -> Points:
    return as_points(single_polygon(shape).exterior.coords[:-1])


def length(polyline: Points) -> float:
    return float(distances_along(polyline)[-1]) if polyline else 0.0


def distances_along(polyline: Points) -> NDArray[np.float64]:
    """How far along the polyline each of its points lies."""
    steps = np.linalg.norm(np.diff(np.asarray(polyline, float), axis=0), axis=1)
    return np.concatenate([[0.0], steps.cumsum()])


def direction(polyline: Points) -> NDArray[np.float64]:
    """The unit vector from the first point to the last; rightwards if there is none."""
    if len(polyline) >= 2:
        chord = np.subtract(polyline[-1], polyline[0], dtype=float)
        if norm := np.linalg.norm(chord):
            return chord / norm
    return np.array([1.0, 0.0])


def rightwards(polyline: Points, right: ArrayLike = (1.0, 0.0)) -> Points:
    """The polyline, reversed if it runs against `right`."""
    return polyline[::-1] if direction(polyline) @ np.asarray(right) < 0 else polyline


def extent(points: Points, axis: NDArray[np.float64]) -> tuple[float, float]:
    """The lowest and highest position of the points along a unit vector."""
    positions = np.asarray(points, float) @ axis
    return float(positions.min()), float(positions.max())


def middle(points: Points, axis: NDArray[np.float64]) -> float:
    return sum(extent(points, axis)) / 2


def downward(along: NDArray[np.float64]) -> NDArray[np.float64]:
    """The unit vector from the tops of letters to their feet, given the baseline's direction."""
    return np.array([-along[1], along[0]])


def shifted(points: Points, by: ArrayLike) -> Points:
    return as_points(np.reshape(points, (-1, 2)) + np.asarray(by, float))


def share_inside(inner: Points, outer: Points) -> float:
    """How much of one boundary's area lies within another, from 0 to 1."""
    if not Box.around(inner).grown(1, 1).overlap(Box.around(outer).grown(1, 1)):
        return 0.0
    shape = polygon(inner)
    return shape.intersection(polygon(outer)).area / shape.area


def holding(boundary: Points, *others: Points) -> Points:
    """The boundary, grown if need be so that it holds the others."""
    shape = polygon(boundary)
    roomy = shape.buffer(0.5)
    outside = [other for other in map(polygon, others) if not roomy.covers(other)]
    return boundary_of(shapely.union_all([shape, *outside]).simplify(0.2)) if outside else boundary


def half_of(shape: BaseGeometry, through: ArrayLike, towards: NDArray[np.float64]) -> BaseGeometry:
    """The part of a shape on one side of an endless straight line; `towards` is its unit normal."""
    at = np.asarray(through, float)
    far = float(np.abs(shapely.get_coordinates(shape) - at).sum(1).max()) + 10
    edge = at + np.outer([far, -far], downward(towards))
    return shape.intersection(shapely.Polygon([*edge, *(edge + far * towards)[::-1]]))
