"""Adding scans, and the layout that comes with them, to a project."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats.containers import web
from ms_workbench.formats.images import reading as images
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Page
from ms_workbench.services.importing.layout_files import LayoutImport
from ms_workbench.services.importing.naming import page_names
from ms_workbench.services.importing.own_exports import OwnExports
from ms_workbench.services.importing.pairing import PageLayouts, Pairing, PairingTarget
from ms_workbench.services.importing.source_page import SourcePage, numbered
from ms_workbench.services.importing.sources import Finder
from ms_workbench.services.importing.volume_layouts import divide_layouts
from ms_workbench.storage.project import Project
from ms_workbench.storage.provenance import SeenLayout, remember_layouts
from ms_workbench.storage.scans import Scan


def import_sources(
    project: Project, sources: Sequence[str | Path], job: Job, files: LayoutImport | None = None
) -> list[str]:
    """Add every page that the project lacks, and give their names.

    Pages that it has take what is new in their files. `files` collects what awaits a choice.
    """
    problems_before, files = len(job.problems), files or LayoutImport(project)
    known, exports = {entry.name for entry in project.entries()}, OwnExports(project)
    offered, loose_xml = _find(project, sources, exports, job)
    pages = page_names(project, offered, job)
    layouts = _pair(project, pages, loose_xml, job)
    added, names = [], list(pages | layouts)
    for done, name in enumerate(names):
        job.progress("Importing page", done, len(names))
        try:
            if name in known:
                _refresh_page(project, name, pages.get(name), layouts.get(name), files, job)
            else:
                _add_page(project, name, pages[name], layouts.get(name), files, job)
                added.append(name)
        except InputError as error:
            if not (isinstance(error, web.ServerDown) and str(error) in job.problems):
                job.problem(str(error))
    for returned in exports.with_text(job):
        try:
            files.take_back(*returned, job)
        except InputError as error:
            job.problem(str(error))
    files.report(job)
    if not (added or known.intersection(names) or exports.files):
        problems = job.problems[problems_before:] or ["No images were found there."]
        cause = f"First of {len(problems)}: " * (len(problems) > 1) + problems[0]
        raise InputError(f"Nothing was imported from {', '.join(map(str, sources))}. {cause}")
    return added


def _find(
    project: Project, sources: Sequence[str | Path], exports: OwnExports, job: Job
) -> tuple[list[SourcePage], list[Path]]:
    """The pages that the sources offer, and the XML files among them. Exports are set apart."""
    finder = Finder(project, job)
    for source in sources:
        try:
            if web.is_address(str(source)) or not exports.add_source(Path(source)):
                finder.add(source)
        except InputError as error:
            if len(sources) == 1:
                raise
            job.problem(str(error))
    for manifest in finder.exports:
        exports.add(manifest, manifest.folder)
    pages = [
        replace(page, layouts=tuple(file for file in page.layouts if file not in exports.files))
        for page in finder.leaves
        if page.file not in exports.files
    ]
    loose_xml = [file for file in finder.loose_xml if file not in exports.files]
    return divide_layouts(pages, loose_xml, project.folder / "images" / "layouts", job)


def _pair(
    project: Project, pages: dict[str, SourcePage], loose_xml: list[Path], job: Job
) -> dict[str, PageLayouts]:
    """The XML files that may describe each page, new or known."""
    scans, exports = project.scans(), OwnExports(project)
    offered = [PairingTarget(n, p.name, p.home or p.file.parent, p.file) for n, p in pages.items()]
    books = {scan.path for scan in scans.values() if scan.frame}
    others = []
    for name, scan in scans.items():
        path, frame = scan.path, scan.frame
        if name in pages and pages[name].file.with_suffix(path.suffix) == path:
            continue
        stem = numbered(path.stem, frame + 1, 2) if path in books else path.stem
        others.append(PairingTarget(name, stem, path.parent, path))

    def shows(target: PairingTarget, image: Path) -> bool:
        with suppress(InputError):
            scan = scans.get(target.page) or Scan(target.image, pages[target.page].frame)
            scan = scan if scan.perceptual_hash else Scan.of(scan.path, scan.frame)
            return scan.looks_like(Scan.of(image))
        return False

    pairing = Pairing(offered + others, project.folder / "images", shows)
    listed = {file for page in pages.values() for file in page.layouts}
    beside = pairing.beside(target for target in offered if pages[target.page].home)
    unasked = {file for file in set(beside) - set(loose_xml) if not exports.add_source(file)}
    found = dict.fromkeys([*loose_xml, *(file for file in beside if file in unasked)])
    layouts = pairing.pair([file for file in found if file not in listed], unasked, job)
    for name, page in pages.items():
        if page.layouts:
            layouts.setdefault(name, PageLayouts()).put_first(page.layouts)
    return layouts


def _with_remote(page: SourcePage | None, layouts: PageLayouts | None) -> tuple[PageLayouts, bool]:
    """The page's files with those at a web address, and whether it has any of these."""
    layouts = layouts or PageLayouts()
    remote = page.fetch_layout() if page and page.fetch_layout else []
    layouts.put_first(remote)
    return layouts, bool(remote)


def _refresh_page(
    project: Project,
    name: str,
    page: SourcePage | None,
    layouts: PageLayouts | None,
    files: LayoutImport,
    job: Job,
) -> None:
    if page and page.fetch and not project.scan(name).path.exists():
        page.fetch()
    if page and layouts and (scan := project.scan(name)).path == page.file and page.file.exists():
        scan.check()  # the XML beside a changed scan is of that picture, and waits for its adoption
    files.take_new(name, _with_remote(page, layouts)[0], job)


def _add_page(
    project: Project,
    name: str,
    source: SourcePage,
    layouts: PageLayouts | None,
    files: LayoutImport,
    job: Job,
) -> None:
    path = source.fetch() if source.fetch and not source.file.exists() else source.file
    if not _is_unicode(name + str(path)):
        raise InputError(f"The name of {path} is in an unknown encoding. Rename it.")
    scan = replace(Scan.of(path, source.frame), canvas=source.canvas, service=source.service)
    dpi = images.image_facts(path, source.frame).dpi
    page = Page(name=name, width=scan.width, height=scan.height, dpi=dpi)
    layouts, is_remote = _with_remote(source, layouts)
    try:
        files.add_page(page, scan, layouts, job)
    except InputError as error:
        if not is_remote:
            raise InputError(f"{error} The page {name} was not added.") from error
        # Nobody can mend a library's file.
        job.problem(f"{error} The page {name} was added without it.")
        with project.store.transaction(write=True):
            project.add_page(page, scan)
            remember_layouts(
                project, name, [SeenLayout.of(project, file) for file in layouts.ranks]
            )


def _is_unicode(name: str) -> bool:
    return name.encode(errors="ignore").decode() == name
