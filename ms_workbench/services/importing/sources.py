"""Finding the pages in folders, PDF, ZIP and METS files and IIIF manifests."""

import os
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path
from unicodedata import normalize
from urllib.parse import unquote

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.formats import layout
from ms_workbench.formats.containers import mets, web, zips
from ms_workbench.formats.images import pdf, tiff
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.markup import Node, read_document, read_xml
from ms_workbench.formats.names import is_file, safe_name
from ms_workbench.jobs.job import Job
from ms_workbench.services.exporting.manifest import ExportManifest
from ms_workbench.services.importing.remote_sources import RemoteSources
from ms_workbench.services.importing.source_page import SourcePage, folder_for, numbered
from ms_workbench.services.importing.walking import files_under
from ms_workbench.storage.project import Project

_OBLONG = 1.05  # a ratio of a pixel's sides that shows


class Finder:
    """Collects the leaves of all sources, and the XML files that lie among them."""

    def __init__(self, project: Project, job: Job) -> None:
        self.leaves: list[SourcePage] = []
        self.loose_xml: list[Path] = []
        self.exports: list[ExportManifest] = []
        self._project = project
        self._images = project.folder / "images"
        self._job = job
        self._remote = RemoteSources(self._images, job)

    def add(self, source: str | Path) -> None:
        if web.is_address(str(source)):
            self.leaves += self._remote.from_address(str(source).strip())
            return
        path = Path(source)
        if not path.exists():
            raise InputError(f"{source} does not exist.")
        path = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
        suffix = path.suffix.lower()
        if path.is_dir():
            self._add_folder(path)
        elif suffix in images.SUFFIXES or suffix == ".pdf":
            self._add_scan(path)
        elif suffix == ".zip":
            self._add_zip(path)
        elif suffix in (".json", ".jsonld", ""):
            self.leaves += self._remote.from_manifest(read_document(path), str(path))
        elif suffix in (".xml", ".mets"):
            self._add_xml(path)
        else:
            raise InputError(f"{source} is not an image, PDF, ZIP, XML file or IIIF manifest.")

    def _add_folder(self, folder: Path, *, unpacked: bool = False) -> None:
        files = files_under(folder, self._job, self._project, self.exports.append)
        before, listed = len(self.leaves), set()
        for file in files:
            if file.suffix.lower() == ".xml" and "mets" in file.stem.lower():
                listed |= self._attempt(partial(self._add_folder_mets, file, folder)) or set()
        for file in files:
            suffix = file.suffix.lower()
            if file in listed:
                continue
            if suffix in images.SUFFIXES or suffix == ".pdf":
                self._attempt(partial(self._add_scan, file))
            elif suffix == ".xml":
                self.loose_xml.append(file)
        # Beside scans, a ZIP file is mostly the one that they were unpacked from.
        if len(self.leaves) == before and not unpacked:
            for file in files:
                if file.suffix.lower() == ".zip":
                    self._attempt(partial(self._add_zip, file))

    def _attempt(self, step: Callable[[], set[Path] | None]) -> set[Path] | None:
        try:
            return step()
        except InputError as error:
            self._job.problem(str(error))
            return None

    def _add_scan(self, file: Path) -> None:
        if file.suffix.lower() == ".pdf":
            return self._add_pdf(file)
        if file.suffix.lower() not in (".tif", ".tiff"):
            return self.leaves.append(SourcePage(file.stem, file, home=file.parent))
        frames = images.page_frames(file)
        if tiff.is_tiff(file) and tiff.is_cut_short(file):
            self._job.problem(f"{file} is cut short or damaged after its page {len(frames)}.")
        for number, frame in enumerate(frames, 1):
            page = SourcePage(
                numbered(file.stem, number, len(frames)), file, frame, home=file.parent
            )
            self.leaves.append(page if (file, frame) in self._known else self._squared(page))

    @cached_property
    def _known(self) -> set[tuple[Path, int]]:
        return {(scan.path, scan.frame) for scan in self._project.scans().values()}

    def _squared(self, page: SourcePage) -> SourcePage:
        """A fax has oblong pixels. Its page gets a stretched copy, which looks as in a viewer."""
        try:
            aspect = images.image_facts(page.file, page.frame).pixel_aspect
        except InputError:
            return page  # adding the page will report it
        if 1 / _OBLONG < aspect < _OBLONG:
            return page
        target = self._folder_for_pages_of(page.file) / f"{safe_name(page.name)}.png"

        def fetch() -> Path:
            with replacing(target) as temporary:
                images.write_stretched(temporary, page.file, page.frame)
            return target

        return replace(page, file=target, frame=0, fetch=fetch)

    def _folder_for_pages_of(self, file: Path) -> Path:
        with file.open("rb") as opened:
            content = b"%d %b" % (file.stat().st_size, opened.read(2**20))
        return folder_for(self._images, file.stem, content)

    def _add_pdf(self, file: Path) -> None:
        count, folder = pdf.page_count(file), self._folder_for_pages_of(file)
        for number in range(count):
            name = numbered(safe_name(file.stem), number + 1, count)
            fetch = partial(pdf.extract_page, file, number, folder / name)
            self.leaves.append(
                SourcePage(name, folder / f"{name}.jpg", fetch=fetch, home=file.parent)
            )

    def _add_zip(self, file: Path) -> None:
        progress = partial(self._job.progress, "Unpacking file")
        folder = zips.unpack(file, self._images, progress, self._job.problem, self._job.on_message)
        if not folder.exists():
            raise InputError(f"{file} holds no images, PDF or XML files.")
        self._add_folder(folder, unpacked=True)

    def _add_xml(self, file: Path) -> None:
        xml = read_xml(file)
        if layout.is_layout(xml):
            self.loose_xml.append(file)
        elif records := mets.records(xml):
            for record in records:
                self._add_mets(file, record, None)
        else:
            raise InputError(f"{file} is neither METS, PAGE nor ALTO.")

    def _add_folder_mets(self, file: Path, folder: Path) -> set[Path]:
        records = mets.records(read_xml(file))
        return {listed for record in records for listed in self._add_mets(file, record, folder)}

    def _add_mets(self, file: Path, record: Node, within: Path | None) -> set[Path]:
        """Gives the files that it accounts for.

        One that was only come across in a folder may reach neither outside that nor the network.
        """
        listed = {file}
        if volumes := mets.volumes(record):
            if not within:
                self._add_volumes(file, volumes)
            return listed
        pages = mets.read_mets(record, str(file))
        remote = folder_for(self._images, file.stem, repr([p.images for p in pages]).encode())
        unfetched = 0
        for number, page in enumerate(pages, 1):
            scans, layouts = (_local_files(hrefs, file.parent, within) for hrefs in page)
            has_remote_scan = not scans and any(map(web.is_address, page.images))
            fetch_layout = None if layouts else self._remote.layout_fetcher(page.layouts)
            if page.layouts and not layouts and not fetch_layout:
                self._job.on_message(f"{file} names {page.layouts[0]}, which is not there.")
            if within:
                unfetched += has_remote_scan or bool(fetch_layout)
                has_remote_scan, fetch_layout = False, None
            if scans:
                if scans[0] not in listed:
                    self._add_mets_scan(scans[0], layouts, fetch_layout)
                listed.update(scans, layouts)
            elif has_remote_scan:
                leaf = self._remote.mets_page(remote, number, page)
                self.leaves.append(replace(leaf, layouts=layouts, fetch_layout=fetch_layout))
            elif not within:
                self.loose_xml += layouts[:1]
                if page.images:
                    self._job.problem(f"{file} names {page.images[0]}, which is not there.")
        if unfetched:
            self._job.on_message(
                f"{file} names images or text on the web, for {unfetched} of its pages. "
                "To fetch them, import that file itself."
            )
        return listed

    def _add_mets_scan(
        self, scan: Path, layouts: tuple[Path, ...], fetch_layout: Callable[[], list[Path]] | None
    ) -> None:
        before = len(self.leaves)
        self._attempt(partial(self._add_scan, scan))
        if len(self.leaves) == before + 1:
            self.leaves[-1] = replace(self.leaves[-1], layouts=layouts, fetch_layout=fetch_layout)
        else:
            self.loose_xml += layouts[:1]

    def _add_volumes(self, file: Path, references: list[str]) -> None:
        for reference in references:
            if web.is_address(reference):
                self.leaves += self._remote.from_volumes([reference], str(file))
            elif not (found := _local_files([reference], file.parent, None)):
                self._job.problem(f"{file} names {reference}, which is not there.")
            else:
                for record in mets.records(read_xml(found[0])):
                    if not mets.volumes(record):
                        self._add_mets(found[0], record, None)


def _local_files(hrefs: list[str], folder: Path, within: Path | None) -> tuple[Path, ...]:
    files = []
    for href in hrefs:
        name = href.removeprefix("file://").removeprefix("file:").replace("\\", "/")
        # macOS stores accents apart from their letters, and copies keep them so.
        forms = (normalize(form, text) for text in (name, unquote(name)) for form in ("NFC", "NFD"))
        for spelling in dict.fromkeys((name, unquote(name), *forms)):
            file = Path(os.path.normpath(folder / spelling))
            if (within is None or file.is_relative_to(within)) and is_file(file):
                files.append(file)
                break
    return tuple(files)
