"""Reading order, and which region a line belongs to."""

from collections.abc import Iterable
from dataclasses import replace

from ms_workbench.errors import EditError
from ms_workbench.model.edits.placing import add_line, take_lines
from ms_workbench.model.geometry import holding
from ms_workbench.model.page import Element, Line, Origin, Page, Region
from ms_workbench.model.tree import find, find_all, put, region_of


def move_to_region(page: Page, line_ids: Iterable[str], region_id: str) -> Page:
    if find(page, region_id, Region).kind != "TextRegion":
        raise EditError("Only a text region can hold lines.")
    lines = find_all(page, line_ids, Line)
    page = take_lines(page, lines, keep=region_id)
    for line in lines:
        page = add_line(page, replace(line, origin=Origin.PERSON), find(page, region_id, Region))
    return page


def take_place_of(page: Page, moved_id: str, target_id: str) -> Page:
    """Give a line or region another's place in reading order; those between close up."""
    moved, target = find(page, moved_id, Element), find(page, target_id, Element)
    if moved is target:
        return page
    if isinstance(moved, Region) and isinstance(target, Region):
        regions = [region for region in page.regions if region is not moved]
        regions.insert(page.regions.index(target), moved)
        # An order is the work of a person as a whole, so analysis must leave all of it.
        return replace(page, regions=tuple(replace(r, origin=Origin.PERSON) for r in regions))
    if isinstance(moved, Line) and isinstance(target, Line):
        region = region_of(page, target.id)
        lines = [line for line in region.lines if line is not moved]
        lines.insert(region.lines.index(target), moved)
        return put(
            take_lines(page, [moved]),
            replace(
                region,
                lines=tuple(replace(line, origin=Origin.PERSON) for line in lines),
                boundary=holding(region.boundary, moved.boundary),
            ),
        )
    raise EditError("Drag a line onto a line, or a region onto a region.")
