"""The pages of IIIF manifests and collections, and of METS files that name web addresses."""

import hashlib
import json
import re
import shutil
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath
from typing import Any

import cv2

from ms_workbench.errors import Cancelled, InputError, StoreError
from ms_workbench.files import replacing
from ms_workbench.formats import layout, limits
from ms_workbench.formats.containers import iiif, json_ld, mets, web
from ms_workbench.formats.containers.iiif_images import ImageFetcher
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.markup import Node, parse_xml
from ms_workbench.formats.names import safe_name
from ms_workbench.imaging.pixels import grey
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.source_page import SourcePage, digest, folder_for

_SIGNED = re.compile(r"(?<=[?&])[^=&]*(sig|token|expires|amz-|policy)[^&]*", re.IGNORECASE)
_ADOPTED = ".canvases.json"
"""In a folder that version 0.1 downloaded, whose files are named by position: each one's canvas."""


class RemoteSources:
    """Reads documents at once, and images and layouts only when a page is fetched."""

    def __init__(self, folder: Path, job: Job) -> None:
        """Downloads go beneath `folder`."""
        self._folder, self._job = folder, job
        self._client = web.Client(self._pause)
        self._visited: set[str] = set()

    def from_address(self, address: str) -> list[SourcePage]:
        self._visited = set()
        return self._follow(address, in_collection=False)

    def from_manifest(self, content: bytes, name: str) -> list[SourcePage]:
        self._visited = set()
        return self._iiif(json_ld.parse(content, name), name, in_collection=False)

    def from_volumes(self, members: Sequence[str | dict[str, Any]], name: str) -> list[SourcePage]:
        """A member that fails is reported, and the rest go on."""
        if len(members) + len(self._visited) > limits.DOCUMENTS_IN_COLLECTION:
            raise InputError(
                f"{name} leads to more than the limit of {limits.DOCUMENTS_IN_COLLECTION:,} "
                "volumes. Give those that you need."
            )
        pages = []
        for done, member in enumerate(members):
            self._job.progress("Reading volume", done, len(members))
            try:
                if isinstance(member, dict):
                    pages += self._iiif(member, name, in_collection=True)
                elif member not in self._visited:
                    pages += self._follow(member, in_collection=True)
            except web.ServerDown as error:
                self._job.problem(str(error))
                break
            except RecursionError as error:
                raise InputError(f"{name} nests its collections too deep.") from error
            except InputError as error:
                self._job.problem(str(error))
        return pages

    def mets_page(self, folder: Path, number: int, page: mets.MetsPage) -> SourcePage:
        """For a page with at least one image at a web address."""
        addresses = list(filter(web.is_address, page.images))
        path = PurePosixPath(addresses[0])
        name = _page_name(number, path.stem)
        file = folder / (name + _suffix(addresses[0]))
        fetch = partial(self._download_first, addresses, file)
        return SourcePage(name, file, fetch=fetch, fetch_layout=self.layout_fetcher(page.layouts))

    def layout_fetcher(self, references: Sequence[str]) -> Callable[[], list[Path]] | None:
        addresses = list(filter(web.is_address, references))
        return partial(self._download_layout, addresses) if addresses else None

    def _follow(self, address: str, *, in_collection: bool) -> list[SourcePage]:
        self._visited.add(address)
        content, base = self._client.document(address)
        start = content[:500].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
        if re.search(rb"<(!doctype )?html", start, re.IGNORECASE) or not start.startswith(
            (b"<", b"{")
        ):
            raise InputError(
                f"{address} is neither a IIIF manifest nor a METS file. On a library's page, look "
                "for the IIIF logo. An image, PDF or ZIP file must be downloaded first."
            )
        if start.startswith(b"{"):
            return self._iiif(json_ld.parse(content, address), base, in_collection=in_collection)
        xml = parse_xml(content, Path(), address)
        if not (records := mets.records(xml)):
            refusal = (xml.root.findtext("error") or "").strip()[:200]
            raise InputError(f"{address} holds no METS record. {refusal}".strip())
        if (xml.root.findtext(".//resumptionToken") or "").strip():
            self._job.on_message(f"{address} gives only its first {len(records)} records.")
        return [page for record in records for page in self._mets(record, base)]

    def _mets(self, record: Node, address: str) -> list[SourcePage]:
        """Its references are all web addresses: none may lead to a file on this computer."""
        resolved = partial(web.resolved, address)
        if volumes := mets.volumes(record):
            return self.from_volumes(list(map(resolved, volumes)), address)
        listed = [
            mets.MetsPage(list(map(resolved, page.images)), list(map(resolved, page.layouts)))
            for page in mets.read_mets(record, address)
        ]
        folder = folder_for(self._folder, "mets", repr([page.images for page in listed]).encode())
        pages = []
        for number, page in enumerate(listed, 1):
            if any(map(web.is_address, page.images)):
                pages.append(self.mets_page(folder, number, page))
            else:
                self._job.problem(f"{address}: page {number} has no image at a web address.")
        return pages

    def _iiif(self, document: Any, name: str, *, in_collection: bool) -> list[SourcePage]:
        if iiif.is_collection(document):
            if not (members := iiif.members(document, name)):
                raise InputError(f"{name} is a IIIF collection that lists nothing.")
            return self.from_volumes(members, name)
        manifest = iiif.read_manifest(document, name)
        for notice in manifest.notices:
            self._job.on_message(notice)
        identity = ascii(manifest.id or name).encode()
        folder = folder_for(self._folder, manifest.label or "iiif", identity)
        folder = next(self._folder.glob(f"*-{digest(identity)}"), folder)
        named = {}
        for number, canvas in enumerate(manifest.canvases, 1):
            if canvas.paintings:
                named[_page_name(number, canvas.label)] = canvas
            else:
                self._job.problem(f"{name}: canvas {number} has no image.")
        files = {file.stem.rpartition("-")[2]: file for file in folder.glob("[!.]*")}
        files |= self._adopted(named)
        volume = f"{safe_name(manifest.label or digest(identity), 40)}_" if in_collection else ""
        pages = []
        for label, canvas in named.items():
            key, painting = _canvas_key(canvas), canvas.paintings[0]
            suffix = ".jpg" if painting.services else _suffix(painting.address)
            file = files.setdefault(key, folder / f"{label}-{key}{suffix}")
            page = SourcePage(
                volume + label, file, canvas=canvas.id, service=iiif.whole_address(canvas)
            )
            fetch = partial(self._download_canvas, canvas, page)
            pages.append(
                replace(page, fetch=fetch, fetch_layout=self.layout_fetcher(canvas.layouts))
            )
        return pages

    def _adopted(self, canvases: dict[str, iiif.IiifCanvas]) -> dict[str, Path]:
        """The files of these canvases, by their keys, that version 0.1 has downloaded.

        Volumes share their labels, so one image is fetched again to see whose the files are.
        """
        adopted: dict[str, Path] = {}
        for folder in self._folder.glob("iiif-????????"):
            files = {file.stem: file for file in sorted(folder.glob("[!.]*"))}
            if files and files.keys() <= canvases.keys() and not (folder / _ADOPTED).exists():
                name = list(files)[len(files) // 2]
                with self._fetcher() as fetcher:
                    is_ours = _look_alike(fetcher.canvas(canvases[name]).file, files[name])
                if is_ours:
                    keys = {_canvas_key(canvases[name]): file.name for name, file in files.items()}
                    with replacing(folder / _ADOPTED) as temporary:
                        temporary.write_text(json.dumps(keys))
            with suppress(OSError, ValueError):
                keys = json.loads((folder / _ADOPTED).read_text())
                adopted |= {key: folder / Path(name).name for key, name in keys.items()}
        return adopted

    def _download_canvas(self, canvas: iiif.IiifCanvas, page: SourcePage) -> Path:
        with self._fetcher() as fetcher:
            found = fetcher.canvas(canvas)
            _keep(found.file, page.file)
        if found.offered and found.is_reduced:
            self._job.on_message(
                "Page {} arrived with {} x {} pixels, though the library lists {} x {}. "
                "Its server gives no more.".format(page.name, *found.size, *found.offered)
            )
        return page.file

    def _download_first(self, addresses: Sequence[str], file: Path) -> Path:
        errors: list[InputError] = []
        with self._fetcher() as fetcher:
            for address in addresses:
                try:
                    found = fetcher.file(address)
                except web.Unavailable:
                    raise
                except InputError as error:
                    errors.append(error)
                    continue
                _keep(found.file, file)
                if errors:
                    self._job.on_message(
                        "{} Page {} has a lesser image instead, of {} x {} pixels.".format(
                            errors[0], file.stem, *found.size
                        )
                    )
                return file
        raise errors[0]

    def _download_layout(self, addresses: Sequence[str]) -> list[Path]:
        errors = []
        for address in addresses:
            stem = PurePosixPath(address.partition("?")[0]).stem
            place = folder_for(self._folder / "layouts", stem, ascii(address).encode())
            file = place.with_name(f"{place.name}.xml")
            if file.exists():
                return [file]
            try:
                content = self._client.document(address).content
                if not layout.is_layout(parse_xml(content, file, address)):
                    raise InputError(f"{address} is neither PAGE nor ALTO.")
            except InputError as error:
                errors.append(error)
                continue
            with replacing(file) as temporary:
                temporary.write_bytes(content)
            return [file]
        if (message := f"{errors[0]} The text was not imported.") not in self._job.problems[-1:]:
            self._job.problem(message)
        return []

    @contextmanager
    def _fetcher(self) -> Iterator[ImageFetcher]:
        scratch = self._folder / f".{uuid.uuid4().hex}"
        try:
            scratch.mkdir(parents=True)
            yield ImageFetcher(self._client, scratch)
        except OSError as error:
            raise StoreError(f"{self._folder} could not be written: {error.strerror}.") from error
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _pause(self, seconds: float) -> None:
        if self._job.cancel.wait(seconds):
            raise Cancelled


def _page_name(number: int, label: str) -> str:
    return safe_name(f"{number:04}_{label}".rstrip("_"), 80)


def _suffix(address: str) -> str:
    suffix = PurePosixPath(address).suffix.lower()
    return suffix if suffix in images.SUFFIXES else ".jpg"


def _canvas_key(canvas: iiif.IiifCanvas) -> str:
    """Stays the same when a manifest is reordered, and when a signature in a query is renewed."""
    sources = [p.services[0].base if p.services else p.address for p in canvas.paintings]
    sources = [_SIGNED.sub("", source) if canvas.id else source for source in sources]
    selections = [(p.region, p.rotation, p.target) for p in canvas.paintings]
    return hashlib.sha256(ascii((canvas.id, sources, selections)).encode()).hexdigest()[:12]


def _keep(download: Path, file: Path) -> None:
    with replacing(file) as temporary:
        download.replace(temporary)


def _look_alike(first: Path, second: Path) -> bool:
    greys = [grey(images.read_thumbnail(file, 0, 400)) for file in (first, second)]
    small = [cv2.resize(image, (64, 64), interpolation=cv2.INTER_AREA) for image in greys]
    return bool(cv2.absdiff(*small).max() <= 8)
