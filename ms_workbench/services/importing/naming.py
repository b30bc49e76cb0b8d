"""Which of the pages that sources offer the project already has, and what to call the others."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from ms_workbench.errors import InputError
from ms_workbench.formats.names import folded, safe_name
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.pairing import volume_name
from ms_workbench.services.importing.relinking import known_pages
from ms_workbench.services.importing.source_page import SourcePage
from ms_workbench.storage.exchange import Exchange
from ms_workbench.storage.project import Project
from ms_workbench.storage.scans import Scan, file_hash


def page_names(project: Project, pages: Sequence[SourcePage], job: Job) -> dict[str, SourcePage]:
    """Each page under its name in the project: its stem, with its folder or suffix at a clash."""
    pages = list({(page.file, page.frame): page for page in pages[::-1]}.values())[::-1]
    stems = Counter(folded(page.name) for page in pages)
    siblings = Counter((page.file.parent, folded(page.name)) for page in pages)
    taken = {folded(entry.name) for entry in project.entries()}
    named: dict[str, SourcePage] = {}
    renamed = []
    known = known_pages(project, list(map(_scan_of, pages)), job)
    for page, name in zip(pages, known, strict=True):
        if not (name := name or _exported_as(project, page)):
            stem = folded(page.name)
            for name in _names(page, stems[stem] > 1, siblings[page.file.parent, stem] > 1):
                if folded(name) not in taken and (name == page.name or folded(name) not in stems):
                    renamed += [(page, name)] if name != page.name else []
                    break
        taken.add(folded(name))
        named.setdefault(name, page)
    if renamed:
        more = f" Others named in this way: {len(renamed) - 1}." if len(renamed) > 1 else ""
        page, name = renamed[0]
        job.on_message(
            f"{page.file} shares its name with another page, and is called {name}.{more}"
        )
    return named


def _scan_of(page: SourcePage) -> Scan:
    """Which suffix a PDF's page has depends on what was in it."""
    as_png = page.file.with_suffix(".png")
    path = as_png if page.fetch and as_png.exists() else page.file
    return Scan(path, page.frame, canvas=page.canvas)


def _exported_as(project: Project, page: SourcePage) -> str:
    """The name of the page whose scan an export converted to this image, if there is one."""
    if page.fetch or page.file.suffix != ".png" or not (exchange := Exchange(project)).has_images:
        return ""
    with suppress(InputError):
        if entry := project.entry_with_id(exchange.page_of_image(file_hash(page.file))):
            return entry.name
    return ""


def _names(page: SourcePage, clashes: bool, clashes_in_folder: bool) -> Iterator[str]:
    if not clashes:
        yield page.name
    if clashes_in_folder:
        name = safe_name(f"{page.name}_{page.file.suffix[1:].lower()}")
    else:
        folder = page.file.parent
        volume = folder if volume_name(folder.name) else folder.parent  # as for vol2/images
        name = safe_name(f"{volume.name}_{page.name}")
    yield name
    yield from (f"{name}_{number}" for number in count(2))
