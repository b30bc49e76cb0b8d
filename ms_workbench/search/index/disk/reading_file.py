"""What the encoder read on every line, as one long run of bytes, and the lines near a reading."""

from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled
from ms_workbench.search.index.frame_sequence import reading_of
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.vectors import Rows

LINE_END = 255
_LONGEST = 62  # characters of a query: one machine word


def as_bytes(classes: Rows) -> NDArray[np.uint8]:
    """A very large alphabet shares bytes, which only widens the shortlist."""
    return (classes % LINE_END).astype(np.uint8)


def append_reading(folder: Path, frames: Frames) -> tuple[int, int]:
    """Returns where it begins, and its length."""
    starts = np.searchsorted(frames.line, np.arange(frames.line[-1] + 2)).tolist()
    lines = (reading_of(frames.part(span)) for span in pairwise(starts))
    text = b"".join(as_bytes(line).tobytes() + bytes([LINE_END]) for line in lines)
    with (folder / "readings.bin").open("ab") as file:
        first = file.seek(0, 2)
        file.write(text)
    return first, len(text)


def nearest_lines(folder: Path, pages: Rows, reading: Rows, count: int) -> Rows:
    """Rows of page and line, fewest edits first. `pages` has each one's beginning and length."""
    text = np.asarray(np.memmap(folder / "readings.bin", np.uint8, "r"))
    pages = np.c_[pages[:, 0], np.minimum(pages.sum(1), len(text))]
    found = line_distances(text, pages, as_bytes(reading[:_LONGEST]))
    return found[np.argsort(found[:, 2].astype(np.uint8), kind="stable")[:count], :2]


@compiled
def line_distances(text: NDArray[np.uint8], pages: Rows, pattern: NDArray[np.uint8]) -> NDArray:
    """Page, line, and the edits that put the pattern in it, by Myers's (1999) bit vectors."""
    equal = np.zeros(256, np.int64)
    for place, letter in enumerate(pattern):
        equal[letter] |= 1 << place
    lines = 0
    for start, stop in pages:
        for at in range(start, stop):
            lines += text[at] == LINE_END
    found, row = np.empty((lines, 3), np.int32), 0
    length = len(pattern)
    whole, last = (1 << length) - 1, max(length - 1, 0)
    for page in range(len(pages)):
        line, up, down, edits, least = 0, whole, 0, length, length
        for at in range(pages[page, 0], pages[page, 1]):
            if text[at] == LINE_END:
                found[row, 0], found[row, 1], found[row, 2] = page, line, least
                row, line, up, down, edits, least = row + 1, line + 1, whole, 0, length, length
                continue
            same = equal[text[at]]
            across = (((same & up) + up) ^ up) | same
            rise, fall = down | ~(across | up), up & across
            edits += ((rise >> last) & 1) - ((fall >> last) & 1)
            least = min(least, edits)
            rise, fall, vertical = rise << 1, fall << 1, same | down
            up, down = (fall | ~(vertical | rise)) & whole, rise & vertical & whole
    return found
