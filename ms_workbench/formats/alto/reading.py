"""ALTO is read by rewriting it as PAGE, so that both are mended and carried in the same way."""

from lxml import etree

from ms_workbench.formats.alto.order import StatedOrder
from ms_workbench.formats.alto.spacing import line_text
from ms_workbench.formats.markup import Malformed, Node, attributes, child, fragment
from ms_workbench.formats.page import custom, extras, grammar
from ms_workbench.formats.page.carrying import add_text
from ms_workbench.formats.page.order import add_reading_order
from ms_workbench.formats.points import exact_points, number, numbers, read_points
from ms_workbench.model.geometry import Box, Points

_BLOCKS = {
    "TextBlock": "TextRegion",
    "Illustration": "ImageRegion",
    "GraphicalElement": "SeparatorRegion",
    "ComposedBlock": "UnknownRegion",
}
_DIRECTIONS = {
    "ltr": "left-to-right",
    "rtl": "right-to-left",
    "ttb": "top-to-bottom",
    "btt": "bottom-to-top",
}
_BOX = ("HPOS", "VPOS", "WIDTH", "HEIGHT")
_TRANSLATED = {*_BOX, "ID", "BASELINE", "BASEDIRECTION", "CONTENT", "WC", "GC", "TYPE", "IDNEXT"}
_TRANSLATED_PARTS = {*_BLOCKS, "Shape", "TextLine", "String", "SP", "Glyph", "ALTERNATIVE"}
UNITS_PER_INCH = {"pixel": 0, "mm10": 254, "inch1200": 1200}


def unit(alto: Node) -> str:
    name = (alto.findtext("Description/MeasurementUnit") or "").strip().lower() or "pixel"
    if name not in UNITS_PER_INCH:
        raise Malformed(alto, f"its MeasurementUnit is {name!r}, not pixel, mm10 or inch1200")
    return name


def as_page_tree(alto: Node) -> tuple[Node, list[str]]:
    """The tree, whose coordinates stay in the file's own unit, and notices for the user."""
    pages = alto.findall("Layout/Page")
    if len(pages) != 1:
        raise Malformed(alto, f"it must describe one page, but has {len(pages)} Page elements")
    (page,) = pages
    root = etree.Element("PcGts")
    for part in alto:
        if part.tag != "Layout":
            grammar.keep(child(root, "Metadata"), f"alto/{part.tag}", fragment(part))
    sheet = etree.SubElement(root, "Page")
    sheet.set("imageFilename", (alto.findtext(".//fileName") or "").strip())
    for side in ("Width", "Height"):
        sheet.set(f"image{side}", str(round(number(page, side.upper()) or 0)))
    _keep_attributes(page, sheet)
    blocks = list(page.iter(*_BLOCKS))
    ids = grammar.Ids({node.get("ID", "") for node in alto.iter()})
    for block in blocks:
        block.set("ID", ids.give(block.get("ID", "")))
    order = StatedOrder(alto, blocks)
    for block in blocks:
        order.arrange(block, "TextLine")
    for line in list(page.iter("TextLine")):
        order.arrange(line, "String")
    rewriter = _Rewriter(alto)
    for space in page:
        if space.tag == "PrintSpace" and (outline := _outline(space)):
            child(child(sheet, "PrintSpace"), "Coords").set("points", exact_points(outline))
    rewriter.add_blocks(page, sheet)
    add_reading_order(sheet, "reading_order", [block.get("ID", "") for block in order.blocks()])
    notice = "its reading order goes to and fro between blocks. Each block's lines stay together."
    return root, [notice] if order.interleaves_blocks() else []


