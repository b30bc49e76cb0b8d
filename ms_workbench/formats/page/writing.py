"""From a page to the plain PAGE-XML that trainers take, and the parts of any PAGE file."""

from datetime import UTC, datetime

from lxml import etree

from ms_workbench.formats.markup import Node, child, serialised, xml_text
from ms_workbench.formats.page import custom, grammar
from ms_workbench.formats.page.carrying import add_text
from ms_workbench.formats.page.order import add_reading_order
from ms_workbench.formats.points import page_points
from ms_workbench.model.page import Element, Page

_SINCE_2013 = ("MapRegion", "CustomRegion", "list-label")


def write_plain(page: Page, image_name: str, version: str) -> bytes:
    """PAGE "2013" or "2019", for a page that `training.repair` has prepared."""
    root = etree.Element("PcGts")
    sheet = describe(root, page, image_name)
    add_reading_order(sheet, "reading_order", [region.id for region in page.regions])
    missing = _SINCE_2013 if version == "2013" else ()
    for index, region in enumerate(page.regions):
        name = "UnknownRegion" if region.kind in missing else region.kind
        holder = _node(sheet, name, region, index, region.type)
        if region.type and region.type not in missing:
            set_region_type(holder, region.type)
        # PAGE 2013 can state a direction only for a whole region.
        if region.lines and all(line.right_to_left for line in region.lines):
            holder.set("readingDirection", "right-to-left")
        for position, line in enumerate(region.lines):
            node = _node(holder, "TextLine", line, position, line.type)
            if line.right_to_left and version != "2013":
                node.set("readingDirection", "right-to-left")
            etree.SubElement(node, "Baseline", points=page_points(line.baseline))
            for place, word in enumerate(line.words):
                add_text(_node(node, "Word", word, place, ""), word.text)
            add_text(node, line.text)
    grammar.mend_ids(root)
    return finished(root, version)


def _node(parent: Node, name: str, element: Element, index: int, kind: str) -> Node:
    node = etree.SubElement(parent, name, id=element.id, custom=custom.composed(index, kind))
    etree.SubElement(node, "Coords", points=page_points(element.boundary))
    return node


def set_region_type(node: Node, kind: str) -> None:
    """The attribute takes only PAGE's own types; `custom` takes any."""
    if xml_text(kind) == kind and grammar.allows(node.tag, "type", kind):
        node.set("type", kind)


def describe(root: Node, page: Page, image_name: str) -> Node:
    """Fill in the metadata and the image's name and size. Gives the Page node."""
    metadata, now = child(root, "Metadata"), datetime.now(UTC).isoformat(timespec="seconds")
    for name, text in (("Creator", "MS Workbench"), ("Created", now)):
        if metadata.find(name) is None:
            child(metadata, name).text = text
    child(metadata, "LastChange").text = now
    sheet = child(root, "Page")
    sheet.set("imageFilename", xml_text(image_name))
    sheet.set("imageWidth", str(page.width))
    sheet.set("imageHeight", str(page.height))
    return sheet


def finished(root: Node, version: str) -> bytes:
    namespace = grammar.namespace(version)
    return serialised(root, namespace, f"{namespace}/pagecontent.xsd")
