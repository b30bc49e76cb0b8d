"""Baselines: under chains of runs, and inside outlines that came without one."""

import cv2
import numpy as np
import scipy
import shapely

from ms_workbench.layout.baselines.clustering import Chain
from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.normalized_page import Path


def baseline_of(chain: Chain, writing: Mask, pitch: float) -> Path:
    centre = np.concatenate([run.centre for run in chain])
    centre = centre[centre[:, 0].argsort()]
    xs = np.arange(centre[0, 0], centre[-1, 0] + 1)
    ys = scipy.ndimage.gaussian_filter1d(np.interp(xs, *centre.T), 0.8 * pitch, mode="nearest")
    return _lowered(np.c_[xs, ys], writing, pitch)


def baseline_within(outline: Path, writing: Mask, pitch: float) -> Path:
    """A straight baseline for the ink in an outline, or across its lower part if there is none."""
    start, end = outline.min(0), outline.max(0)
    x0, y0 = np.maximum(start, 0).astype(int)
    x1, y1 = np.maximum(end, 0).astype(int)
    ys, xs = np.nonzero(writing[y0:y1, x0:x1])
    points = np.c_[xs + x0, ys + y0]
    if len(outline) > 2:
        points = points[shapely.contains_xy(shapely.Polygon(outline), *points.T)]
    if len(points) < pitch:
        return np.c_[[start[0], end[0]], [0.3 * start[1] + 0.7 * end[1]] * 2]
    dx, dy, x, y = cv2.fitLine(points.astype(np.float32), cv2.DIST_HUBER, 0, 1, 0.01).ravel()
    slope = dy / dx if np.ptp(xs) > 3 * pitch and abs(dy) < abs(dx) else 0
    along = np.arange(points[:, 0].min(), points[:, 0].max() + 2.0)
    return _lowered(np.c_[along, y + slope * (along - x)], writing, pitch)


def _lowered(centre: Path, writing: Mask, pitch: float) -> Path:
    """Move a line's centre down to where the ink thins out most quickly."""
    offsets = np.arange(-int(0.2 * pitch), int(0.55 * pitch) + 2)
    rows = np.clip(centre[:, 1].round().astype(int) + offsets[:, None], 0, len(writing) - 1)
    columns = np.clip(centre[:, 0].astype(int), 0, writing.shape[1] - 1)
    fall = scipy.ndimage.gaussian_filter1d(writing[rows, columns].mean(1), pitch / 24, order=1)
    line = shapely.LineString(centre + np.array([0, offsets[fall.argmin()]]))
    return np.array(line.simplify(pitch / 24).coords)
