"""Finding the pages in folders, PDF, ZIP and METS files and IIIF manifests."""

import hashlib
import io
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

from ms_workbench.errors import Cancelled, InputError
from ms_workbench.files import replacing
from ms_workbench.formats import layout, limits
from ms_workbench.formats.containers import iiif, mets, web, zips
from ms_workbench.formats.images import pdf
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.markup import read_document, read_xml
from ms_workbench.formats.names import is_file, safe_name
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.walking import files_under
from ms_workbench.storage.project import Project


@dataclass(frozen=True)
class SourcePage:
    """A page that a source offers."""

    name: str
    file: Path
    """Its image. Where that has yet to be made, the suffix is a guess."""
    frame: int = 0
    fetch: Callable[[], Path] | None = None
    """Extracts or downloads the image."""
    layouts: tuple[Path, ...] = ()
    """XML files that may describe it, likeliest first."""
    home: Path | None = None
    """The folder in which to look for its XML."""


class Finder:
    """Collects the leaves of all sources, and the XML files that lie among them."""

    def __init__(self, project: Project, job: Job) -> None:
        self.leaves: list[SourcePage] = []
        self.loose_xml: list[Path] = []
        self._project = project
        self._images = project.folder / "images"
        self._job = job

    def add(self, source: str | Path) -> None:
        if web.is_address(str(source)):
            content = io.BytesIO()
            web.download(str(source), content, limits.DOCUMENT_BYTES, self._pause)
            return self._add_manifest(content.getvalue(), str(source))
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
            self._add_manifest(read_document(path), str(path))
        elif suffix in (".xml", ".mets"):
            self._add_xml(path)
        else:
            raise InputError(f"{source} is not an image, PDF, ZIP, XML file or IIIF manifest.")

    def _add_folder(self, folder: Path, *, unpacked: bool = False) -> None:
        files = files_under(folder, self._job, self._project.folder)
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
        frames = images.page_frames(file) if file.suffix.lower() in (".tif", ".tiff") else [0]
        for number, frame in enumerate(frames, 1):
            name = _numbered(file.stem, number, len(frames))
            self.leaves.append(SourcePage(name, file, frame, home=file.parent))

    def _add_pdf(self, file: Path) -> None:
        count = pdf.page_count(file)
        with file.open("rb") as opened:
            content = b"%d %b" % (file.stat().st_size, opened.read(2**20))
        folder = self._folder_for(file.stem, content)
        for number in range(count):
            name = _numbered(safe_name(file.stem), number + 1, count)
            fetch = partial(pdf.extract_page, file, number, folder / name)
            self.leaves.append(
                SourcePage(name, folder / f"{name}.jpg", fetch=fetch, home=file.parent)
            )

    def _add_zip(self, file: Path) -> None:
        progress = partial(self._job.progress, "Unpacking file")
        folder = zips.unpack(file, self._images, progress, self._job.problem)
        if not folder.exists():
            raise InputError(f"{file} holds no images, PDF or XML files.")
        self._add_folder(folder, unpacked=True)

    def _add_xml(self, file: Path) -> None:
        xml = read_xml(file)
        if xml.root.tag == "mets":
            self._add_mets(file, mets.read_mets(xml), None)
        elif layout.is_layout(xml):
            self.loose_xml.append(file)
        else:
            raise InputError(f"{file} is neither METS, PAGE nor ALTO.")

    def _add_folder_mets(self, file: Path, folder: Path) -> set[Path]:
        xml = read_xml(file)
        return (
            self._add_mets(file, mets.read_mets(xml), folder) if xml.root.tag == "mets" else set()
        )

    def _add_mets(self, file: Path, pages: list[mets.MetsPage], within: Path | None) -> set[Path]:
        """Gives the files that it accounts for.

        One that was only come across in a folder may reach neither outside that nor the network.
        """
        listed = {file}
        remote = self._folder_for(file.stem, repr([page.images for page in pages]).encode())
        for number, page in enumerate(pages, 1):
            scans, layouts = (_local_files(hrefs, file.parent, within) for hrefs in page)
            addresses = [] if within else list(filter(web.is_address, page.images))
            if page.layouts and not layouts and not any(map(web.is_address, page.layouts)):
                self._job.on_message(f"{file} names {page.layouts[0]}, which is not there.")
            if scans:
                scan = scans[0]
                self.leaves.append(SourcePage(scan.stem, scan, layouts=layouts, home=scan.parent))
                listed.update(scans, layouts)
            elif addresses:
                leaf = self._remote(remote, number, PurePosixPath(addresses[0]).stem, addresses)
                self.leaves.append(replace(leaf, layouts=layouts))
            elif not within:
                self.loose_xml += layouts[:1]
                if page.images:
                    self._job.problem(f"{file} names {page.images[0]}, which is not there.")
        return listed

    def _add_manifest(self, content: bytes, name: str) -> None:
        canvases = iiif.read_manifest(content, name)
        # Named after the first image, so that a manifest which has grown still resumes.
        first = next((canvas.addresses for canvas in canvases if canvas.addresses), None)
        folder = self._folder_for("iiif", ascii(first).encode())
        for number, canvas in enumerate(canvases, 1):
            if not canvas.addresses:
                self._job.problem(f"{name}: canvas {number} has no image.")
                continue
            self.leaves.append(self._remote(folder, number, canvas.label, canvas.addresses))

    def _remote(
        self, folder: Path, number: int, label: str, addresses: Sequence[str]
    ) -> SourcePage:
        name = safe_name(f"{number:04}_{label}".rstrip("_"), 80)
        suffix = PurePosixPath(addresses[0]).suffix.lower()
        file = folder / (name + (suffix if suffix in images.SUFFIXES else ".jpg"))
        return SourcePage(name, file, fetch=partial(self._download, addresses, file))

    def _download(self, addresses: Sequence[str], file: Path) -> Path:
        try:
            with replacing(file) as temporary:
                with temporary.open("wb") as opened:
                    web.download(addresses[0], opened, limits.IMAGE_BYTES, self._pause)
                try:
                    images.check_pixels(temporary)
                except InputError as error:
                    raise InputError(str(error).replace(str(temporary), addresses[0])) from error
        except InputError as error:
            if isinstance(error, web.Unavailable) or len(addresses) == 1:
                raise
            return self._download(addresses[1:], file)
        return file

    def _pause(self, seconds: float) -> None:
        if self._job.cancel.wait(seconds):
            raise Cancelled

    def _folder_for(self, label: str, content: bytes) -> Path:
        return self._images / f"{safe_name(label, 60)}-{hashlib.sha256(content).hexdigest()[:8]}"


def _numbered(stem: str, number: int, count: int) -> str:
    return f"{stem}_{number:04}" if count > 1 else stem


def _local_files(hrefs: list[str], folder: Path, within: Path | None) -> tuple[Path, ...]:
    files = []
    for href in hrefs:
        name = href.removeprefix("file://").removeprefix("file:").replace("\\", "/")
        for spelling in (name, unquote(name)):
            file = Path(os.path.normpath(folder / spelling))
            if (within is None or file.is_relative_to(within)) and is_file(file):
                files.append(file)
                break
    return tuple(files)
