"""METS: which image and which layout file make each page, and in what order."""

from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.markup import Node, Xml, attributes

_BEST_IMAGES = ("MASTER", "ORIGINAL", "MAX", "OCR-D-IMG", "IMG", "IMAGE", "DEFAULT")
_SMALL_IMAGES = ("MIN", "THUMBS", "THUMBNAIL", "THUMBNAILS")


class File(NamedTuple):
    href: str
    group: str
    mime: str


class MetsPage(NamedTuple):
    """The references to one page's files, best first."""

    images: list[str]
    layouts: list[str]


def read_mets(xml: Xml) -> list[MetsPage]:
    files = {node.get("ID"): _file(node) for node in xml.root.iter("file")}
    maps = xml.root.findall("structMap")
    physical = [node for node in maps if node.get("TYPE", "").upper() == "PHYSICAL"]
    divisions = [d for m in (physical or maps)[:1] for d in m.iter("div") if d.findall("fptr")]
    if all(division.get("ORDER", "").isdecimal() for division in divisions):
        divisions.sort(key=lambda division: float(division.get("ORDER", "")))
    if len(divisions) > limits.PAGES_IN_FILE:
        raise InputError(f"{xml.path} has more than the limit of {limits.PAGES_IN_FILE:,} pages.")
    leaves = []
    for division in divisions:
        ids = [node.get("FILEID") for part in division.findall("fptr") for node in part.iter()]
        if missing := [name for name in ids if name and name not in files]:
            raise InputError(
                f"{xml.path} cannot be used: line {division.sourceline}: it points to the file "
                f"{missing[0]!r}, which it does not list."
            )
        leaf = _leaf([files[name] for name in ids if name and files[name].href])
        if leaf.images or leaf.layouts:
            leaves.append(leaf)
    if not leaves:
        raise InputError(f"{xml.path} names no pages in its structMap.")
    return leaves


def _file(node: Node) -> File:
    places = map(attributes, node.findall("FLocat"))
    hrefs = (value for place in places for name, value in place.items() if name.endswith("href"))
    group = next(node.iterancestors())
    use = node.get("USE") or group.get("USE") or group.get("ID", "")
    return File(next(hrefs, "").strip(), use.upper(), node.get("MIMETYPE", "").lower())


def _leaf(files: list[File]) -> MetsPage:
    def image_rank(file: File) -> int:
        if file.group in _BEST_IMAGES:
            return _BEST_IMAGES.index(file.group)
        return len(_BEST_IMAGES) + (file.group in _SMALL_IMAGES)

    def layout_rank(file: File) -> tuple[bool, bool]:
        return "GT" not in file.group, "alto" in f"{file.group} {file.mime} {file.href}".lower()

    suffixes = tuple(images.SUFFIXES)
    scans = [f for f in files if f.mime.startswith("image/") or f.href.lower().endswith(suffixes)]
    # OCR-D appends each step's output, so of two layouts the later is the fuller.
    layouts = [f for f in files[::-1] if f.mime.endswith("xml") or f.href.lower().endswith(".xml")]
    return MetsPage(
        [file.href for file in sorted(scans, key=image_rank)],
        [file.href for file in sorted(layouts, key=layout_rank)],
    )
