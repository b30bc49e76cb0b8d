"""Lines from the row profiles of upright stripes, after E. O. Omayio (2023).

Each stripe is narrow enough for a drifting line to be level within it. The normalized page has a
standard line spacing, so the method's fixed weights suit any resolution.
"""

from itertools import pairwise

import numpy as np
import scipy
import shapely
from numpy.typing import NDArray

from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.normalized_page import NormalizedPage, Path

_OFFSETS = np.arange(-8, 9)
_WEIGHTS = np.exp(-(_OFFSETS**2) / (2 * np.abs(_OFFSETS) + 1))
# In line spacings:
_STRIPE = 3  # wide; they stand one apart, so that a line is followed in small steps
_DRIFT = 0.4  # from one stripe to the next
_GUTTER, _GAP = 0.6, 2.5  # the blank that ends a line: between columns, and anywhere


def stripe_baselines(normalized: NormalizedPage, writing: Mask) -> list[Path]:
    """Baselines on the normalized page, each from left to right."""
    pitch = normalized.pitch
    step = max(round(pitch), 1)
    narrow = np.add.reduceat(writing, np.arange(0, writing.shape[1], step), axis=1, dtype=np.int32)
    profiles = scipy.ndimage.convolve1d(
        narrow.astype(float), np.ones(_STRIPE), axis=1, mode="constant"
    )
    stripes = [_principal_lines(profile, pitch) for profile in profiles.T]
    baselines = []
    taken = np.zeros_like(writing)
    for chain in sorted(_joined(stripes, pitch), key=len, reverse=True):
        number, principal = np.array(chain).T
        xs = np.arange(number[0] * step, min((number[-1] + 1) * step, writing.shape[1]))
        # Continued in their own direction, or smoothing would flatten the ends of a sloping line.
        rows = np.pad(
            scipy.ndimage.median_filter(principal, 3, mode="nearest"),
            4,
            "reflect",
            reflect_type="odd",
        )
        smooth = scipy.ndimage.gaussian_filter1d(rows.astype(float), 1)[4:-4]
        centre = np.c_[xs, np.interp(xs, (number + 0.5) * step, smooth)].round().astype(int)
        for piece in _written_pieces(centre, writing, pitch):
            # Ascenders and accents make lobes of their own, close beside a longer line.
            if taken[piece[:, 1], piece[:, 0]].mean() < 0.4:
                taken[_around(piece, 0.55 * pitch, len(writing))] = True
                baselines.append(_baseline(piece, writing, pitch))
    return sorted(baselines, key=lambda baseline: baseline[:, 1].mean())


def _principal_lines(profile: NDArray[np.float64], pitch: float) -> list[int]:
    """The rows where the lobes of a stripe's smoothed derivative end: the middles of its lines."""
    if not profile.any():
        return []
    gated = np.where(profile >= np.median(profile), profile, 0)
    smooth = scipy.ndimage.convolve1d(gated, _WEIGHTS / _WEIGHTS.sum(), mode="constant")
    half = int(pitch / 4) | 1  # about half the height of a component
    rise = scipy.ndimage.convolve1d(
        smooth, np.sign(np.arange(half, -half - 1, -1.0)), mode="constant"
    )
    ends = np.flatnonzero((rise[:-1] > 1e-6) & (rise[1:] <= 1e-6))
    weight = scipy.ndimage.convolve1d(
        smooth, np.ones(2 * half + 1) / (2 * half + 1), mode="constant"
    )
    rows: list[int] = []
    for row in ends[np.argsort(-weight[ends])].tolist():
        if weight[row] < 0.04 * _STRIPE * pitch:
            break
        if all(abs(row - other) > 0.55 * pitch for other in rows):
            rows.append(row)
    return sorted(rows)


def _joined(stripes: list[list[int]], pitch: float) -> list[list[tuple[int, int]]]:
    """Chains of (stripe, row). The nearest pairs are joined first, across up to two blanks."""
    chains: list[list[tuple[int, int]]] = []
    for number, rows in enumerate(stripes):
        alive = [chain for chain in chains if number - chain[-1][0] <= 3]
        pairs = sorted(
            (apart, n, row)
            for n, chain in enumerate(alive)
            for row in rows
            if (apart := abs(row - chain[-1][1])) <= _DRIFT * pitch
        )
        free = set(rows)
        for _, n, row in pairs:
            if row in free and alive[n][-1][0] < number:
                alive[n].append((number, row))
                free.remove(row)
        chains += [[(number, row)] for row in sorted(free)]
    return chains


def _around(centre: NDArray, reach: float, height: int) -> tuple[NDArray, NDArray]:
    """An index to the pixels above and below a path, with the path as the middle row."""
    offsets = np.arange(-int(reach), int(reach) + 1)[:, None]
    return np.clip(centre[:, 1] + offsets, 0, height - 1), centre[:, 0]


def _written_pieces(centre: NDArray, writing: Mask, pitch: float) -> list[NDArray]:
    """The stretches of a chain that hold writing: stripes know nothing of columns or margins."""
    inked = np.flatnonzero(writing[_around(centre, 0.15 * pitch, len(writing))].any(0))
    cuts = []
    for n in np.flatnonzero(np.diff(inked) > _GUTTER * pitch).tolist():
        blank = centre[inked[n] + 1 : inked[n + 1]]
        if len(blank) > _GAP * pitch or _is_gutter(blank, writing, pitch):
            cuts.append(n + 1)
    pieces = []
    for start, end in pairwise([0, *cuts, len(inked)]) if len(inked) else ():
        width = inked[end - 1] - inked[start]
        if width >= 0.7 * pitch and end - start >= 0.35 * width:
            pieces.append(centre[inked[start] : inked[end - 1] + 1])
    return pieces


def _is_gutter(blank: NDArray, writing: Mask, pitch: float) -> bool:
    """Whether a blank goes on through the lines above or below, as a space between words won't."""
    around = writing[_around(blank, 4 * pitch, len(writing))]
    quarter = len(around) // 4
    for start in (0, quarter, 2 * quarter):
        runs, _ = scipy.ndimage.label(around[start : start + 2 * quarter].mean(0) < 0.01)
        if np.bincount(runs)[1:].max(initial=0) < 0.5 * pitch:
            continue
        if start == quarter or len(blank) > 1.2 * pitch:
            return True
    return False


def _baseline(centre: NDArray, writing: Mask, pitch: float) -> Path:
    """The line's densest row, lowered to where the ink thins out, which is the baseline."""
    profile = writing[_around(centre, 0.5 * pitch, len(writing))].mean(1)
    fall = scipy.ndimage.gaussian_filter1d(profile, pitch / 24, order=1)[len(profile) // 2 :]
    line = shapely.LineString(centre + np.array([0.0, fall.argmin()]))
    return np.array(line.simplify(pitch / 24).coords)