class _Rewriter:
    def __init__(self, alto: Node) -> None:
        self.types = {
            tag.get("ID"): tag.get("LABEL", "")
            for tag in alto.iterfind("Tags/*")
            if tag.get("TYPE", "type") in ("type", "region")
        }
        # eScriptorium and kraken put a whole line in one String, which is then no word.
        self.has_words = alto.find(".//TextLine/String[2]") is not None
        self.marks_spaces = alto.find(".//TextLine/SP") is not None

    def add_blocks(self, source: Node, parent: Node) -> None:
        for part in source:
            if part.tag == "TextLine":
                self._add_line(part, parent)
            elif part.tag in _BLOCKS:
                is_table = part.tag == "ComposedBlock" and part.get("TYPE", "").lower() == "table"
                name = "TableRegion" if is_table else _BLOCKS[part.tag]
                self.add_blocks(part, self._node(part, parent, name))
            else:
                self.add_blocks(part, parent)

    def _add_line(self, line: Node, parent: Node) -> None:
        node = self._node(line, parent, "TextLine")
        if baseline := _baseline(line):
            etree.SubElement(node, "Baseline", points=exact_points(baseline))
        strings = line.findall("String")
        text = line_text(line, marks_spaces=self.marks_spaces)
        if text and all(_correction_status(string) is False for string in strings):
            extras.put(node, "guess", text)
        whole = len(strings) == 1 and (not self.has_words or len(text.split()) != 1)
        if whole and strings[0].find("Glyph") is None:
            _add_readings(strings[0], node, text)
            _keep_attributes(strings[0], node)
            return
        add_text(node, text)
        for string in strings:
            word = self._node(string, node, "Word")
            _add_readings(string, word, string.get("CONTENT", ""))
            for glyph in string.findall("Glyph"):
                _add_readings(glyph, self._node(glyph, word, "Glyph"), glyph.get("CONTENT", ""))

    def _node(self, source: Node, parent: Node, name: str) -> Node:
        node = etree.SubElement(parent, name, id=source.get("ID", ""))
        if outline := _outline(source):
            etree.SubElement(node, "Coords", points=exact_points(outline))
        labels = map(self.types.get, source.get("TAGREFS", "").split())
        if kind := source.get("TYPE") or next(filter(None, labels), ""):
            node.set("custom", custom.without(custom.composed(0, kind), "readingOrder"))
        if direction := _DIRECTIONS.get(source.get("BASEDIRECTION", "")):
            node.set("readingDirection", direction)
        _keep_attributes(source, node)
        for part in source:
            if part.tag not in _TRANSLATED_PARTS:
                grammar.keep(node, f"alto/{part.tag}", fragment(part))
        return node


def _keep_attributes(source: Node, node: Node) -> None:
    for name, value in attributes(source).items():
        if name not in _TRANSLATED:
            grammar.keep(node, f"alto/{source.tag}/@{name}", value)


def _correction_status(node: Node) -> bool | None:
    """Whether a person has corrected it, if it or its line or block says so."""
    stated = next(filter(None, (part.get("CS") for part in (node, *node.iterancestors()))), None)
    return None if stated is None else stated.strip().lower() in ("true", "1")


def _add_readings(source: Node, node: Node, text: str) -> None:
    add_text(node, text)
    if text and (confidence := source.get("WC") or source.get("GC")):
        child(node, "TextEquiv").set("conf", confidence)
        if _correction_status(source):
            child(node, "TextEquiv").set("index", "0")
    for alternative in source.findall("ALTERNATIVE"):
        add_text(node, alternative.text or "")


def _outline(source: Node) -> Points:
    if outline := read_points(source.find("Shape/Polygon"), "POINTS"):
        return outline
    x, y, width, height = (number(source, name) for name in _BOX)
    if x is None or y is None or width is None or height is None:
        return ()
    return Box(x, y, x + width, y + height).corners


def _baseline(line: Node) -> Points:
    """Before ALTO 4.2 a baseline was only a height."""
    values = numbers(line, "BASELINE")
    if len(values) != 1:
        return read_points(line, "BASELINE")
    xs = [x for x, _ in _outline(line)]
    return ((min(xs), values[0]), (max(xs), values[0])) if xs else ()
