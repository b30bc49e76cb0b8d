"""A PAGE or ALTO file as a page, fitted to its image."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any, NamedTuple, TypeVar

from lxml import etree

from ms_workbench.errors import InputError
from ms_workbench.formats.alto import reading as alto
from ms_workbench.formats.markup import Malformed, Xml, fragment
from ms_workbench.formats.page.carrying import region_texts
from ms_workbench.formats.page.guesses import is_unchecked
from ms_workbench.formats.page.reading import read_page
from ms_workbench.formats.page.upgrading import upgrade
from ms_workbench.formats.placement import CoordinateMap, find_placement
from ms_workbench.formats.points import exact_points, number, read_points
from ms_workbench.model.geometry import Points
from ms_workbench.model.page import Element, Line, Page, Region, Status

E = TypeVar("E", bound=Element)


class LayoutFile(NamedTuple):
    """What a PAGE or ALTO file says, before it is fitted to an image."""

    page: Page
    """In the file's own unit and size, which is 0 x 0 if the file does not say."""
    unit: str
    outlined: list[str]
    """The ids of elements that had no outline and were given a box."""
    notices: list[str]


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
        root, notices = alto.as_page_tree(xml.root) if is_alto else (xml.root, [])
        sheet = next(root.iterfind("Page"), root)
        width, height = (
            max(round(number(sheet, s) or 0), 0) for s in ("imageWidth", "imageHeight")
        )
        outlined = upgrade(root)
        return LayoutFile(read_page(root, name, width, height), unit, outlined, notices)
    except Malformed as error:
        raise InputError(f"{xml.path} cannot be used: {error}.") from error


def fitted(
    xml: Xml, blank: Page, scan: Path | None = None, frame: int = 0
) -> tuple[Page, list[str]]:
    """The file's layout on a blank page of the image's size, and notices for the user.

    Given the page's scan, its ink decides where the coordinates can be read in several ways.
    """
    file = read_layout(xml, blank.name)
    page = file.page
    placement, remarks = find_placement(xml.path, page, file.unit, blank, scan, frame)
    if placement != CoordinateMap():
        page = _placed(page, placement, (blank.width, blank.height))
    dpi = blank.dpi or page.dpi * placement.factors[0]
    page = replace(page, width=blank.width, height=blank.height, dpi=dpi)
    return page, [f"{xml.path}: {notice}" for notice in _notices(file, page)] + remarks


def _notices(file: LayoutFile, page: Page) -> Iterator[str]:
    yield from file.notices
    if file.outlined:
        yield f"elements without an outline were given a box: {_some(file.outlined)}."
    if guessed := [line.id for line in page.lines if line.suggestion]:
        yield f"lines with only a recogniser's guess got it as a suggestion: {_some(guessed)}."
    unchecked = [line.id for line in page.lines if is_unchecked(line)]
    if unchecked and page.status is not Status.DONE:
        yield f"lines with a recogniser's confidence may be unchecked: {_some(unchecked)}."
    if whole := list(region_texts(page)):
        yield (
            f"regions have text that is on none of their lines: {_some(whole)}. "
            "It leaves with the text and archive exports, but trains nothing."
        )
    if outside := [e.id for e in page.lines if e.box.x0 >= page.width or e.box.y0 >= page.height]:
        yield f"lines lie outside the image: {_some(outside)}."


def _some(ids: Sequence[str]) -> str:
    return ", ".join(ids[:3]) + (f" and {len(ids) - 3} more" if len(ids) > 3 else "")


def _placed(page: Page, placement: CoordinateMap, size: tuple[int, int]) -> Page:
    def points(original: Points) -> Points:
        return placement.apply(original, size)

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
            # The letters stand on a baseline's left hand, also in a mirror.
            parts["baseline"] = points(original.baseline)[:: -1 if placement.is_mirror else 1]
        boundary, carried = points(original.boundary), markup(original.carried)
        return replace(original, boundary=boundary, carried=carried, **parts)

    return replace(
        page,
        regions=tuple(map(element, page.regions)),
        profile_boxes=tuple(map(element, page.profile_boxes)),
        ruling=tuple(map(element, page.ruling)),
        carried=markup(page.carried),
    )
