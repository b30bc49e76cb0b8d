"""Which elements lie under the pointer, or inside a lasso."""

from collections.abc import Iterable, Iterator

import shapely

from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.tools.base import Pointer
from ms_workbench.model.geometry import Point, Points, polygon, share_inside
from ms_workbench.model.page import Element, Line, Page, Word
from ms_workbench.model.tree import E


def distance(at: Point, path: Points) -> float:
    shape = shapely.LineString(path) if len(path) > 1 else shapely.Point(path[0])
    return shape.distance(shapely.Point(at))


def _near(elements: Iterable[E], pointer: Pointer) -> Iterator[E]:
    return (
        element for element in elements if element.box.grown(*[pointer.reach] * 2).holds(pointer.at)
    )


def under(elements: Iterable[E], pointer: Pointer) -> list[E]:
    """Those that hold the pointer or all but do. Where they overlap, the likeliest comes first."""
    point, found = shapely.Point(pointer.at), []
    for element in _near(elements, pointer):
        shape = polygon(element.boundary)
        if (outside := shape.distance(point)) <= pointer.reach / 2:
            spine = element.baseline if isinstance(element, Line) else ()
            off = distance(pointer.at, spine) if spine else shape.centroid.distance(point)
            found.append(
                (outside, off if isinstance(element, Line | Word) else shape.area, element)
            )
    return [element for *_, element in sorted(found, key=lambda entry: entry[:2])]


def word_under(page: Page, pointer: Pointer) -> Word | None:
    return next(iter(under(page.words, pointer)), None)


def stack(page: Page, layers: frozenset[OverlayLayer], pointer: Pointer) -> list[Element]:
    """The visible elements at the pointer, smallest kind first."""
    found: list[Element] = []
    if OverlayLayer.PROFILE_BOXES in layers:
        found += under(page.profile_boxes, pointer)[:1]
    if OverlayLayer.RULING in layers:
        found += [r for r in page.ruling if distance(pointer.at, r.boundary) <= pointer.reach / 2]
    if OverlayLayer.WORDS in layers:
        found += under(page.words, pointer)
    if layers & {OverlayLayer.LINES, OverlayLayer.BASELINES}:
        found += under(page.lines, pointer)
    if OverlayLayer.REGIONS in layers:
        found += under(page.regions, pointer)
    return found


def lassoed(page: Page, layers: frozenset[OverlayLayer], lasso: Points) -> list[Element]:
    """Whole lines if the lasso holds any; otherwise words; otherwise whatever else it holds."""
    kinds: list[tuple[set[OverlayLayer], Iterable[Element], float]] = [
        ({OverlayLayer.LINES, OverlayLayer.BASELINES}, page.lines, 0.8),
        ({OverlayLayer.WORDS}, page.words, 0.5),
        ({OverlayLayer.PROFILE_BOXES}, page.profile_boxes, 0.5),
        ({OverlayLayer.RULING}, page.ruling, 0.5),
        ({OverlayLayer.REGIONS}, page.regions, 0.8),
    ]
    for shown, elements, share in kinds:
        if layers & shown and (
            held := [e for e in elements if share_inside(e.boundary, lasso) >= share]
        ):
            return held
    return []
