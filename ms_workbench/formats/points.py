"""Coordinates as PAGE and ALTO spell them."""

import re

from ms_workbench.formats.markup import Malformed, Node
from ms_workbench.model.geometry import Points

_FARTHEST = 10_000_000
_SEPARATORS = re.compile(r"[,;()]")


def numbers(node: Node, attribute: str) -> list[float]:
    text = node.get(attribute, "")
    try:
        values = [float(part) for part in _SEPARATORS.sub(" ", text).split()]
        if all(abs(value) <= _FARTHEST for value in values):
            return values
    except ValueError:
        pass
    raise Malformed(node, f"{node.tag} has {attribute}={text[:40]!r}, which is no position or size")


def number(node: Node, attribute: str) -> float | None:
    values = numbers(node, attribute)
    if len(values) > 1:
        raise Malformed(node, f"{node.tag} has {attribute}={node.get(attribute)!r}, not one number")
    return values[0] if values else None


def read_points(node: Node | None, attribute: str = "points") -> Points:
    if node is None:
        return ()
    values = [round(value, 2) for value in numbers(node, attribute)]
    if len(values) % 2:
        raise Malformed(node, f"{node.tag} has an x without a y in its {attribute}")
    points = tuple(zip(values[::2], values[1::2], strict=True))
    return points[:1] if len(points) == 2 and points[0] == points[1] else points


def exact_points(points: Points) -> str:
    return " ".join(f"{x},{y}" for x, y in points)


def page_points(points: Points) -> str:
    """PAGE takes whole numbers from 0 up, and no fewer than two points."""
    pairs = [f"{max(round(x), 0)},{max(round(y), 0)}" for x, y in points]
    return " ".join(pairs * 2 if len(pairs) == 1 else pairs)
