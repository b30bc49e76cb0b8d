"""Finding a table's cells, and going through them by row or by column."""

from dataclasses import replace

from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Origin, Page, Region
from ms_workbench.model.tables import Table, TableCell
from ms_workbench.model.tree import find, put


def cell_of(page: Page, element_id: str) -> tuple[Table, TableCell] | None:
    """The cell that a region is, or that holds a line."""
    held = (r.id for r in page.regions if any(line.id == element_id for line in r.lines))
    region = next(held, element_id)
    return next(((t, c) for t in page.tables for c in t.cells if c.region == region), None)


def cells_in_order(table: Table, *, by_column: bool = False) -> list[TableCell]:
    return sorted(table.cells, key=lambda c: (c.column, c.row) if by_column else (c.row, c.column))


def next_cell(
    table: Table, cell: TableCell, *, by_column: bool = False, step: int = 1
) -> TableCell | None:
    """After the end of a row comes the start of the next, and likewise for columns."""
    cells = cells_in_order(table, by_column=by_column)
    place = cells.index(cell) + step
    return cells[place] if 0 <= place < len(cells) else None


def with_line_in(page: Page, region_id: str, line_id: str) -> Page:
    """Give an empty cell a line with this id, so that something can be typed into it."""
    region = find(page, region_id, Region)
    if region.lines:
        return page
    box = region.box.grown(-min(region.box.width / 20, 4), -min(region.box.height / 20, 4))
    foot = box.y1 - box.height / 4
    line = Line(
        id=line_id,
        boundary=Box(*(round(side, 2) for side in box)).corners,
        baseline=tuple((round(x, 2), round(foot, 2)) for x in (box.x0 + 1, box.x1 - 1)),
        origin=Origin.PERSON,
    )
    return put(page, replace(region, lines=(line,)))


def without_lost_cells(page: Page) -> Page:
    """The page without the tables and cells whose regions are gone."""
    regions = {region.id for region in page.regions} if page.tables else set()
    tables = tuple(
        replace(table, cells=cells)
        for table in page.tables
        if table.region in regions
        and (cells := tuple(cell for cell in table.cells if cell.region in regions))
    )
    return page if tables == page.tables else replace(page, tables=tables)
