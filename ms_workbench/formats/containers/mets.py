"""METS: which image and which layout file make each page, and in what order."""

from collections.abc import Iterator
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.markup import Node, Xml, attributes, strip_namespace
from ms_workbench.formats.ranking import ranked

_BEST_IMAGES = ("MASTER", "ORIGINAL", "MAX", "OCR-D-IMG", "IMG", "IMAGE", "DEFAULT")
_SMALL_IMAGES = ("MIN", "THUMBS", "THUMBNAIL", "THUMBNAILS")


class _File(NamedTuple):
    href: str
    group: str
    mime: str


class MetsPage(NamedTuple):
    """The references to one page's files, best first."""

    images: list[str]
    layouts: list[str]


def records(xml: Xml) -> list[Node]:
    """The file's METS documents: itself, or those in an OAI-PMH or SRU answer."""
    found = [xml.root] if xml.root.tag == "mets" else list(xml.root.iterfind(".//{*}mets"))
    for record in found:
        strip_namespace(record)
    return found


def volumes(record: Node) -> list[str]:
    """The METS files that one without pages of its own points to, as for a work in volumes."""
    if record.find(".//fptr") is not None:
        return []
    return list(filter(None, map(_href, record.iter("mptr"))))


def read_mets(record: Node, name: str) -> list[MetsPage]:
    files = {node.get("ID"): _file(node) for node in record.iter("file")}
    maps = [node for node in record.iter("structMap") if node.find(".//fptr") is not None]
    physical = [node for node in maps if node.get("TYPE", "").upper() == "PHYSICAL"]
    pages: dict[Node, MetsPage] = {}
    for division in (d for chosen in (physical or maps)[:1] for d in _in_order(chosen)):
        ids = [node.get("FILEID") for part in division.findall("fptr") for node in part.iter()]
        if missing := [file for file in ids if file and file not in files]:
            raise InputError(
                f"{name} cannot be used: line {division.sourceline}: it points to the file "
                f"{missing[0]!r}, which it does not list."
            )
        page = _page([files[file] for file in ids if file and files[file].href])
        # The files of a division that holds pages are the whole book's: a PDF, a title image.
        if (page.images or page.layouts) and division.find("div//fptr") is None:
            pages[division] = page
        if len(pages) > limits.PAGES_IN_FILE:
            raise InputError(f"{name} has more than the limit of {limits.PAGES_IN_FILE:,} pages.")
    if not pages:
        raise InputError(f"{name} names no pages in its structMap.")
    # ORDER either counts through the whole book, or starts again in each of its parts.
    orders = set(map(_order, pages))
    is_global = None not in orders and len(orders) == len(pages)
    return [pages[d] for d in sorted(pages, key=lambda d: is_global and (_order(d) or 0))]


def _order(division: Node) -> float | None:
    order = division.get("ORDER", "").strip()
    return float(order) if order.isdecimal() else None


def _in_order(parent: Node) -> Iterator[Node]:
    for division in ranked(parent.findall("div"), _order):
        yield division
        yield from _in_order(division)


def _href(node: Node) -> str:
    """METS 2 calls it LOCREF."""
    found = (value for name, value in attributes(node).items() if name.endswith(("href", "LOCREF")))
    return next(found, "").strip()


def _file(node: Node) -> _File:
    uses = [node.get("USE"), *(group.get("USE") for group in node.iterancestors("fileGrp"))]
    use = next(filter(None, uses), next(node.iterancestors()).get("ID", ""))
    href = next(filter(None, map(_href, node.findall("FLocat"))), "")
    return _File(href, use.upper(), node.get("MIMETYPE", "").lower())


def _page(files: list[_File]) -> MetsPage:
    def image_rank(file: _File) -> int:
        if file.group in _BEST_IMAGES:
            return _BEST_IMAGES.index(file.group)
        return len(_BEST_IMAGES) + (file.group in _SMALL_IMAGES)

    def layout_rank(file: _File) -> tuple[bool, bool]:
        return "GT" not in file.group, "alto" in f"{file.group} {file.mime} {file.href}".lower()

    suffixes = tuple(images.SUFFIXES)
    scans = [f for f in files if f.mime.startswith("image/") or f.href.lower().endswith(suffixes)]
    # OCR-D appends each step's output, so of two layouts the later is the fuller.
    layouts = [f for f in files[::-1] if f.mime.endswith("xml") or f.href.lower().endswith(".xml")]
    return MetsPage(
        [file.href for file in sorted(scans, key=image_rank)],
        [file.href for file in sorted(layouts, key=layout_rank)],
    )
