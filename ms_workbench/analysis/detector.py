"""Finds baselines with the shipped network: see resources/models/baselines.md."""

import cv2
import numpy as np
import shapely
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
    # A second, smaller view sees more of each line's surroundings, and large writing.
    smaller = _maps(sheet, 2 * np.ceil(0.72 * size).astype(int))
    maps = (_maps(sheet, 2 * size) + [cv2.resize(plane, size.tolist()) for plane in smaller]) / 2
    step = np.array(sheet.grey.shape[::-1]) / size
    centre = np.array([0.5, 0.1])  # of a pixel, raised so that the line touches the letters' feet
    found = [(line + centre) * step for line in trace_baselines(maps, sheet.pitch * scale / 2)]
    return _without_facing_page(found, sheet)


def _without_facing_page(baselines: list[Path], sheet: Sheet) -> list[Path]:
    """Scans often show a sliver of it: a column of stumps that the scan's edge cuts off."""
    lengths = np.array([np.ptp(line[:, 0]) for line in baselines])
    stumps = lengths < min(0.3 * lengths.max(initial=0), 6 * sheet.pitch)
    facing = np.zeros(len(baselines), bool)
    for end, corners in ((0, [0, 3]), (-1, [1, 2])):
        side = shapely.LineString(sheet.edge[corners])
        apart = side.distance(shapely.points(np.reshape([x[end] for x in baselines], (-1, 2))))
        cut_off = stumps & (apart < 0.4 * sheet.pitch)
        if cut_off.sum() >= 3:
            facing |= stumps & (apart + lengths < lengths[cut_off].max() + sheet.pitch)
    return [line for line, dropped in zip(baselines, facing, strict=True) if not dropped]


def _maps(sheet: Sheet, size: NDArray) -> NDArray[np.float32]:
    """The chances of a baseline, a left end and a right end, at half of `size`."""
    small = cv2.resize(sheet.grey, size.tolist(), interpolation=cv2.INTER_AREA).astype(np.uint8)
    paper = paper_level(small)
    width, height = size
    # Beyond the scan's edge the sheet has streaks, which look like lines.
    edge = (sheet.edge * size / sheet.grey.shape[::-1]).round().astype(np.int32)
    small[cv2.fillConvexPoly(np.zeros_like(small), edge, 1) == 0] = paper
    padded = np.pad(small, ((0, -height % _GRAIN), (0, -width % _GRAIN)), "edge")
    page = np.minimum(padded.astype(np.float32) / paper, 1.6) - 1
    return run_network("baselines", page[None, None])[0][0, :, : height // 2, : width // 2]
