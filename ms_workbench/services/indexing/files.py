"""Where a descriptor's index lies in the cache: a file for each page, the model, and the graph."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from ms_workbench.errors import InputError, StoreError
from ms_workbench.recognition.recognizer import LineRecognizer
from ms_workbench.search.descriptors.registry import descriptor_named
from ms_workbench.search.index.contents import (
    IndexModel,
    NeighbourGraph,
    dump_model,
    load_model,
    page_arrays,
    page_from,
)
from ms_workbench.search.index.page_index import PageIndex
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.neighbours import Neighbours
from ms_workbench.storage.caches import fingerprint_of
from ms_workbench.storage.project import Project

_MODEL, _GRAPH = "the model", "the graph"
_FIELDS = fingerprint_of(PageIndex._fields, Frames._fields)


class IndexFiles:
    """One descriptor's files. What is missing or damaged reads as None."""

    def __init__(self, project: Project, method: str) -> None:
        name = f"search-{method}-{descriptor_named(method).version}"
        self._project, self._cache = project, project.page_cache(name)
        self.lock = project.cache / f"{name}.lock"
        self.disk = self._cache.folder / "disk"

    def is_whole(self, names: Collection[str]) -> bool:
        ids = {entry.name: entry.id for entry in self._project.entries()}
        return all(key in self._cache for key in (_MODEL, _GRAPH, *(ids.get(n, "") for n in names)))

    def model(self, recognizer: LineRecognizer) -> IndexModel | None:
        """None also if it was fitted to what another recogniser read."""
        found = self._cache.get(_MODEL, _FIELDS)
        if not found or found["recognizer"] != recognizer.fingerprint:
            return None
        return load_model(found["content"].tobytes(), recognizer)

    def graph(self) -> NeighbourGraph | None:
        if found := self._cache.get(_GRAPH, _FIELDS):
            return NeighbourGraph(Neighbours(found["rows"], found["scores"]), found["fingerprints"])
        return None

    def page(self, name: str) -> PageIndex | None:
        with suppress(InputError):  # the page has been removed or renamed
            if found := self._cache.get(self._project.entry(name).id, _FIELDS):
                return page_from(found)
        return None

    def write_model(self, model: IndexModel) -> None:
        content = np.frombuffer(dump_model(model), np.uint8)
        self._write(_MODEL, {"content": content, "recognizer": model.recognizer.fingerprint})

    def write_graph(self, graph: NeighbourGraph) -> None:
        self._write(_GRAPH, graph.neighbours._asdict() | {"fingerprints": graph.fingerprints})

    def write_page(self, name: str, page: PageIndex | None) -> None:
        key = self._project.entry(name).id
        if page:
            self._write(key, page_arrays(page))
        else:
            self._cache.drop(key)

    def _write(self, key: str, arrays: Mapping[str, Any]) -> None:
        if not self._cache.put(key, arrays, _FIELDS):
            folder = self._cache.folder
            raise StoreError(f"{folder} could not be written. Is its disk full, or read-only?")
