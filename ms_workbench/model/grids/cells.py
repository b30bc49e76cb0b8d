"""Keeping tables in step with the regions that are their cells."""

from dataclasses import replace

from ms_workbench.model.page import Page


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
