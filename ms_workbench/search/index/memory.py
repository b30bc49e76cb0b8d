"""One method's vectors for a collection, and the files that hold its parts."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.packing import DAMAGE as DAMAGE
from ms_workbench.imaging.packing import pack, unpack
from ms_workbench.recognition.alphabet import ALPHABET
from ms_workbench.recognition.reader import Reader
from ms_workbench.search.index.neighbours import Neighbours, find_neighbours
from ms_workbench.search.index.page_index import PageIndex
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.vectors import Arrays, Rows, Vectors, unit

if TYPE_CHECKING:
    from ms_workbench.search.index.disk import DiskIndex


class IndexModel(NamedTuple):
    arrays: Arrays
    """The describer's own, and those of a taught reader."""
    fitting: str
    """Identifies those arrays."""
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
        """From 0 for a hand that the encoder cannot read, to 1; unknown counts as 1."""
        return float(self.arrays.get("legibility", 1))

    @property
    def reader(self) -> Reader | None:
        return Reader.among(self.arrays)

    @property
    def alphabet(self) -> str:
        return reader.alphabet if (reader := self.reader) else ALPHABET

    @property
    def mark(self) -> str:
        """The same for models that give the same vectors."""
        metric = b"" if self.metric is None else self.metric.tobytes()
        return f"{zlib.crc32(self.fitting.encode() + metric):08x}"

    def mapped(self, plain: Vectors) -> Vectors:
        return plain if self.metric is None else unit(plain @ self.metric)


class NeighbourGraph(NamedTuple):
    neighbours: Neighbours
    marks: NDArray[np.int64]
    """For each row, a number that stays the same as long as its vector does."""


@dataclass(frozen=True)
class MemoryIndex:
    """Its rows are the words of all its sheets in turn; there is at least one."""

    model: IndexModel
    sheets: Mapping[str, PageIndex]
    graph: NeighbourGraph
    archive: "DiskIndex | None" = None
    """If the collection is too large for memory: all of it. The sheets are then a sample."""

    @classmethod
    def linked(
        cls, model: IndexModel, sheets: Mapping[str, PageIndex], earlier: NeighbourGraph | None
    ) -> "MemoryIndex":
        """Only the words that `earlier` lacks are compared with the rest."""
        marks = _marks(model, sheets)
        if earlier and np.array_equal(earlier.marks, marks):
            return cls(model, sheets, earlier)
        rows = {mark: row for row, mark in enumerate(earlier.marks.tolist())} if earlier else {}
        was = np.array([rows.pop(mark, -1) for mark in marks.tolist()])
        vectors = model.mapped(plain_vectors(sheets))
        neighbours = find_neighbours(vectors, earlier.neighbours if earlier else None, was)
        return cls(model, sheets, NeighbourGraph(neighbours, marks))

    @property
    def vector_size(self) -> int:
        return self.model.mapped(next(iter(self.sheets.values())).described[:1]).shape[1]

    def is_as(self, other: "MemoryIndex") -> bool:
        """Whether it has the same words and vectors. Typing changes neither."""
        own, theirs = (index.archive and index.archive.state for index in (self, other))
        return self.graph is other.graph and own == theirs

    @cached_property
    def rows_of(self) -> dict[str, Rows]:
        ends = np.cumsum([len(sheet.keys) for sheet in self.sheets.values()])
        return dict(zip(self.sheets, np.split(np.arange(ends[-1]), ends[:-1]), strict=True))


def plain_vectors(sheets: Mapping[str, PageIndex]) -> Vectors:
    return np.concatenate([sheet.plain(sheet.described) for sheet in sheets.values()])


def _marks(model: IndexModel, sheets: Mapping[str, PageIndex]) -> NDArray[np.int64]:
    common = int(model.mark, 16)
    return np.concatenate(
        [
            s.keys ^ zlib.crc32(f"{name} {s.image_stamp}".encode() + s.hand.tobytes(), common)
            for name, s in sheets.items()
        ]
    )


def dump_model(model: IndexModel) -> bytes:
    fields = {name: value for name, value in model._asdict().items() if value is not None}
    own = {f"own.{name}": array for name, array in fields.pop("arrays").items()}
    return pack(fields | own)


def load_model(content: bytes) -> IndexModel:
    fields = unpack(content)
    own = {n.removeprefix("own."): np.asarray(a) for n, a in fields.items() if n.startswith("own.")}
    return IndexModel(
        own, fields["fitting"], fields["fitted_on"], fields.get("metric"), fields["lesson"]
    )


def dump_sheet(sheet: PageIndex) -> bytes:
    fields = sheet._asdict()
    return pack(fields.pop("frames")._asdict() | fields)


def load_sheet(content: bytes) -> PageIndex:
    fields = unpack(content)
    fields["frames"] = Frames._make(fields[name] for name in Frames._fields)
    return PageIndex._make(fields[name] for name in PageIndex._fields)


def dump_graph(graph: NeighbourGraph) -> bytes:
    return pack(graph.neighbours._asdict() | {"marks": graph.marks})


def load_graph(content: bytes) -> NeighbourGraph:
    fields = unpack(content)
    return NeighbourGraph(Neighbours(fields["rows"], fields["scores"]), fields["marks"])
