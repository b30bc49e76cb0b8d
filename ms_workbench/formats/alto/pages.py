"""One ALTO file for each page of a file that has several."""

from collections.abc import Iterator

from lxml import etree

from ms_workbench.formats.markup import Node, Xml, child


def split_pages(xml: Xml) -> Iterator[tuple[int, bytes]]:
    """Each page's number in its volume, from 1, and its file. Takes the tree apart."""
    pages = xml.root.findall("Layout/Page") if xml.root.tag == "alto" else []
    if len(pages) < 2:
        return
    for holder in xml.root.findall("Layout"):
        holder[:] = []
    # It names the whole volume, or only its first image.
    for name in xml.root.iterfind("Description/sourceImageInformation/fileName"):
        name.text = ""
    for number, page in zip(_numbers(pages), pages, strict=True):
        child(xml.root, "Layout")[:] = [page]
        yield number, etree.tostring(xml.root, encoding="UTF-8")


def _numbers(pages: list[Node]) -> list[int]:
    """Tesseract counts from 0 and pdfalto from 1. Other tools give every page the same number."""
    stated = [page.get("PHYSICAL_IMG_NR", "").strip().removesuffix(".0") for page in pages]
    numbers = [int(number) for number in stated if number.isdecimal() and len(number) < 7]
    if len(set(numbers)) < len(pages):
        return list(range(1, len(pages) + 1))
    return [number + (0 in numbers) for number in numbers]
