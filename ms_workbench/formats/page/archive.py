"""From a page to PAGE 2019 with everything that is known about it."""

from collections import Counter

from lxml import etree

from ms_workbench.formats import limits, outlines
from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.markup import Node, detach, xml_text
from ms_workbench.formats.page import (
    carrying,
    cataloguing,
    custom,
    extras,
    grammar,
    guesses,
    order,
    production,
)
from ms_workbench.formats.page.reading import stated_direction
from ms_workbench.formats.page.writing import describe, finished, set_region_type
from ms_workbench.formats.points import page_points, read_points
from ms_workbench.model.page import Element, Line, Origin, Page, Region, Status, Word
from ms_workbench.text.bidi import reads_right_to_left


def write_archive(page: Page, image_name: str) -> bytes:
    root = etree.fromstring(page.carried or "<PcGts/>")
    sheet = describe(root, page, image_name)
    _describe_sheet(sheet, page)
    nodes = _add_regions(sheet, page)
    _drop_stale_references(sheet)
    grammar.mend_ids(root)
    _settle_reading_order(sheet, page, nodes)
    grammar.mend_ids(root)
    for node in list(root.iter()):
        if len(node) > 1:
            grammar.arrange(node)
        if "points" in node.attrib:
            node.set("points", page_points(read_points(node)))
    return finished(root, "2019")


def review(page: Page, findings: Findings) -> Page:
    """Say where the file must differ from the project in order to be valid."""
    page = outlines.settled(page)
    for element in (*page.regions, *page.lines, *page.words):
        points = element.boundary + (element.baseline if isinstance(element, Line) else ())
        if min(map(min, points)) < -0.5:
            findings.repair(element.id, "It reaches past the image's top or left edge; cut there.")
        if isinstance(element, Line | Word) and xml_text(element.text) != element.text:
            findings.note(element.id, "Its text has control characters, hidden from other tools.")
    return page


def _describe_sheet(sheet: Node, page: Page) -> None:
    if page.skew:
        sheet.set("orientation", str(-page.skew))
    if page.dpi and sheet.get("imageXResolution") is None:
        sheet.set("imageXResolution", str(page.dpi))
        sheet.set("imageYResolution", str(page.dpi))
        sheet.set("imageResolutionUnit", "PPI")
    if page.status is not Status.NEW or page.carried:
        extras.put(sheet, "status", page.status)
    if page.analysed:
        extras.put(sheet, "analysed", True)
    cataloguing.put(sheet, page.catalogue)
    if page.ruling_class:
        extras.put(sheet, "ruling-class", extras.ruling_class_record(page.ruling_class))
    for name, marks in (("profile-box", page.profile_boxes), ("ruling", page.ruling)):
        for mark in marks:
            extras.put(sheet, name, extras.mark_record(mark))


def _add_regions(sheet: Node, page: Page) -> list[Node]:
    nodes = [carrying.restored(region.kind, region) for region in page.regions]
    by_id = {region.id: node for region, node in zip(page.regions, nodes, strict=True)}
    siblings: Counter[Node] = Counter()
    for region, node in zip(page.regions, nodes, strict=True):
        parent = by_id.get(region.parent, sheet)
        above = [parent, *parent.iterancestors()]
        fits = node.tag in grammar.rules()[parent.tag].ranks and len(above) < limits.XML_DEPTH / 2
        parent = parent if fits and node not in above else sheet
        parent.append(node)
        _set_type(node, siblings[parent], region.type)
        siblings[parent] += 1
    for region, node in zip(page.regions, nodes, strict=True):
        _fill_region(node, region)
    return nodes


def _fill_region(node: Node, region: Region) -> None:
    holder = node
    if region.lines and node.tag != "TextRegion":
        holder = etree.SubElement(node, "TextRegion", id=f"{node.get('id')}_text")
        carrying.set_shape(holder, "Coords", region.boundary)
    for index, line in enumerate(region.lines):
        _add_line(holder, line, index)
    carrying.set_region_text(node, region.lines)
    _add_extras(node, region)


def _add_line(parent: Node, line: Line, index: int) -> None:
    node = carrying.restored("TextLine", line)
    parent.append(node)
    carrying.set_shape(node, "Baseline", line.baseline)
    _set_text(node, line.text)
    _set_type(node, index, line.type)
    if node.get("index") is not None:
        node.set("index", str(index))
    labels = line.text or " ".join(word.text for word in line.words)
    if line.right_to_left:
        node.set("readingDirection", "right-to-left")
    elif (stated := stated_direction(node)) == "right-to-left" or (
        not stated and reads_right_to_left(labels)
    ):
        node.set("readingDirection", "left-to-right")
    for position, word in enumerate(line.words):
        part = carrying.restored("Word", word)
        node.append(part)
        _set_text(part, word.text)
        production.put(part, word.production)
        part.set("custom", f"{custom.composed(position, '')} {part.get('custom', '')}".strip())
        _add_extras(part, word)
    _add_extras(node, line)


def _set_text(node: Node, text: str) -> None:
    if carrying.GUESSED in node.attrib:
        guesses.put_text_beside_guess(node, xml_text(text))
    else:
        carrying.set_text(node, xml_text(text))
    if xml_text(text) != text:
        extras.put(node, "text", text)


def _set_type(node: Node, index: int, kind: str) -> None:
    carried = node.get("custom", "")
    if custom.entry(carried, "structure").get("type") != kind:
        node.attrib.pop("type", "")
    if kind and node.get("type") is None:
        set_region_type(node, kind)
    node.set("custom", custom.composed(index, kind, carried))


def _add_extras(node: Node, element: Element) -> None:
    if element.note:
        node.set("comments", xml_text(element.note))
    if xml_text(element.note) != element.note:
        extras.put(node, "note", element.note)
    for tag in element.tags:
        extras.put(node, "tag", tag)
    if element.origin is Origin.AUTOMATIC:
        extras.put(node, "automatic", extras.content_checksum(node))
    elif element.origin is Origin.PERSON:
        extras.put(node, "person", True)


def _drop_stale_references(sheet: Node) -> None:
    """Remove references to deleted elements, and then the groups and relations left empty."""
    regions = [part for part in sheet if grammar.is_region(part.tag)]
    present = {node.get("id") for region in regions for node in region.iter()}
    for part in [part for part in sheet if part.tag in ("ReadingOrder", "Layers", "Relations")]:
        for node in reversed(list(part.iter())):
            if node.get("regionRef") not in present:
                node.attrib.pop("regionRef", "")
            if not grammar.is_complete(node):
                detach(node)


def _settle_reading_order(sheet: Node, page: Page, nodes: list[Node]) -> None:
    """The imported order stays, with its groups, for as long as it agrees with the page's."""
    if (imported := sheet.find("ReadingOrder")) is not None:
        made_here = {r.id for r in page.regions if r.lines and r.origin is not Origin.IMPORTED}
        ranks = order.stated_ranks(sheet)
        orders = (order.regions_in_order(sheet, by_groups_alone=alone) for alone in (False, True))
        lines_agree = all(order.lines_in_order(n, ranks) == n.findall("TextLine") for n in nodes)
        if made_here <= ranks.keys() and lines_agree and all(found == nodes for found in orders):
            return
        carrying.retire(sheet, imported)
    order.add_reading_order(sheet, "reading_order", [node.get("id", "") for node in nodes])
