"""ALTO files that describe a whole volume, as Tesseract and pdfalto write them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.formats.alto.pages import split_pages
from ms_workbench.formats.markup import parse_xml, read_document
from ms_workbench.formats.names import folded, safe_name
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.source_page import SourcePage, folder_for, numbered

_PAGE = re.compile(rb"<(?:\w+:)?Page[\s>/]")


def divide_layouts(
    pages: Sequence[SourcePage], files: Sequence[Path], into: Path, job: Job
) -> tuple[list[SourcePage], list[Path]]:
    """Split each XML file of several pages into files beneath `into`, and give them to the pages.

    Returns the pages, and the XML files that are still to be paired.
    """
    pages, unpaired = list(pages), []
    names = {folded(page.name) for page in pages}
    listed = {file for page in pages for file in page.layouts}
    for file in dict.fromkeys(files):
        job.progress("Looking through folder", 0, 1)
        # Most files are named after one scan, and need not be opened here.
        is_one_page = file in listed or folded(file.name.partition(".")[0]) in names
        parts = {} if is_one_page or folded(file.stem) in names else _split(file, into)
        if not parts:
            unpaired.append(file)
            continue
        volume = _pages_of(file, pages, len(parts), job)
        for number, part in parts.items():
            if number <= len(volume):
                page = pages[volume[number - 1]]
                pages[volume[number - 1]] = replace(page, layouts=(*page.layouts, part))
            else:
                unpaired.append(part)
    return pages, unpaired


def _split(file: Path, into: Path) -> dict[int, Path]:
    """The file of each page, by its number from 1. Empty unless it is ALTO of several pages."""
    try:
        content = read_document(file)
        if len(_PAGE.findall(content.replace(b"\0", b""))) < 2:
            return {}
        xml = parse_xml(content, file)
    except InputError:
        return {}  # pairing will report it
    folder, stem, parts = folder_for(into, file.stem, content), _stem(file), {}
    for number, part in split_pages(xml):
        parts[number] = folder / f"{numbered(safe_name(stem), number, 2)}.xml"
        if not parts[number].exists():
            with replacing(parts[number]) as temporary:
                temporary.write_bytes(part)
    return parts


def _stem(file: Path) -> str:
    return re.sub(r"(\.(alto|pdf|tiff?))+$", "", file.stem, flags=re.IGNORECASE)


def _pages_of(file: Path, pages: Sequence[SourcePage], count: int, job: Job) -> list[int]:
    """The positions of the volume's pages: those of the nearest TIFF or PDF of the file's name."""
    stems = "|".join(re.escape(folded(stem)) for stem in (_stem(file), safe_name(_stem(file))))
    for home in (file.parent, file.parent.parent):
        here = [n for n, page in enumerate(pages) if page.home == home]
        named = [n for n in here if re.fullmatch(rf"({stems})_\d{{4,}}", folded(pages[n].name))]
        if len({pages[n].name for n in named}) == len(named) > 0:
            return named
        if len(here) == count:
            job.on_message(
                f"The {count} pages of {file} were given to the scans in {home}, in order."
            )
            return here
    return []
