"""One method's vectors for a collection, and the files that hold its parts."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.spotting.frames import Frames
from ms_workbench.spotting.neighbours import Neighbours, find_neighbours
from ms_workbench.spotting.sheets import Sheet
from ms_workbench.spotting.vectors import Arrays, Rows, Vectors, unit

DAMAGE = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile)
"""What reading a missing, damaged or foreign file may raise."""


class Model(NamedTuple):
    arrays: Arrays
    """The describer's own."""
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

    def mapped(self, plain: Vectors) -> Vectors:
        return plain if self.metric is None else unit(plain @ self.metric)


class Graph(NamedTuple):
    neighbours: Neighbours
    marks: NDArray[np.int64]
    """For each row, a number that stays the same as long as its vector does."""


@dataclass(frozen=True)
class Index:
    """Its rows are the words of all its sheets in turn; there is at least one."""

    model: Model
    sheets: Mapping[str, Sheet]
    graph: Graph

    @classmethod
    def linked(cls, model: Model, sheets: Mapping[str, Sheet], earlier: Graph | None) -> "Index":
        """Only the words that `earlier` lacks are compared with the rest."""
        marks = _marks(model, sheets)
        if earlier and np.array_equal(earlier.marks, marks):
            return cls(model, sheets, earlier)
        rows = {mark: row for row, mark in enumerate(earlier.marks.tolist())} if earlier else {}
        was = np.array([rows.pop(mark, -1) for mark in marks.tolist()])
        vectors = model.mapped(plain_vectors(sheets))
        neighbours = find_neighbours(vectors, earlier.neighbours if earlier else None, was)
        return cls(model, sheets, Graph(neighbours, marks))

    @cached_property
    def rows_of(self) -> dict[str, Rows]:
        ends = np.cumsum([len(sheet.keys) for sheet in self.sheets.values()])
        return dict(zip(self.sheets, np.split(np.arange(ends[-1]), ends[:-1]), strict=True))


def plain_vectors(sheets: Mapping[str, Sheet]) -> Vectors:
    return np.concatenate([sheet.plain(sheet.described) for sheet in sheets.values()])


def _marks(model: Model, sheets: Mapping[str, Sheet]) -> NDArray[np.int64]:
    common = zlib.crc32(b"" if model.metric is None else model.metric.tobytes())
    return np.concatenate(
        [
            s.keys ^ zlib.crc32(f"{name} {s.image_stamp}".encode() + s.hand.tobytes(), common)
            for name, s in sheets.items()
        ]
    )


def dump_model(model: Model) -> bytes:
    fields = {name: value for name, value in model._asdict().items() if value is not None}
    own = {f"own.{name}": array for name, array in fields.pop("arrays").items()}
    return _pack(fields | own)


def load_model(content: bytes) -> Model:
    fields = _unpack(content)
    own = {n.removeprefix("own."): np.asarray(a) for n, a in fields.items() if n.startswith("own.")}
    return Model(
        own, fields["fitting"], fields["fitted_on"], fields.get("metric"), fields["lesson"]
    )


def dump_sheet(sheet: Sheet) -> bytes:
    fields = sheet._asdict()
    return _pack(fields.pop("frames")._asdict() | fields)


def load_sheet(content: bytes) -> Sheet:
    fields = _unpack(content)
    fields["frames"] = Frames._make(fields[name] for name in Frames._fields)
    return Sheet._make(fields[name] for name in Sheet._fields)


def dump_graph(graph: Graph) -> bytes:
    return _pack(graph.neighbours._asdict() | {"marks": graph.marks})


def load_graph(content: bytes) -> Graph:
    fields = _unpack(content)
    return Graph(Neighbours(fields["rows"], fields["scores"]), fields["marks"])


def _pack(fields: Mapping[str, Any]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, value in fields.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, value, allow_pickle=False)
    return content.getvalue()


def _unpack(content: bytes) -> dict[str, Any]:
    # Members are read whole, so that their checksums are tested before numpy parses them.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        arrays = {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
        }
    return {name: array if array.ndim else array.item() for name, array in arrays.items()}
