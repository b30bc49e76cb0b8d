"""Adding scans, and the layout that comes with them, to a project."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats import layout
from ms_workbench.formats.containers import web
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.markup import read_xml
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import with_values
from ms_workbench.model.page import Origin, Page, Status
from ms_workbench.services.importing import pairing
from ms_workbench.services.importing.naming import named_leaves
from ms_workbench.services.importing.source_page import SourcePage
from ms_workbench.services.importing.sources import Finder
from ms_workbench.services.importing.volume_layouts import divide_layouts
from ms_workbench.storage.project import Project, Scan
from ms_workbench.storage.provenance import SeenLayout, remember_layouts, seen_layouts


def import_sources(project: Project, sources: Sequence[str | Path], job: Job) -> list[str]:
    """Add every page that the project lacks, and give their names."""
    problems_before = len(job.problems)
    known = [entry.name for entry in project.entries()]
    leaves, layouts = _survey(project, sources, known, job)
    added = _take_all(project, leaves, layouts, set(known), job)
    if not added and not (leaves.keys() | layouts.keys()).intersection(known):
        problems = job.problems[problems_before:]
        cause = "No images were found there."
        if problems:
            cause = (
                problems[0] if len(problems) == 1 else f"First of {len(problems)}: {problems[0]}"
            )
        raise InputError(f"Nothing was imported from {', '.join(map(str, sources))}. {cause}")
    return added


def _survey(
    project: Project, sources: Sequence[str | Path], known: list[str], job: Job
) -> tuple[dict[str, SourcePage], dict[str, list[Path]]]:
    """The leaves by page name, and the XML files that may describe each page, new or known."""
    finder = Finder(project, job)
    for source in sources:
        try:
            finder.add(source)
        except InputError as error:
            if len(sources) == 1:
                raise
            job.problem(str(error))
    parts = project.folder / "images" / "layouts"
    found, loose_xml = divide_layouts(finder.leaves, finder.loose_xml, parts, job)
    leaves = named_leaves(project, pairing.pair_by_place(found, project.folder), job)
    layouts = {name: list(leaf.layouts) for name, leaf in leaves.items() if leaf.layouts}
    paired = {file for files in layouts.values() for file in files}
    stems = {name: name for name in known} | {name: leaf.name for name, leaf in leaves.items()}
    loose = [file for file in loose_xml if file not in paired]
    for name, files in pairing.pair_by_name(loose, stems, job).items():
        if name in layouts and name not in known:
            job.on_message(f"{files[0]} was not imported: page {name} has {layouts[name][0]}.")
        layouts.setdefault(name, []).extend(files)
    return leaves, layouts


def _take_all(
    project: Project,
    leaves: dict[str, SourcePage],
    layouts: dict[str, list[Path]],
    known: set[str],
    job: Job,
) -> list[str]:
    names, added = list(leaves | layouts), []
    for done, name in enumerate(names):
        job.progress("Importing page", done, len(names))
        try:
            if name in known:
                remote = _remote_layouts(leaves[name]) if name in leaves else []
                _add_late_layout(project, name, remote + layouts.get(name, []), job)
                if (
                    name in leaves
                    and (fetch := leaves[name].fetch)
                    and not project.scan(name).path.exists()
                ):
                    fetch()
            else:
                _add_page(project, name, leaves[name], layouts.get(name, []), job)
                added.append(name)
        except web.ServerDown as error:
            if str(error) not in job.problems:
                job.problem(str(error))
        except InputError as error:
            job.problem(str(error))
    return added


def _add_page(project: Project, name: str, leaf: SourcePage, files: list[Path], job: Job) -> None:
    scan = Scan(
        leaf.fetch() if leaf.fetch and not leaf.file.exists() else leaf.file,
        leaf.frame,
        canvas=leaf.canvas,
    )
    if not _is_unicode(name + str(scan.path)):
        raise InputError(f"The name of {scan.path} is in an unknown encoding. Rename it.")
    facts, scan = images.image_facts(scan.path, scan.frame), scan.current()
    blank = Page(name=name, width=facts.width, height=facts.height, dpi=facts.dpi)
    remote = _remote_layouts(leaf)
    seen = [SeenLayout.of(project, file) for file in remote + files]
    try:
        page = _laid_out(blank, scan, remote + files, job)
    except InputError as error:
        if not remote:
            raise InputError(f"{error} The page {name} was not added.") from error
        # Nobody can mend a library's file.
        job.problem(f"{error} The page {name} was added without it.")
        page = None
    with project.store.transaction(write=True):
        project.add_page(page or blank, scan)
        remember_layouts(project, name, seen)


def _remote_layouts(leaf: SourcePage) -> list[Path]:
    return leaf.fetch_layout() if leaf.fetch_layout else []


def _is_unicode(name: str) -> bool:
    return name.encode(errors="ignore").decode() == name


def _laid_out(blank: Page, scan: Scan, files: list[Path], job: Job) -> Page | None:
    """The page as the first of the files that is PAGE or ALTO describes it."""
    for file in files:
        if layout.is_layout(xml := read_xml(file)):
            page, notices = layout.fitted(
                xml, blank, scan.path if scan.is_whole else None, scan.frame
            )
            for notice in notices:
                job.on_message(notice)
            return page
        job.on_message(f"{file} is neither PAGE nor ALTO, and was not imported.")
    return None


def _add_late_layout(project: Project, name: str, files: list[Path], job: Job) -> None:
    """Each file is considered once, so that opening the folder again does not undo an undo."""
    before = seen_layouts(project, name) if files else []
    now = {file: SeenLayout.of(project, file) for file in files}
    fresh = [file for file in now if not any(map(now[file].is_same, before))]
    if not fresh:
        return
    page = project.page(name)
    blank = Page(name=name, width=page.width, height=page.height, dpi=page.dpi)
    if described := _laid_out(blank, project.scan(name), fresh, job):
        project.edit("Import layout", {name: partial(_unless_worked_on, described)})
        if project.page(name).regions != described.regions:
            job.on_message(f"{fresh[0]} was not imported: it would replace work on page {name}.")
    remember_layouts(project, name, list(now.values()))


def _unless_worked_on(described: Page, now: Page) -> Page:
    if _holds_work(now):
        return now
    catalogue = with_values(described.catalogue, now.catalogue)
    return replace(described, catalogue=catalogue, scribbles=now.scribbles)


def _holds_work(page: Page) -> bool:
    return page.status is not Status.NEW or any(
        element.origin is not Origin.AUTOMATIC or element.tags or element.note
        for element in page.elements
    )
