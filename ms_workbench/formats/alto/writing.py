"""From a page that `training.repair` has prepared to ALTO 4.4."""

from itertools import pairwise

from lxml import etree

from ms_workbench.formats.markup import Node, child, serialised, xml_text
from ms_workbench.formats.page.grammar import Ids
from ms_workbench.model.geometry import Points
from ms_workbench.model.page import Element, Line, Page

_NAMESPACE = "http://www.loc.gov/standards/alto/ns-v4#"
_SCHEMA = "http://www.loc.gov/standards/alto/v4/alto-4-4.xsd"
_BLOCKS = {
    "TextRegion": "TextBlock",
    "SeparatorRegion": "GraphicalElement",
    "TableRegion": "ComposedBlock",
}


def write_alto(page: Page, image_name: str) -> bytes:
    root = etree.Element("alto")
    description = child(root, "Description")
    child(description, "MeasurementUnit").text = "pixel"
    child(child(description, "sourceImageInformation"), "fileName").text = xml_text(image_name)
    ids = Ids(set())
    names = {element.id: ids.give(element.id) for element in page.elements}
    tags: dict[str, str] = {}
    for kind in [region.type for region in page.regions] + [line.type for line in page.lines]:
        if kind and kind not in tags:
            tags[kind] = ids.give(f"type_{len(tags)}")
            etree.SubElement(child(root, "Tags"), "OtherTag", ID=tags[kind], LABEL=xml_text(kind))
    ordered = [names[region.id] for region in page.regions]
    if ordered:
        group = etree.SubElement(child(root, "ReadingOrder"), "OrderedGroup", ID=ids.give("order"))
        for name in ordered:
            etree.SubElement(group, "ElementRef", ID=ids.give(f"ref_{name}"), REF=name)
    following = dict(pairwise(ordered))
    size = {"WIDTH": str(page.width), "HEIGHT": str(page.height)}
    sheet = etree.SubElement(child(root, "Layout"), "Page", size, ID=ids.give("page"))
    sheet.set("PHYSICAL_IMG_NR", "1")
    space = etree.SubElement(sheet, "PrintSpace", size, HPOS="0", VPOS="0")

    def add(parent: Node, name: str, element: Element, kind: str = "") -> Node:
        node = etree.SubElement(parent, name, _box(element), ID=names[element.id])
        if kind:
            node.set("TAGREFS", tags[kind])
        child(child(node, "Shape"), "Polygon").set("POINTS", _points(element.boundary))
        return node

    # Cells follow their table rather than lie in it, since kraken skips the lines of nested blocks.
    for region in page.regions:
        block = add(space, _BLOCKS.get(region.kind, "Illustration"), region, region.type)
        if region.kind == "TableRegion":
            block.set("TYPE", "table")
        if names[region.id] in following:
            block.set("IDNEXT", following[names[region.id]])
        for line in region.lines:
            node = add(block, "TextLine", line, line.type)
            _describe_line(node, line)
            for position, word in enumerate(line.words):
                if position:
                    etree.SubElement(node, "SP")
                add(node, "String", word).set("CONTENT", word.text)
    return serialised(root, _NAMESPACE, _SCHEMA)


def _describe_line(node: Node, line: Line) -> None:
    node.set("BASELINE", _points(line.baseline))
    if line.right_to_left:
        node.set("BASEDIRECTION", "rtl")
    if not line.words:
        etree.SubElement(node, "String", _box(line), CONTENT=line.text)


def _box(element: Element) -> dict[str, str]:
    box = element.box
    values = {"HPOS": box.x0, "VPOS": box.y0, "WIDTH": box.width, "HEIGHT": box.height}
    return {name: str(round(value)) for name, value in values.items()}


def _points(points: Points) -> str:
    return " ".join(f"{round(x)} {round(y)}" for x, y in points)
