"""Which leaves and scraps may belong together, by the cues that Diem (2014) names."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.hands.edges import Outline
from ms_workbench.hands.writing import Vector
from ms_workbench.imaging.pixels import Image, scaled
from ms_workbench.model.page import Page, Paper, Production

Cues = dict[str, Vector]
"""By the names of `TOLERANCES`. What a piece does not show is NaN."""

TOLERANCES = {
    "paper colour": (2.5, 0.5, 0.9),
    "ink": (5, 0.8, 1.3),
    "ruling": (0.25, 0.25, 0.25, 0.03),
    "text class": (0.2,),
    "slant": (2,),
    "x-height": (0.06,),
    "line spacing": (0.025,),
}
"""By how much each value of a cue commonly differs within one leaf. Lengths are logarithms."""
HAND, EDGE = "hand", "torn edge"
_SIDE = 1200
_EDGE_BY_CHANCE, _EDGE_WEIGHT, _HAND_WEIGHT = 0.45, 30, 12


def cues_of(image: Image, page: Page, outline: Outline, measures: Mapping[str, float]) -> Cues:
    """`measures` are those of `layout.measures`."""
    paper, ink = _colours(image, page, outline)
    lengths = {key: np.log(value) for key, value in measures.items() if value > 0}
    ruling: Sequence[float] = [np.nan] * len(Paper)
    if found := page.ruling_class:
        ruling = found.scores or [float(kind is found.paper) for kind in Paper]
    classes = (Production.PRINTED, Production.HANDWRITTEN)
    printed = [w.production is Production.PRINTED for w in page.words if w.production in classes]
    cues: dict[str, Sequence | NDArray] = {
        "paper colour": paper,
        "ink": ink,
        "ruling": [*ruling, lengths.get("ruling_spacing", np.nan)],
        "text class": [np.mean(printed) if printed else np.nan],
        "slant": [measures.get("slant", np.nan)],
        "x-height": [lengths.get("x_height", np.nan)],
        "line spacing": [lengths.get("line_spacing", np.nan)],
    }
    return {name: np.array(values, np.float32) for name, values in cues.items()}


def _colours(image: Image, page: Page, outline: Outline) -> tuple[NDArray, NDArray]:
    """Of paper and ink, in CIELAB. A grey scan shows only their lightness."""
    factor = min(_SIDE / max(image.shape), 1)
    small = scaled(image, factor)
    coloured = small.ndim == 3 and bool(np.ptp(small[::8, ::8], axis=2).any())
    rgb = small if small.ndim == 3 else np.dstack([small] * 3)
    lab = cv2.cvtColor(rgb.astype(np.float32) / 255, cv2.COLOR_RGB2Lab)
    piece, written = np.zeros((2, *small.shape[:2]), np.uint8)
    cv2.fillPoly(piece, [(outline * factor).astype(np.int32)], 1)
    for line in page.lines:
        cv2.fillPoly(written, [(np.clip(line.boundary, -1e5, 1e5) * factor).astype(np.int32)], 1)
    colours = np.full((2, 3), np.nan)
    for colour, area, shares in zip(
        colours, (piece, written & piece), ((0.4, 0.85), (0, 0.04)), strict=True
    ):
        if len(pixels := lab[area > 0][::3]):
            low, high = np.quantile(pixels[:, 0], shares)
            colour[:] = pixels[(low <= pixels[:, 0]) & (pixels[:, 0] <= high)].mean(0)
    colours[:, 1:] = colours[:, 1:] if coloured else np.nan
    return colours[0], colours[1]


class Partner(NamedTuple):
    """A page that may belong with a fragment, and the evidence for that."""

    page: str
    evidence: dict[str, float]
    """For each cue that both show, log odds: above 0 it speaks for the pair, below 0 against."""

    @property
    def score(self) -> float:
        return sum(self.evidence.values())


class FragmentSet:
    """The cues of many fragments, for comparing one with them all."""

    def __init__(self, cues: Sequence[Cues]) -> None:
        self._values = {name: np.array([piece[name] for piece in cues]) for name in TOLERANCES}
        self._spreads = {
            name: np.fmax(
                np.ma.masked_invalid(values).std(0).filled(0), 3 * np.array(TOLERANCES[name])
            )
            for name, values in self._values.items()
        }

    def evidence(self, piece: int) -> dict[str, NDArray]:
        """For each cue, against every piece; NaN where either lacks it.

        The odds that a difference is one within a leaf and not one within the collection. Both
        are taken as Cauchy's, so that a single stain or wrong measure cannot rule a pair out.
        """
        found = {}
        for name, values in self._values.items():
            apart = values - values[piece]
            near, far = (
                s / (s**2 + apart**2) for s in (np.array(TOLERANCES[name]), self._spreads[name])
            )
            odds = np.ma.masked_invalid(np.log(near / far))
            found[name] = (odds.mean(1) * np.sqrt(odds.count(1))).filled(np.nan)
        return found


def hand_evidence(likeness: NDArray) -> NDArray:
    """From the scores of `likeness.Combined`."""
    return _HAND_WEIGHT * (likeness - 0.15)


def edge_evidence(strength: float) -> float:
    """Edges that do not fit say nothing: the pieces may have lain apart."""
    return _EDGE_WEIGHT * max(strength - _EDGE_BY_CHANCE, 0)
