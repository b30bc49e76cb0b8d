"""Brings older versions of PAGE, and other tools' dialects of it, to valid PAGE 2019."""

from lxml import etree

from ms_workbench.formats.markup import XSI, Malformed, Node, child, detach
from ms_workbench.formats.page import grammar
from ms_workbench.formats.points import exact_points, number, read_points
from ms_workbench.model.geometry import Box, Points, length

_CELL_ROLE = {"row": "rowIndex", "col": "columnIndex", "rowSpan": "rowSpan", "colSpan": "colSpan"}


def upgrade(root: Node) -> list[str]:
    """Change the tree in place. Gives the ids of the elements whose outline had to be made up."""
    pages = root.findall("Page")
    if len(pages) != 1:
        raise Malformed(root, f"it must describe one page, but has {len(pages)} Page elements")
    (page,) = pages
    root.attrib.pop(f"{{{XSI}}}schemaLocation", "")
    for node in list(page.iter("{}*")):
        _modernise(node)
    _house_stray_lines(page)
    grammar.mend_ids(root)
    size = [number(page, side) or 1 for side in ("imageWidth", "imageHeight")]
    outlined = _add_outlines(page, Box(0, 0, *size).corners)
    metadata = child(root, "Metadata")
    for name, value in grammar.conform(root):
        grammar.keep(metadata, name, value)
    return outlined


def _modernise(node: Node) -> None:
    if node.tag in ("Coords", "Baseline", "GridPoints"):
        if corners := node.findall("Point"):
            node.set("points", " ".join(f"{p.get('x')},{p.get('y')}" for p in corners))
            node[:] = []
        if not read_points(node):
            detach(node)
    elif node.tag == "TableCell":
        node.tag = "TextRegion"
        role = {new: str(node.attrib.pop(old, "")) for old, new in _CELL_ROLE.items()}
        etree.SubElement(
            child(node, "Roles"), "TableCellRole", {k: v for k, v in role.items() if v}
        )
    elif node.tag.endswith("Region") and not grammar.is_region(node.tag):
        node.set("type", node.get("type", node.tag.removesuffix("Region")))
        node.tag = "CustomRegion"
    elif node.tag == "TextEquiv" and not node.findtext("Unicode"):
        child(node, "Unicode").text = node.findtext("PlainText")
    elif node.tag == "Relation":
        for end, name in zip(node.findall("RegionRef"), ("Source", "Target"), strict=False):
            end.tag = f"{name}RegionRef"


def _house_stray_lines(page: Node) -> None:
    """Only a TextRegion may hold lines, so any others get one."""
    homes: dict[Node | None, Node] = {}
    for line in list(page.iter("TextLine")):
        holder = page
        for ancestor in reversed(list(line.iterancestors())[:-2]):
            if (
                not grammar.is_region(ancestor.tag)
                or ancestor.tag not in grammar.rules()[holder.tag].ranks
            ):
                break
            holder = ancestor
        if holder.tag != "TextRegion" or holder is not line.getparent():
            if holder not in homes:
                homes[holder] = etree.SubElement(holder, "TextRegion")
            homes[holder].append(line)


def _add_outlines(parent: Node, fallback: Points) -> list[str]:
    """An element without Coords gets the box of its parts, or failing that its parent's."""
    outlined = []
    for node in parent:
        if not (node.tag in ("TextLine", "Word", "Glyph") or grammar.is_region(node.tag)):
            continue
        outline = read_points(node.find("Coords"))
        if not outline:
            inside = [point for part in node.iter("Coords") for point in read_points(part)]
            for baseline in map(read_points, node.iter("Baseline")):
                height = min(max(length(baseline) / 15, 12), 60)
                inside += [(x, y + shift) for x, y in baseline for shift in (-height, height / 3)]
            outline = Box.around(inside or fallback).corners
            etree.SubElement(node, "Coords", points=exact_points(outline))
            outlined.append(node.get("id", ""))
        outlined += _add_outlines(node, outline)
    return outlined
