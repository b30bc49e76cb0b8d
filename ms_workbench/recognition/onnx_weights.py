"""The weights in a shipped ONNX file. ONNX Runtime does not give them, and `onnx` is optional."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

# Field numbers of onnx.proto.
_GRAPH, _INITIALIZER, _DIMS, _RAW_DATA = 7, 5, 1, 9


def initializers(content: bytes) -> list[NDArray[np.float32]]:
    """In the file's order. All must be 32-bit floats, as torch writes them."""
    (graph,) = _messages(content, _GRAPH)
    return [
        np.frombuffer(_messages(tensor, _RAW_DATA)[0], "<f4").reshape(
            [value for field, value, _ in _fields(tensor) if field == _DIMS]
        )
        for tensor in _messages(graph, _INITIALIZER)
    ]


def _messages(content: bytes, wanted: int) -> list[bytes]:
    return [content[at : at + size] for field, size, at in _fields(content) if field == wanted]


def _fields(content: bytes) -> Iterator[tuple[int, int, int]]:
    """Each field's number, its value or length, and where its bytes begin."""
    at = 0
    while at < len(content):
        tag, at = _varint(content, at)
        value, at = _varint(content, at)
        yield tag >> 3, value, at
        at += value if tag & 7 == 2 else 0


def _varint(content: bytes, at: int) -> tuple[int, int]:
    value = shift = 0
    while content[at] & 0x80:
        value, shift, at = value | (content[at] & 0x7F) << shift, shift + 7, at + 1
    return value | content[at] << shift, at + 1
