"""Where a method's index lies in the cache: a file for each page, the model, and the graph."""

import hashlib
from collections.abc import Callable, Collection
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from ms_workbench.errors import StoreError
from ms_workbench.files import replacing
from ms_workbench.imaging.packing import DAMAGE
from ms_workbench.search.descriptors.registry import describer_named
from ms_workbench.search.index import memory as stored
from ms_workbench.search.index.memory import IndexModel, NeighbourGraph
from ms_workbench.search.index.page_index import PageIndex
from ms_workbench.search.lines.frames import encoder_mark
from ms_workbench.storage.project import Project, Scan

T = TypeVar("T")


def model_name(method: str) -> str:
    return f"search-{method}-{describer_named(method).version}-{encoder_mark()}"


def page_file(folder: Path, name: str) -> Path:
    """Page names may differ only in case, or hold characters that a file's name cannot."""
    return folder / f"{hashlib.blake2b(name.encode(), digest_size=10).hexdigest()}.npz"


def image_stamp(scan: Scan) -> str:
    """Changes when the image does. Empty if it is missing."""
    try:
        status = scan.path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {scan.frame}"


class IndexFiles:
    """What is missing or damaged reads as None."""

    def __init__(self, project: Project, method: str) -> None:
        self._folder = project.cache / model_name(method)
        self.archive = self._folder / "archive"
        self._model, self._graph = self._folder / "model.npz", self._folder / "graph.npz"

    def _sheet(self, name: str) -> Path:
        return page_file(self._folder, name)

    def is_whole(self, names: Collection[str]) -> bool:
        return all(path.is_file() for path in (self._model, self._graph, *map(self._sheet, names)))

    def model(self) -> IndexModel | None:
        return _read(self._model, stored.load_model)

    def graph(self) -> NeighbourGraph | None:
        return _read(self._graph, stored.load_graph)

    def sheet(self, name: str) -> PageIndex | None:
        return _read(self._sheet(name), stored.load_sheet)

    def keep_model(self, model: IndexModel) -> None:
        _write(self._model, stored.dump_model(model))

    def keep_graph(self, graph: NeighbourGraph) -> None:
        _write(self._graph, stored.dump_graph(graph))

    def keep_sheet(self, name: str, sheet: PageIndex) -> None:
        _write(self._sheet(name), stored.dump_sheet(sheet))

    def drop_sheet(self, name: str) -> None:
        with suppress(OSError):
            self._sheet(name).unlink()


def _read(path: Path, load: Callable[[bytes], T]) -> T | None:
    try:
        return load(path.read_bytes())
    except DAMAGE:
        return None


def _write(path: Path, content: bytes, *, again: bool = True) -> None:
    try:
        with replacing(path) as temporary:
            temporary.write_bytes(content)
    except StoreError:
        if not again:
            raise
        _write(path, content, again=False)  # the cache may have been deleted just now
