"""Dating from square tiles of writing, by a taught BiD-FragNet (see training/networks)."""

from collections.abc import Sequence
from typing import NamedTuple

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.hands.dating import COVERAGE, Estimate
from ms_workbench.hands.writing import SIZE, WrittenLine
from ms_workbench.imaging.networks import run_network
from ms_workbench.imaging.packing import pack, unpack

SIDE, STEP = 64, 25
"""Pixels of a tile, and years of a class."""
_TILES, _SHRINK, _LINES = 32, 0.6, 3


def tiles_of(lines: Sequence[WrittenLine]) -> NDArray[np.uint8]:
    """Each shows three stretches of line, one below the other, with ink light on black."""
    side, reach = round(SIDE / _SHRINK), round(2.25 * SIZE)
    bands = [
        np.pad(line.darkness, ((reach, reach), (0, 0)))[round(line.middle) :][: 2 * reach]
        for line in lines
    ]
    ribbon = np.hstack([np.pad(band, ((0, 2 * reach - len(band)), (0, 0))) for band in bands])
    ribbon = ribbon[
        :, cv2.dilate(ribbon.max(0)[None], np.ones((1, 2 * SIZE)))[0] >= ribbon.max() / 2
    ]
    starts = np.random.default_rng(0).integers(ribbon.shape[1], size=(_TILES, _LINES, 1))
    squares = (
        np.vstack([ribbon.take(s + np.arange(side), 1, mode="wrap") for s in three])
        for three in starts
    )
    tiles = [cv2.resize(square, (SIDE, SIDE), interpolation=cv2.INTER_AREA) for square in squares]
    return (255 * np.clip(tiles, 0, 1)).astype(np.uint8)


class TileDater(NamedTuple):
    """A taught network that dates tiles of writing."""

    network: bytes
    first: int
    """The year in which the first class begins."""

    def estimate(self, tiles: NDArray[np.uint8]) -> Estimate:
        """The middle of what the tiles say together, which strays less than their majority."""
        probabilities = scipy.special.softmax(
            run_network(self.network, tiles[:, None] / 255)[0], axis=1
        ).mean(0)
        edges = self.first + STEP * np.arange(len(probabilities) + 1)
        shares = (1 - COVERAGE) / 2, 0.5, (1 + COVERAGE) / 2
        return Estimate.between(
            *np.interp(shares, np.r_[0, probabilities.cumsum()], edges).tolist()
        )

    def dump(self) -> bytes:
        return pack({"network": np.frombuffer(self.network, np.uint8), "first": self.first})

    @classmethod
    def load(cls, content: bytes) -> "TileDater":
        fields = unpack(content)
        model = cls(bytes(fields["network"].data), int(fields["first"]))
        model.estimate(np.zeros((1, SIDE, SIDE), np.uint8))
        return model
