"""From the network's maps to baselines: follow the crests, cut at line ends, bridge the gaps."""

import cv2
import numpy as np
import scipy
import shapely
from numpy.typing import NDArray

from ms_workbench.layout.normalized_page import Path

Maps = NDArray[np.float32]
"""For each pixel, the probabilities of a baseline, of a line's left end, and of its right end."""
_FAINT, _SURE = 0.2, 0.5  # the chance of a baseline: to follow it, and on average to keep it
_END, _CUT = 0.4, 0.45  # the chance of two ends: to leave a gap open, and to cut a ridge
_GAP = 2.0  # line spacings that may be bridged


def trace_baselines(maps: Maps, pitch: float) -> list[Path]:
    ends = np.array([cv2.dilate(plane, np.ones((3, 3), np.uint8)) for plane in maps[1:]])
    pieces = [part for crest in _crests(maps[0]) for part in _cut(crest, maps[0], ends, pitch)]
    lines = (_trimmed(line, maps[0]) for line in _bridged(pieces, ends, pitch))
    return [_smoothed(line, pitch) for line in lines if _is_line(line, maps[0], pitch)]


def _along(plane: NDArray, line: Path) -> NDArray[np.float32]:
    return plane[..., line[:, 1].round().astype(int), line[:, 0].astype(int)]


def _crests(probability: NDArray) -> list[Path]:
    """Unbranched ridges, with one point in each column."""
    smooth = np.pad(cv2.GaussianBlur(probability, (5, 3), 1.0, sigmaY=0.5), ((1, 1), (0, 0)))
    above, middle, below = smooth[:-2], smooth[1:-1], smooth[2:]
    crest = (middle > above) & (middle >= below) & (middle > _FAINT)
    _, labels = cv2.connectedComponents(crest.view(np.uint8))
    xs, ys = np.nonzero(crest.T)
    a, m, b = above[ys, xs], middle[ys, xs], below[ys, xs]
    points = np.c_[xs, ys + ((b - a) / (2 * (2 * m - a - b) + 1e-9)).clip(-0.49, 0.49)]
    # Where a ridge forks, the stronger branch is followed.
    key = labels[ys, xs].astype(np.int64) * probability.shape[1] + xs
    order = np.lexsort((-m, key))
    order = order[np.diff(key[order], prepend=-1) > 0]
    points = points[order]
    breaks = (np.diff(labels[ys, xs][order]) > 0) | (np.abs(np.diff(points[:, 1])) > 2)
    return [part for part in np.split(points, np.flatnonzero(breaks) + 1) if len(part) > 1]


def _cut(crest: Path, probability: NDArray, ends: NDArray, pitch: float) -> list[Path]:
    """Lines that abut, as in a table or beside a gloss, show as a right end by a left end."""
    left, right = scipy.ndimage.maximum_filter1d(_along(ends, crest), int(0.6 * pitch) | 1)
    meeting = np.sqrt(left * right) + 0.1 * (1 - _along(probability, crest))
    peaks = (meeting > _CUT) & (
        meeting == scipy.ndimage.maximum_filter1d(meeting, int(2 * pitch) | 1)
    )
    cuts = np.flatnonzero(peaks)
    cuts = cuts[(cuts > 0.5 * pitch) & (cuts < len(crest) - 0.5 * pitch)]
    return np.split(crest, cuts)


def _bridged(pieces: list[Path], ends: NDArray, pitch: float) -> list[Path]:
    """Join pieces that continue each other, unless the network saw them end there."""
    reach = max(int(pitch / 2), 2)
    heads = np.array([(piece[0, 0], piece[:reach, 1].mean()) for piece in pieces])
    tails = np.array([(piece[-1, 0], piece[-reach:, 1].mean()) for piece in pieces])
    opens = np.array([_along(ends[0], piece[:reach]).max() for piece in pieces])
    closes = np.array([_along(ends[1], piece[-reach:]).max() for piece in pieces])
    links = []
    for a, tail in enumerate(tails):
        gap, rise = np.abs((heads - tail).T / pitch)
        ahead = (heads[:, 0] > max(tail[0] - pitch / 2, heads[a, 0])) & (tails[:, 0] > tail[0])
        cost = gap / _GAP + (rise / 0.3) ** 2 + np.sqrt(closes[a] * opens) / _END
        links += [(cost[b], a, int(b)) for b in np.flatnonzero(ahead & (cost < 1.3))]
    following: dict[int, int] = {}
    followers: set[int] = set()
    for _, a, b in sorted(links):
        if a not in following and b not in followers:
            following[a] = b
            followers.add(b)
    lines = []
    for n in sorted(set(range(len(pieces))) - followers):
        line = pieces[n]
        while n in following:
            n = following[n]
            line = np.concatenate([line, pieces[n][pieces[n][:, 0] > line[-1, 0]]])
        lines.append(line)
    return lines


def _trimmed(line: Path, probability: NDArray) -> Path:
    values = _along(probability, line)
    strong = np.flatnonzero(values >= 0.45 * np.median(values))
    return line[strong[0] : strong[-1] + 1]


def _is_line(line: Path, probability: NDArray, pitch: float) -> bool:
    return len(line) > max(0.35 * pitch, 2) and bool(_along(probability, line).mean() > _SURE)


def _smoothed(line: Path, pitch: float) -> Path:
    xs = np.arange(line[0, 0], line[-1, 0] + 1)
    ys = np.interp(xs, *line.T)
    # Smoothed round its trend, or a sloping line's ends would bend level.
    trend = np.polyval(np.polyfit(xs, ys, int(len(xs) > 2 * pitch)), xs)
    ys = trend + scipy.ndimage.gaussian_filter1d(ys - trend, 0.6 * pitch)
    return np.array(shapely.LineString(np.c_[xs, ys]).simplify(pitch / 24).coords)
