"""Markup that we do not edit: set aside on import, and put back where it is still true.

An element carries its own node, less what the model holds. The outline and text that it had on
import stay in the node only where other markup depends on them, to show later whether they changed.
"""

from collections.abc import Sequence

import numpy as np
from lxml import etree

from ms_workbench.formats.markup import Node, child, detach, fragment, xml_text
from ms_workbench.formats.page import custom, grammar
from ms_workbench.formats.page.extras import checksum
from ms_workbench.formats.page.order import in_order
from ms_workbench.formats.points import exact_points, page_points, read_points
from ms_workbench.model.geometry import Box, Points, as_points
from ms_workbench.model.page import Element, Line, Page

_PLACED = ("Glyph", "Grid")
GUESSED = "guessed"
"""Marks an element whose readings are all a recogniser's."""
_OWN_TEXT = "ownText"
"""Marks a region whose text does not just repeat its lines, with the checksum of those."""


def readings(node: Node) -> list[Node]:
    """Its `TextEquiv`s, the preferred one first: that with the lowest index."""
    return in_order(node.findall("TextEquiv"))


def first_text(node: Node) -> str:
    return next((reading.findtext("Unicode") or "" for reading in readings(node)), "")


def region_texts(page: Page) -> dict[str, str]:
    """By id, the text that a file gave a region as a whole while none of its lines has any."""
    parents, texts = {region.parent for region in page.regions}, {}
    for region in page.regions:
        if _OWN_TEXT in region.carried and region.id not in parents and not _joined(region.lines):
            node = etree.fromstring(region.carried)
            if node.get(_OWN_TEXT) == checksum("") and GUESSED not in node.attrib:
                texts[region.id] = first_text(node)
    return texts


def set_aside(node: Node, lines: Sequence[Line] = ()) -> str:
    """What remains of a node whose parts and modelled attributes have been taken."""
    depended_on = {"Coords": any(part.tag in (*_PLACED, "AlternativeImage") for part in node)}
    for shape in node.findall("Coords") + node.findall("Baseline"):
        if len(shape.attrib) == 1 and not depended_on.get(shape.tag):
            detach(shape)
    texts = node.findall("TextEquiv")
    if grammar.is_region(node.tag):
        if first_text(node).split() not in ([], _joined(lines).split()):
            node.set(_OWN_TEXT, checksum(_joined(lines)))
    elif (
        len(texts) == 1
        and len(texts[0]) == 1
        and not texts[0].attrib
        and GUESSED not in node.attrib
        and node.find("Glyph") is None
        and not custom.has_spans(node.get("custom", ""))
    ):
        detach(texts[0])
    return fragment(node) if len(node) or node.attrib else ""


def restored(name: str, element: Element) -> Node:
    """The element's node with its present outline, and what it carries as far as that holds."""
    node = etree.fromstring(element.carried or f"<{name}/>")
    if node.tag != name:
        node.tag = name
        node.attrib.pop(_OWN_TEXT, "")
        node.attrib.pop(GUESSED, "")
        grammar.conform(node)
    before = read_points(node.find("Coords"))
    if before and before != element.boundary:
        _follow_outline(node, before, element.boundary)
    set_shape(node, "Coords", element.boundary)
    node.set("id", xml_text(element.id))
    return node


def set_shape(node: Node, name: str, points: Points) -> None:
    shape = child(node, name)
    if read_points(shape) != points:
        shape.attrib.clear()  # its confidence was in other points
    shape.set("points", page_points(points))
    if not points:
        detach(shape)


def _follow_outline(node: Node, before: Points, after: Points) -> None:
    """Glyphs and grids move with their element. After a reshaping, those still inside it stay."""
    shift = np.zeros(2)
    if len(before) == len(after) and np.ptp(np.subtract(after, before), axis=0).max() < 0.1:
        shift = np.subtract(after[0], before[0])
    room = Box.around(after).grown(2, 2)
    for part in list(node):
        stale = part.tag == "AlternativeImage"
        for shape in part.iterfind(".//*[@points]") if part.tag in _PLACED else ():
            points = as_points(np.add(read_points(shape), shift))
            shape.set("points", exact_points(points))
            stale |= not shift.any() and Box.around(points + room.corners) != room
        if stale:
            retire(node, part)


def retire(node: Node, part: Node) -> None:
    """Keep a part that edits have made untrue where no tool will take it for the truth."""
    detach(part)
    grammar.keep(node, f"earlier/{part.tag}", fragment(part))


def set_text(node: Node, text: str) -> None:
    """Give a line or word its text. Other readings and confidences last while that is unchanged."""
    before = first_text(node)
    if text == before:
        return
    tags, stale = custom.follow_text(node.get("custom", ""), before, text)
    if node.get("custom"):
        node.set("custom", tags)
    for tag in stale:
        grammar.keep(node, "earlier/custom", f"{tag} in: {before}")
    for reading in node.findall("TextEquiv"):
        retire(node, reading)
    for glyph in node.findall("Glyph") if before else ():
        for reading in glyph.findall("TextEquiv"):
            retire(glyph, reading)
    add_text(node, text)


def set_region_text(node: Node, lines: Sequence[Line]) -> None:
    text, own = _joined(lines), node.attrib.pop(_OWN_TEXT, "")
    node.attrib.pop(GUESSED, "")
    if first_text(node).split() in ([], text.split()) or own == checksum(text):
        return
    for reading in node.findall("TextEquiv"):
        if own:
            retire(node, reading)
        else:
            detach(reading)
    add_text(node, xml_text(text))


def add_text(node: Node, text: str) -> None:
    if text:
        child(etree.SubElement(node, "TextEquiv"), "Unicode").text = text


def _joined(lines: Sequence[Line]) -> str:
    return "\n".join(line.text for line in lines if line.text)
