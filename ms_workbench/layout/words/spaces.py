"""Where the line encoder reads a space: it knows words that the gaps alone do not show."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ms_workbench.layout.baselines.bands import Band
from ms_workbench.layout.normalized_page import NormalizedPage, Path
from ms_workbench.model.geometry import as_points
from ms_workbench.model.page import Line
from ms_workbench.recognition.alphabet import SPACE
from ms_workbench.recognition.encoder import Reading, read_lines


class ReadSpace(NamedTuple):
    column: float
    """Of the band, at half the x-height."""
    letter: float
    """A letter's width: the encoder places a space no better than that."""
    chance: float


def read_spaces(
    sheet: NormalizedPage, bands: Sequence[Band], outlines: Sequence[Path]
) -> list[list[ReadSpace]]:
    lines = [
        Line(boundary=as_points(outline), baseline=as_points(band.baseline))
        for band, outline in zip(bands, outlines, strict=True)
    ]
    return list(map(_spaces, read_lines(sheet.grey, lines), bands))


def _spaces(reading: Reading, band: Band) -> list[ReadSpace]:
    columns = reading.centres @ band.axes[0] - band.track[0, 0]
    chances = reading.probabilities[:, SPACE]
    letter = 2.5 * float(np.ptp(columns)) / max(len(columns) - 1, 1)
    return [
        ReadSpace(
            float(np.average(columns[run], weights=chances[run])),
            letter,
            min(float(chances[run].sum()), 1),
        )
        for run in scipy.ndimage.find_objects(scipy.ndimage.label(chances > 0.02)[0])
    ]
