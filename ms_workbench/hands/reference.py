"""Descriptors of dated pages that ship with the program: see resources/models/hands.md."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.bundled import resource
from ms_workbench.errors import WorkbenchError
from ms_workbench.hands.patches import Codebook
from ms_workbench.hands.writing import Vector
from ms_workbench.imaging.packing import DAMAGE, pack, unpack

FILE = "models/hands.npz"


class Reference(NamedTuple):
    """The shipped descriptors of dated pages."""

    codebook: Codebook
    usual_forms: Vector
    hands: Vector
    """This and the rest have a row a page."""
    forms: Vector
    years: NDArray[np.int16]
    """The first and the last in which it may have been written."""
    manuscripts: NDArray[np.str_]

    def only(self, rows: NDArray) -> "Reference":
        return Reference(*self[:2], *(column[rows] for column in self[2:]))


@cache
def shipped() -> Reference:
    try:
        return load(resource(FILE).read_bytes())
    except DAMAGE as error:
        message = f"{resource(FILE)} is missing or damaged. Install MS Workbench again."
        raise WorkbenchError(message) from error


def dump(reference: Reference) -> bytes:
    """Descriptors are kept to a byte a value."""
    fields: dict[str, Any] = reference._asdict()
    fields |= fields.pop("codebook")._asdict()
    for name in ("hands", "forms"):
        low, step = fields[name].min(0), np.ptp(fields[name], axis=0).clip(1e-9) / 255
        fields[name] = ((fields[name] - low) / step).round().astype(np.uint8)
        fields[f"{name}_scale"] = np.array([low, step], np.float32)
    return pack(fields)


def load(content: bytes) -> Reference:
    fields = unpack(content)
    for name in ("hands", "forms"):
        low, step = fields.pop(f"{name}_scale")
        fields[name] = low + step * fields[name]
    return Reference(Codebook(*map(fields.pop, Codebook._fields)), **fields)
