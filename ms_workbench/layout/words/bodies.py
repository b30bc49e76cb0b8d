"""A line's ink as letter bodies and small marks, in the frame of its band."""

from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.layout.baselines.bands import Band
from ms_workbench.layout.binarization.ink import components
from ms_workbench.layout.normalized_page import Path
from ms_workbench.layout.words.tracing import trace_owners

_SLANTS = np.tan(np.radians(np.arange(-30, 61, 5)))


def find_slant(bands: Sequence[Band]) -> float:
    """The shear that stands the strokes upright; positive if they lean to the right."""
    sharpness = np.zeros(len(_SLANTS))
    for band in sorted(bands, key=lambda band: -band.ink.shape[1])[:12]:
        ys, xs = np.nonzero(band.ink)
        for number, slant in enumerate(_SLANTS if len(xs) else ()):
            columns = (xs + slant * ys + len(band.ink)).astype(int)
            sharpness[number] += (np.bincount(columns) ** 2).sum()
    return float(_SLANTS[sharpness.argmax()]) if sharpness.any() else 0.0


def upright(pixels: Path, band: Band, slant: float) -> NDArray[np.float64]:
    """The pixels' columns once the slant is undone about half the x-height."""
    return pixels[:, 0] + slant * (pixels[:, 1] - band.level + band.x_height / 2)


def spans_of(bodies: Sequence[Path], band: Band, slant: float) -> NDArray[np.float64]:
    """Where each upright body starts and ends within the x-height band."""
    along = [upright(body[_in_core(body, band)], band, slant) for body in bodies]
    return np.reshape([(x.min(), x.max()) for x in along], (-1, 2))


def is_stop(pixels: Path, band: Band) -> bool:
    """Small, and on or under the baseline, like a comma."""
    low = pixels[:, 1].mean() > band.level - 0.1 * band.x_height
    return bool(low and np.ptp(pixels[:, 0]) < 0.4 * band.pitch)


def _in_core(pixels: Path, band: Band) -> NDArray[np.bool_]:
    height = band.level - pixels[:, 1]
    return (height >= 0) & (height <= 1.1 * band.x_height)


def bodies_and_marks(band: Band, slant: float) -> tuple[list[Path], list[Path]]:
    """Letter bodies in order, merged where they overlap; and the dots, accents and stops."""
    _, labels = components(band.ink)
    ys, xs = np.divmod(np.flatnonzero(band.ink), band.ink.shape[1])
    order = labels[ys, xs].astype(np.uint16).argsort(kind="stable")
    breaks = np.flatnonzero(np.diff(labels[ys, xs][order])) + 1
    spans, marks = [], []
    for pixels in np.split(np.c_[xs, ys][order].astype(float), breaks) if len(xs) else ():
        core = pixels[_in_core(pixels, band)]
        width, height = (np.ptp(axis) / band.x_height if len(core) else 0 for axis in core.T)
        if (height >= 0.5 or width > 1) and not is_stop(pixels, band):
            along = upright(core, band, slant)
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


def halves(body: Path, column: float, reach: float, band: Band, slant: float) -> list[Path]:
    """A body cut where it is thinnest near a column. Each half keeps the strokes that leave it."""
    along, in_core = upright(body, band, slant), _in_core(body, band)
    columns = np.arange(column - reach, column + reach + 2)
    ink = scipy.ndimage.gaussian_filter1d(
        np.histogram(along[in_core], columns)[0] / band.x_height, 1
    )
    apart = along - columns[np.argmin(ink + 0.2 * np.abs(columns[:-1] - column) / reach)] - 0.5
    owners, near = 1 + (apart > 0), np.abs(apart) < band.pitch
    if len(np.unique(owners[in_core])) < 2 or not near.any():
        return [body]
    xs, ys = (body[near] - body[near].min(0)).astype(int).T
    strokes, seeds = np.zeros((2, ys.max() + 1, xs.max() + 1), np.int32)
    strokes[ys, xs] = 1
    seeds[ys, xs] = (owners * (in_core | (np.abs(apart) > band.pitch - 2)))[near]
    traced = trace_owners(strokes > 0, seeds)[ys, xs]
    owners[near] = np.where(traced > 0, traced, owners[near])
    return [body[owners == 1], body[owners == 2]]
