"""From a page to PAGE-XML."""

from datetime import UTC, datetime
from typing import Any

from lxml import etree

from ms_workbench.document.geometry import Points
from ms_workbench.document.model import Element, Page

_NAMESPACE = "http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15"


def write_archive(page: Page, image_name: str) -> bytes:
    root = etree.Element("PcGts", xmlns=_NAMESPACE)
    metadata = etree.SubElement(root, "Metadata")
    now = datetime.now(UTC).isoformat(timespec="seconds")
    for name, text in (("Creator", "MS Workbench"), ("Created", now), ("LastChange", now)):
        etree.SubElement(metadata, name).text = text
    size = {"imageWidth": str(page.width), "imageHeight": str(page.height)}
    sheet = etree.SubElement(root, "Page", size, imageFilename=image_name)
    for region in page.regions:
        region_node = _node(sheet, region.kind, region)
        for line in region.lines:
            line_node = _node(region_node, "TextLine", line)
            if line.baseline:
                etree.SubElement(line_node, "Baseline", points=_points(line.baseline))
            for word in line.words:
                _add_text(_node(line_node, "Word", word), word.text)
            _add_text(line_node, line.text)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True, pretty_print=True)


def _node(parent: Any, name: str, element: Element) -> Any:
    node = etree.SubElement(parent, name, id=element.id)
    etree.SubElement(node, "Coords", points=_points(element.boundary))
    return node


def _add_text(node: Any, text: str) -> None:
    if text:
        etree.SubElement(etree.SubElement(node, "TextEquiv"), "Unicode").text = text


def _points(points: Points) -> str:
    return " ".join(f"{max(round(x), 0)},{max(round(y), 0)}" for x, y in points)
