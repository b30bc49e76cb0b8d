"""Finds baselines with the shipped network: see resources/models/baselines.md."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.analysis.detector_maps import trace_baselines
from ms_workbench.analysis.sheet import Path, Sheet
from ms_workbench.imaging.networks import run_network
from ms_workbench.imaging.pixels import Image

PITCH = 24
"""The line spacing, in pixels, at which the network reads a page."""
_GRAIN = 32  # the network halves its input five times


def paper_level(image: Image) -> float:
    return max(float(np.percentile(image[::16, ::16], 75)), 40)


def detect_baselines(sheet: Sheet) -> list[Path]:
    scale = min(PITCH / sheet.pitch, 1)
    size = np.maximum(np.array(sheet.grey.shape[::-1]) * scale / 2, 1).astype(int)
    maps = _maps(sheet, 2 * size)
    step = np.array(sheet.grey.shape[::-1]) / size
    return [(line + 0.5) * step for line in trace_baselines(maps, sheet.pitch * scale / 2)]


def _maps(sheet: Sheet, size: NDArray) -> NDArray[np.float32]:
    """The chances of a baseline, a left end and a right end, at half of `size`."""
    small = np.asarray(cv2.resize(sheet.grey, size.tolist(), interpolation=cv2.INTER_AREA))
    width, height = size
    # Beyond the scan's edge the sheet has streaks, which look like lines.
    edge = (sheet.edge * size / sheet.grey.shape[::-1]).round().astype(np.int32)
    small[cv2.fillConvexPoly(np.zeros_like(small), edge, 1) == 0] = paper_level(small)
    padded = np.pad(small, ((0, -height % _GRAIN), (0, -width % _GRAIN)), "edge")
    page = np.minimum(padded / np.float32(paper_level(small)), 1.6) - 1
    return run_network("baselines", page[None, None])[0][0, :, : height // 2, : width // 2]
