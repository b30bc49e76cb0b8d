"""Words, by a two-part Gaussian mixture over the gaps between a page's pieces of ink."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from ms_workbench.analysis.bands import Band
from ms_workbench.analysis.ink import components
from ms_workbench.analysis.sheet import Path

_SLANTS = np.tan(np.radians(np.arange(-30, 61, 5)))
_ENOUGH_GAPS = 12


def find_slant(bands: Sequence[Band]) -> float:
    """The shear that stands the strokes upright; positive if they lean to the right."""
    sharpness = np.zeros(len(_SLANTS))
    for band in sorted(bands, key=lambda band: -band.ink.shape[1])[:12]:
        ys, xs = np.nonzero(band.ink)
        for number, slant in enumerate(_SLANTS if len(xs) else ()):
            columns = (xs + slant * ys + len(band.ink)).astype(int)
            sharpness[number] += (np.bincount(columns) ** 2).sum()
    return float(_SLANTS[sharpness.argmax()]) if sharpness.any() else 0.0


class Pieces(NamedTuple):
    """A line's ink, in the pieces that words are put together from."""

    band: Band
    slant: float
    bodies: list[Path]
    marks: list[Path]
    odds: NDArray[np.float64]
    """For each gap between bodies, the log odds that it parts two words."""

    def words(self, spacing: float = 0) -> list[Path]:
        """The pixels of each word, from left to right. `spacing` runs from -1 (many) to 1 (few)."""
        cuts = np.flatnonzero(self.odds > 12 * spacing * (0.3 + 0.7 * abs(spacing))) + 1
        edges = pairwise([0, *cuts, len(self.bodies)]) if self.bodies else ()
        words = [np.concatenate(self.bodies[a:b]) for a, b in edges]
        return _with_marks(words, self.marks, self.band, self.slant)


def find_pieces(bands: Sequence[Band]) -> list[Pieces]:
    slant = find_slant(bands)
    pieces = [_pieces(band, slant) for band in bands]
    gaps = [_gaps(band, own[0], slant) for band, own in zip(bands, pieces, strict=True)]
    spaces = _spaces(np.concatenate([np.empty((0, 2)), *gaps]))
    odds = np.split(spaces, np.cumsum([len(own) for own in gaps]))
    return [Pieces(band, slant, *pieces[n], odds[n]) for n, band in enumerate(bands)]


def _upright(pixels: Path, band: Band, slant: float) -> NDArray[np.float64]:
    return pixels[:, 0] + slant * (pixels[:, 1] - band.level)


def _core(pixels: Path, band: Band) -> Path:
    height = band.level - pixels[:, 1]
    return pixels[(height >= 0) & (height <= 1.1 * band.x_height)]


def _pieces(band: Band, slant: float) -> tuple[list[Path], list[Path]]:
    """Letter bodies in order, merged where they overlap; and the dots, accents and stops."""
    _, labels = components(band.ink)
    ys, xs = np.nonzero(band.ink)
    order = labels[ys, xs].argsort(kind="stable")
    breaks = np.flatnonzero(np.diff(labels[ys, xs][order])) + 1
    spans, marks = [], []
    for pixels in np.split(np.c_[xs, ys][order].astype(float), breaks) if len(xs) else ():
        core = _core(pixels, band)
        if len(core) and (
            np.ptp(core[:, 1]) >= 0.5 * band.x_height or np.ptp(core[:, 0]) > band.x_height
        ):
            along = _upright(core, band, slant)
            spans.append((along.min(), along.max(), pixels))
        else:
            marks.append(pixels)
    bodies: list[Path] = []
    reached = -np.inf
    for start, end, pixels in sorted(spans, key=lambda span: span[0]):
        if end <= reached or start < reached - 0.5 * band.x_height:
            bodies[-1] = np.concatenate([bodies[-1], pixels])
        else:
            bodies.append(pixels)
        reached = max(reached, end)
    return bodies, marks


def _gaps(band: Band, bodies: list[Path], slant: float) -> NDArray[np.float64]:
    """Two widths for each gap, in line spacings: across the x-height band, and at its narrowest."""
    gaps = []
    for left, right in pairwise(bodies):
        across = _upright(_core(right, band), band, slant).min()
        across -= _upright(_core(left, band), band, slant).max()
        a, b = _flank(left, 1), _flank(right, -1)
        gaps.append((across, np.linalg.norm(a[:, None] - b, axis=2).min()))
    return np.maximum(np.reshape(gaps, (-1, 2)), 0) / band.pitch


def _flank(pixels: Path, side: int) -> Path:
    """The outermost pixel of each row, on the right (1) or the left (-1)."""
    outward = pixels[(-side * pixels[:, 0]).argsort()]
    return outward[np.unique(outward[:, 1], return_index=True)[1]]


def _spaces(gaps: NDArray[np.float64]) -> NDArray[np.float64]:
    """Log odds of a space. The two Gaussians share a variance, so wider is always likelier."""
    widths = np.sqrt(np.minimum(gaps @ [0.7, 0.3], 0.8))
    odds = 20 * (widths - np.sqrt(0.2))
    for _ in range(30 if len(gaps) >= _ENOUGH_GAPS else 0):
        chance = expit(odds)
        share = np.clip(chance.mean(), 0.02, 0.98)
        wide = np.average(widths, weights=chance + 1e-9)
        narrow = np.average(widths, weights=1 - chance + 1e-9)
        variance = np.mean(chance * (widths - wide) ** 2 + (1 - chance) * (widths - narrow) ** 2)
        odds = (wide - narrow) * (widths - (wide + narrow) / 2) / (variance + 1e-4)
        odds += np.log(share / (1 - share))
    return odds


def _with_marks(words: list[Path], marks: list[Path], band: Band, slant: float) -> list[Path]:
    if not words:
        return [np.concatenate(marks)] if marks else []
    spans = [_upright(_core(word, band), band, slant) for word in words]
    starts, ends = np.array([(span.min(), span.max()) for span in spans]).T
    parts = [[word] for word in words]
    for mark in marks:
        x = _upright(mark, band, slant).mean()
        apart = np.maximum(starts - x, x - ends)
        if apart.min() < 0.3 * band.pitch:
            parts[apart.argmin()].append(mark)
    return [np.concatenate(part) for part in parts]
