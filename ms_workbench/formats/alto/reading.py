"""ALTO is read by rewriting it as PAGE, so that both are mended and carried in the same way."""

from collections.abc import Iterator

from lxml import etree

from ms_workbench.formats.markup import Malformed, Node, attributes, child, fragment
from ms_workbench.formats.page import custom, grammar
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
_TRANSLATED = {*_BOX, "ID", "BASELINE", "BASEDIRECTION", "CONTENT", "WC", "GC", "TYPE"}
_TRANSLATED_PARTS = {*_BLOCKS, "Shape", "TextLine", "String", "SP", "Glyph", "ALTERNATIVE"}
UNITS_PER_INCH = {"pixel": 0, "mm10": 254, "inch1200": 1200}


def unit(alto: Node) -> str:
    name = (alto.findtext("Description/MeasurementUnit") or "").strip().lower() or "pixel"
    if name not in UNITS_PER_INCH:
        raise Malformed(alto, f"its MeasurementUnit is {name!r}, not pixel, mm10 or inch1200")
    return name


def as_page_tree(alto: Node) -> Node:
    """Coordinates stay in the file's own unit."""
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
    rewriter = _Rewriter(alto)
    for space in page:
        if space.tag == "PrintSpace" and (outline := _outline(space)):
            child(child(sheet, "PrintSpace"), "Coords").set("points", exact_points(outline))
    rewriter.add_blocks(page, sheet)
    add_reading_order(sheet, "reading_order", list(dict.fromkeys(_ordered_blocks(alto))))
    return root


def _ordered_blocks(alto: Node) -> Iterator[str]:
    """The first stated order, whose references to lines and words stand for their blocks."""
    group = alto.find("ReadingOrder//OrderedGroup")
    if group is None:
        return
    block_of = {
        node.get("ID"): block.get("ID") for block in alto.iter(*_BLOCKS) for node in block.iter()
    }
    for reference in group.iter("ElementRef"):
        yield from filter(None, map(block_of.get, reference.get("REF", "").split()))


class _Rewriter:
    def __init__(self, alto: Node) -> None:
        self.types = {
            tag.get("ID"): tag.get("LABEL", "")
            for tag in alto.iterfind("Tags/*")
            if tag.get("TYPE", "type") in ("type", "region")
        }
        # eScriptorium and kraken put a whole line in one String, which is then no word.
        self.has_words = alto.find(".//TextLine/String[2]") is not None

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
        text = _line_text(line)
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


def _line_text(line: Node) -> str:
    """A file that marks no spaces means one between every two Strings."""
    gap, text = "" if line.find("SP") is not None else " ", ""
    for part in line:
        if part.tag == "String":
            text += (gap if text else "") + part.get("CONTENT", "")
        elif part.tag in ("SP", "HYP"):
            text += part.get("CONTENT", " ")
    return text.rstrip(" ") if len(line) and line[-1].tag == "SP" else text


def _add_readings(source: Node, node: Node, text: str) -> None:
    add_text(node, text)
    if text and (confidence := source.get("WC") or source.get("GC")):
        child(node, "TextEquiv").set("conf", confidence)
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
