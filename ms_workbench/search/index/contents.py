"""What an index holds in memory: a model, some pages, and their words' neighbours."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.packing import pack, unpack
from ms_workbench.recognition.network_recognizer import PREFIXES, NetworkRecognizer
from ms_workbench.recognition.recognizer import LineRecognizer
from ms_workbench.search.index.page_index import PageIndex
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.neighbours import Neighbours, find_neighbours
from ms_workbench.search.vectors import Arrays, Rows, Vectors, unit


class IndexModel(NamedTuple):
    """What a descriptor has learned from a collection. Taught search models are stored as this."""

    arrays: Arrays
    """The descriptor's own."""
    recognizer: LineRecognizer
    """It read the frames that the arrays were fitted to."""
    fitting: str
    """A random id of those arrays. Each indexed page names the one that described it."""
    fitted_on: int
    """How many words the collection had then."""
    metric: Vectors | None = None
    """A linear map learned by adapting or teaching."""
    lesson: str = ""
    """Identifies the teaching that this model came from, if any."""

    @property
    def adapted(self) -> bool:
        return self.metric is not None and not self.lesson

    @property
    def legibility(self) -> float:
        """From 0 for a hand that the recogniser cannot read, to 2; unknown counts as 1."""
        return float(self.arrays.get("legibility", 1))

    @property
    def alphabet(self) -> str:
        return self.recognizer.codec.alphabet

    @property
    def fingerprint(self) -> str:
        """The same for models that give the same vectors."""
        metric = b"" if self.metric is None else self.metric.tobytes()
        return f"{zlib.crc32(self.fitting.encode() + metric):08x}"

    def mapped(self, plain: Vectors) -> Vectors:
        return plain if self.metric is None else unit(plain @ self.metric)


class NeighbourGraph(NamedTuple):
    """Every word's nearest neighbours, kept so that an edit need not compare all words again."""

    neighbours: Neighbours
    fingerprints: NDArray[np.int64]
    """For each row, a number that stays the same as long as its vector does."""


@dataclass(frozen=True)
class IndexContents:
    """Some indexed pages, at least one. A row is a word; rows run through the pages in turn."""

    model: IndexModel
    pages: Mapping[str, PageIndex]
    graph: NeighbourGraph

    @classmethod
    def linked(
        cls, model: IndexModel, pages: Mapping[str, PageIndex], earlier: NeighbourGraph | None
    ) -> "IndexContents":
        """Only the words that `earlier` lacks are compared with the rest."""
        fingerprints = _fingerprints(model, pages)
        if earlier and np.array_equal(earlier.fingerprints, fingerprints):
            return cls(model, pages, earlier)
        rows = (
            {fingerprint: row for row, fingerprint in enumerate(earlier.fingerprints.tolist())}
            if earlier
            else {}
        )
        was = np.array([rows.pop(fingerprint, -1) for fingerprint in fingerprints.tolist()])
        vectors = model.mapped(plain_vectors(pages))
        neighbours = find_neighbours(vectors, earlier.neighbours if earlier else None, was)
        return cls(model, pages, NeighbourGraph(neighbours, fingerprints))

    @property
    def vector_size(self) -> int:
        return self.model.mapped(next(iter(self.pages.values())).described[:1]).shape[1]

    @cached_property
    def rows_of(self) -> dict[str, Rows]:
        ends = np.cumsum([len(page.keys) for page in self.pages.values()])
        return dict(zip(self.pages, np.split(np.arange(ends[-1]), ends[:-1]), strict=True))


def plain_vectors(pages: Mapping[str, PageIndex]) -> Vectors:
    return np.concatenate([page.plain(page.described) for page in pages.values()])


def _fingerprints(model: IndexModel, pages: Mapping[str, PageIndex]) -> NDArray[np.int64]:
    common = int(model.fingerprint, 16)
    return np.concatenate(
        [
            s.keys ^ zlib.crc32(f"{name} {s.scan_key}".encode() + s.page_mean.tobytes(), common)
            for name, s in pages.items()
        ]
    )


def dump_model(model: IndexModel, *, with_recognizer: bool = False) -> bytes:
    fields = {name: value for name, value in model._asdict().items() if value is not None}
    arrays, recognizer = fields.pop("arrays"), fields.pop("recognizer")
    if with_recognizer:
        arrays = arrays | recognizer.arrays
    return pack(fields | {f"own.{name}": array for name, array in arrays.items()})


def load_model(content: bytes, recognizer: LineRecognizer) -> IndexModel:
    """The `recognizer` serves unless the content holds its own."""
    fields = unpack(content)
    own = {n.removeprefix("own."): np.asarray(a) for n, a in fields.items() if n.startswith("own.")}
    return IndexModel(
        {name: array for name, array in own.items() if not name.startswith(PREFIXES)},
        NetworkRecognizer.among(own) or recognizer,
        fields["fitting"],
        fields["fitted_on"],
        fields.get("metric"),
        fields["lesson"],
    )


def page_arrays(page: PageIndex) -> dict[str, Any]:
    fields = page._asdict()
    return fields.pop("frames")._asdict() | fields


def page_from(arrays: Mapping[str, Any]) -> PageIndex:
    fields = {**arrays, "frames": Frames._make(arrays[name] for name in Frames._fields)}
    return PageIndex._make(fields[name] for name in PageIndex._fields)
