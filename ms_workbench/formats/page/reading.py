"""From PAGE-XML to a page."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from lxml import etree

from ms_workbench.document.geometry import Points, as_points
from ms_workbench.document.model import Line, Origin, Page, Region, Word
from ms_workbench.errors import InputError


def read_page(path: Path, sheet: Page) -> Page:
    try:
        root = etree.parse(path, etree.XMLParser(resolve_entities=False)).getroot()
    except etree.XMLSyntaxError as error:
        raise InputError(f"{path} is broken: {error.msg}.") from error
    regions = tuple(
        Region(**_common(region), lines=tuple(map(_line, region.findall("{*}TextLine"))))
        for region in root.iter("{*}TextRegion")
    )
    return replace(sheet, regions=regions)


def _line(node: Any) -> Line:
    words = tuple(Word(**_common(word), text=_text(word)) for word in node.findall("{*}Word"))
    baseline = _points(node.find("{*}Baseline"))
    return Line(**_common(node), baseline=baseline, words=words, text=_text(node))


def _common(node: Any) -> dict[str, Any]:
    boundary = _points(node.find("{*}Coords"))
    return {"id": node.get("id"), "boundary": boundary, "origin": Origin.IMPORTED}


def _text(node: Any) -> str:
    return node.findtext("{*}TextEquiv/{*}Unicode") or ""


def _points(node: Any) -> Points:
    return () if node is None else as_points(re.findall(r"-?[\d.]+", node.get("points")))
