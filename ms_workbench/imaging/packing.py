"""Named arrays as the bytes of an npz file. Nothing is ever pickled."""

import io
import zipfile
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

DAMAGE = (
    *(OSError, EOFError, LookupError, TypeError, ValueError, RuntimeError),
    *(zipfile.BadZipFile, zlib.error),
)
"""What reading a missing, damaged or foreign file may raise."""


def pack(fields: Mapping[str, Any], *, compress: bool = False) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(
        content, "w", zipfile.ZIP_DEFLATED if compress else zipfile.ZIP_STORED
    ) as archive:
        for name, value in fields.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, value, allow_pickle=False)
    return content.getvalue()


def unpack(content: bytes) -> dict[str, Any]:
    """Single numbers and strings come back as such."""
    # Members are read whole, so that their checksums are tested before numpy parses them.
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        arrays = {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
        }
    return {name: array if array.ndim else array.item() for name, array in arrays.items()}
