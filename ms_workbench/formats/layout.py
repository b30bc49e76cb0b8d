"""A PAGE or ALTO file as a page, fitted to its image."""

from dataclasses import replace
from pathlib import PureWindowsPath
from typing import Any, NamedTuple, TypeVar

import numpy as np
from lxml import etree

from ms_workbench.errors import InputError
from ms_workbench.formats.alto import reading as alto
from ms_workbench.formats.markup import Malformed, Xml, fragment
from ms_workbench.formats.page.reading import read_page
from ms_workbench.formats.page.upgrading import upgrade
from ms_workbench.formats.points import exact_points, number, read_points
from ms_workbench.model.geometry import Points, as_points
from ms_workbench.model.page import Element, Line, Page, Region

E = TypeVar("E", bound=Element)
_ASPECT_TOLERANCE = 0.01


class LayoutFile(NamedTuple):
    page: Page
    """In the file's own unit and size, which is 0 x 0 if the file does not say."""
    unit: str
    outlined: list[str]
    """The ids of elements that had no outline and were given a box."""


def is_layout(xml: Xml) -> bool:
    return xml.root.tag in ("PcGts", "alto")


def stated_image(xml: Xml) -> str:
    """The image's name as the file has it, perhaps with the folders of another computer."""
    page = xml.root.find("Page")
    stated = xml.root.findtext(".//fileName") if page is None else page.get("imageFilename")
    return (stated or "").strip()


def stated_stem(xml: Xml) -> str:
    return PureWindowsPath(stated_image(xml)).stem


def read_layout(xml: Xml, name: str) -> LayoutFile:
    """Takes the tree apart, so whatever else is wanted from it must be read first."""
    try:
        is_alto = xml.root.tag == "alto"
        unit = alto.unit(xml.root) if is_alto else "pixel"
        root = alto.as_page_tree(xml.root) if is_alto else xml.root
        sheet = next(root.iterfind("Page"), root)
        width, height = (
            max(round(number(sheet, s) or 0), 0) for s in ("imageWidth", "imageHeight")
        )
        outlined = upgrade(root)
        return LayoutFile(read_page(root, name, width, height), unit, outlined)
    except Malformed as error:
        raise InputError(f"{xml.path} cannot be used: {error}.") from error


def fitted(xml: Xml, blank: Page) -> tuple[Page, list[str]]:
    """The file's layout on a blank page of the image's size, and notices for the user."""
    page, unit, outlined = read_layout(xml, blank.name)
    notices = []
    if outlined:
        notices.append(
            f"{xml.path}: elements without an outline were given a box: {len(outlined)}, "
            f"such as {outlined[0]}."
        )
    sizes = f"{page.width} x {page.height}, but its image is {blank.width} x {blank.height}"
    if page.width and page.height:
        factors = blank.width / page.width, blank.height / page.height
        rounding = 1 / min(page.width, page.height, blank.width, blank.height)
        if abs(factors[0] / factors[1] - 1) > _ASPECT_TOLERANCE + rounding:
            raise InputError(
                f"{xml.path} describes a page of {sizes}. Was the image cropped or turned?"
            )
        if factors != (1, 1) and unit == "pixel":
            notices.append(f"{xml.path} describes a page of {sizes}. The layout was scaled to fit.")
    elif unit == "pixel":
        factors = 1, 1
    elif blank.dpi:
        factors = (blank.dpi / alto.UNITS_PER_INCH[unit],) * 2
    else:
        raise InputError(
            f"{xml.path} measures in {unit}, but gives no page size, and its image no resolution."
        )
    if factors != (1, 1):
        page = _scaled(page, factors)
    dpi = blank.dpi or page.dpi * factors[0]
    return replace(page, width=blank.width, height=blank.height, dpi=dpi), notices


def _scaled(page: Page, factors: tuple[float, float]) -> Page:
    def points(original: Points) -> Points:
        return as_points(np.reshape(original, (-1, 2)) * factors)

    def markup(carried: str) -> str:
        if not carried:
            return ""
        root = etree.fromstring(carried)
        for node in root.iterfind(".//*[@points]"):
            node.set("points", exact_points(points(read_points(node))))
        for sheet in root.iterfind("Page"):
            for name in ("imageXResolution", "imageYResolution", "imageResolutionUnit"):
                sheet.attrib.pop(name, "")
        return fragment(root)

    def element(original: E) -> E:
        parts: dict[str, Any] = {}
        if isinstance(original, Region):
            parts = {"lines": tuple(map(element, original.lines))}
        elif isinstance(original, Line):
            parts = {"words": tuple(map(element, original.words))}
            parts["baseline"] = points(original.baseline)
        boundary, carried = points(original.boundary), markup(original.carried)
        return replace(original, boundary=boundary, carried=carried, **parts)

    return replace(
        page,
        regions=tuple(map(element, page.regions)),
        profile_boxes=tuple(map(element, page.profile_boxes)),
        ruling=tuple(map(element, page.ruling)),
        carried=markup(page.carried),
    )
