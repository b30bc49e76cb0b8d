"""Where the recogniser reads a space: it knows words that the gaps alone do not show."""

from typing import NamedTuple

import numpy as np
import scipy

from ms_workbench.layout.baselines.bands import Band
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.recognition.alphabet import SPACE
from ms_workbench.recognition.recognizer import LineOutput


class ReadSpace(NamedTuple):
    """A place where a space may be read."""

    column: float
    """Of the band, at half the x-height."""
    letter: float
    """A letter's width: the recogniser places a space no better than that."""
    probability: float


def spaces_of(output: LineOutput, normalized: NormalizedPage, band: Band) -> list[ReadSpace]:
    columns = normalized.place(output.centres) @ band.axes[0] - band.track[0, 0]
    probabilities = output.probabilities[:, SPACE]
    letter = 2.5 * float(np.ptp(columns)) / max(len(columns) - 1, 1)
    return [
        ReadSpace(
            float(np.average(columns[run], weights=probabilities[run])),
            letter,
            min(float(probabilities[run].sum()), 1),
        )
        for run in scipy.ndimage.find_objects(scipy.ndimage.label(probabilities > 0.02)[0])
    ]
