"""The outlines on a page that a search can find."""

import hashlib
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ms_workbench.document.geometry import Points, boundary_of
from ms_workbench.document.model import Origin, Page


class Candidate(NamedTuple):
    """A word, or two neighbours joined in case analysis cut one word in two."""

    parts: tuple[Points, ...]
    first: int
    """The number of its first word on the page."""

    @property
    def boundary(self) -> Points:
        if len(self.parts) == 1:
            return self.parts[0]
        return boundary_of(shapely.MultiPoint(sum(self.parts, ())))

    @property
    def key(self) -> int:
        """The same for the same outline, wherever it stands in the reading order."""
        points = np.array(sum(self.parts, ()), float)
        return int.from_bytes(hashlib.blake2b(points.tobytes(), digest_size=7).digest())


def candidates(page: Page) -> Iterator[Candidate]:
    number = 0
    for line in page.lines:
        for position, word in enumerate(line.words):
            yield Candidate((word.boundary,), number)
            pair = line.words[position : position + 2]
            if [part.origin for part in pair] == [Origin.AUTOMATIC] * 2:
                yield Candidate(tuple(part.boundary for part in pair), number)
            number += 1
