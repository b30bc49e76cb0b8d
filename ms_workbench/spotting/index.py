"""One method's vectors for a collection, and the file that holds them."""

import io
import json
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.spotting.neighbours import Neighbours
from ms_workbench.spotting.vectors import Arrays, Rows, Vectors, unit

DAMAGE = (OSError, EOFError, KeyError, ValueError, RuntimeError, zipfile.BadZipFile)
"""What reading a missing, damaged or foreign file may raise."""


class Model(NamedTuple):
    arrays: Arrays
    """The describer's own."""
    fitted_on: int
    """How many outlines the collection had then."""
    metric: Vectors | None = None
    """A linear map learned by adapting or teaching."""
    lesson: str = ""
    """Identifies the teaching that this model came from, if any."""

    def mapped(self, described: Vectors) -> Vectors:
        return described if self.metric is None else unit(described @ self.metric)


class Sheet(NamedTuple):
    """One page's candidates, a row each."""

    revision: str
    image_stamp: str
    keys: NDArray[np.int64]
    boxes: NDArray[np.float64]
    spans: Rows
    """The number of the first word, and of the word after the last."""
    described: Vectors


_COLUMNS = Sheet._fields[2:]


@dataclass(frozen=True)
class Index:
    """Its rows are those of all its sheets in turn; there is at least one."""

    model: Model
    sheets: Mapping[str, Sheet]
    neighbours: Neighbours

    @cached_property
    def rows_of(self) -> dict[str, Rows]:
        ends = np.cumsum([len(sheet.keys) for sheet in self.sheets.values()])
        return dict(zip(self.sheets, np.split(np.arange(ends[-1]), ends[:-1]), strict=True))


def column(sheets: Mapping[str, Sheet], name: str) -> NDArray:
    return np.concatenate([getattr(sheet, name) for sheet in sheets.values()])


def dump_model(model: Model) -> bytes:
    return _pack(_model_arrays(model))


def load_model(content: bytes) -> Model:
    return _model(_unpack(content))


def dump_index(index: Index) -> bytes:
    pages = [(n, s.revision, s.image_stamp, len(s.keys)) for n, s in index.sheets.items()]
    return _pack(
        _model_arrays(index.model)
        | {name: column(index.sheets, name) for name in _COLUMNS}
        | index.neighbours._asdict()
        | {"pages": np.array(json.dumps(pages))}
    )


def load_index(content: bytes) -> Index:
    arrays = _unpack(content)
    sheets, start = {}, 0
    for name, revision, stamp, count in json.loads(arrays["pages"].item()):
        sheets[name] = Sheet(revision, stamp, *(arrays[c][start : start + count] for c in _COLUMNS))
        start += count
    return Index(_model(arrays), sheets, Neighbours(arrays["rows"], arrays["scores"]))


def _model_arrays(model: Model) -> Arrays:
    arrays = {f"model.{name}": array for name, array in model.arrays.items()}
    arrays |= {"fitted_on": np.array(model.fitted_on), "lesson": np.array(model.lesson)}
    return arrays if model.metric is None else arrays | {"metric": model.metric}


def _model(arrays: Arrays) -> Model:
    own = {n.removeprefix("model."): a for n, a in arrays.items() if n.startswith("model.")}
    return Model(own, arrays["fitted_on"].item(), arrays.get("metric"), arrays["lesson"].item())


def _pack(arrays: Arrays) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, array, allow_pickle=False)
    return content.getvalue()


def _unpack(content: bytes) -> Arrays:
    # Members are read whole, so that their checksums are tested before numpy parses them.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
        }
