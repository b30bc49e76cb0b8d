"""Lays a page out from the zones in which the taught network sees text."""

from dataclasses import replace

import shapely

from ms_workbench.imaging.pixels import Image, crop
from ms_workbench.imaging.polarity import dark_on_light
from ms_workbench.layout.baselines.outlines import clipped
from ms_workbench.layout.line_finders import AnalysisOptions, TaughtModels
from ms_workbench.layout.page import analyse_region, check_size
from ms_workbench.layout.regions.text_zones import zones_on_page
from ms_workbench.model.edits.placing import add_region
from ms_workbench.model.geometry import boundary_of, polygon
from ms_workbench.model.page import Page, Region, is_automatic


def with_proposals(
    scan: Image, page: Page, network: bytes, options: AnalysisOptions, taught: TaughtModels
) -> Page:
    """The proposed regions and their lines, in place of the wholly automatic text regions."""
    check_size(scan, page)
    parents = {region.parent for region in page.regions}
    kept = tuple(
        region
        for region in page.regions
        if not is_automatic(region) or region.kind != "TextRegion" or region.id in parents
    )
    taken = shapely.union_all([polygon(region.boundary) for region in kept])
    page = replace(page, regions=kept)
    for zone in map(polygon, zones_on_page(scan, network)):
        free = clipped(zone.difference(taken), zone)
        if free and free.difference(taken).area > 0.5 * zone.area:
            region = Region(boundary=boundary_of(free))
            page = add_region(page, region)
            page = analyse_region(_writing(scan, region), page, region.id, options, taught)
    laid_out = shapely.union_all([polygon(region.boundary) for region in page.regions])
    boxes = (
        box
        for box in page.profile_boxes
        if not is_automatic(box) or shapely.contains_xy(laid_out, *box.box.centre)
    )
    return replace(page, profile_boxes=tuple(boxes))


def _writing(scan: Image, region: Region) -> Image:
    """Dark on light within the region, whatever the rest of the photograph is."""
    part = crop(scan, region.box)
    return scan if dark_on_light(part) is part else 255 - scan
