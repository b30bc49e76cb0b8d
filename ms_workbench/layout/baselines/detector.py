"""Finds baselines with the shipped network (resources/models/baselines.md), or a taught one."""

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from ms_workbench.imaging.networks import Network, run_network
from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.baselines.detector_maps import trace_baselines
from ms_workbench.layout.normalized_page import NormalizedPage, Path

SHIPPED = "baselines"
PITCH = 24
"""The line spacing, in pixels, at which the network reads a page."""
_GRAIN = 32  # the network halves its input five times


def paper_level(image: Image) -> float:
    return max(float(np.percentile(image[::16, ::16], 75)), 40)


def detect_baselines(normalized: NormalizedPage, network: Network = SHIPPED) -> list[Path]:
    scale = min(PITCH / normalized.pitch, 1)
    size = np.maximum(np.array(normalized.grey.shape[::-1]) * scale / 2, 1).astype(int)
    # A smaller view sees more of each line's surroundings, and shows where to look closer.
    smaller = _maps(_view(normalized, 2 * np.ceil(0.72 * size).astype(int)), network)
    maps = np.array([cv2.resize(plane, size.tolist()) for plane in smaller], np.float32)
    x, y, width, height = cv2.boundingRect((maps[0] > 0.2).view(np.uint8))
    if not width:
        return []
    x0, y0, x1, y1 = max(x - PITCH, 0), max(y - PITCH, 0), x + width + PITCH, y + height + PITCH
    written = maps[:, y0:y1, x0:x1]
    closer = _view(normalized, 2 * size)[2 * y0 : 2 * y1, 2 * x0 : 2 * x1]
    written[:] = (written + _maps(closer, network)) / 2
    step = np.array(normalized.grey.shape[::-1]) / size
    centre = np.array([0.5, 0.1])  # of a pixel, raised so that the line touches the letters' feet
    found = [(line + centre) * step for line in trace_baselines(maps, normalized.pitch * scale / 2)]
    return _without_facing_page(found, normalized)


def _without_facing_page(baselines: list[Path], normalized: NormalizedPage) -> list[Path]:
    """Scans often show a sliver of the facing page: short lines cut off by the scan's edge."""
    lengths = np.array([np.ptp(line[:, 0]) for line in baselines])
    stumps = lengths < min(0.3 * lengths.max(initial=0), 6 * normalized.pitch)
    facing = np.zeros(len(baselines), bool)
    for end, corners in ((0, [0, 3]), (-1, [1, 2])):
        side = shapely.LineString(normalized.edge[corners])
        apart = side.distance(shapely.points(np.reshape([x[end] for x in baselines], (-1, 2))))
        cut_off = stumps & (apart < 0.4 * normalized.pitch)
        if cut_off.sum() >= 3:
            facing |= stumps & (apart + lengths < lengths[cut_off].max() + normalized.pitch)
    return [line for line, dropped in zip(baselines, facing, strict=True) if not dropped]


def _view(normalized: NormalizedPage, size: NDArray) -> NDArray[np.float32]:
    """The normalized page as the network takes it: 0 for paper, -1 for black."""
    small = cv2.resize(normalized.grey, size.tolist(), interpolation=cv2.INTER_AREA).astype(
        np.uint8
    )
    paper = paper_level(small)
    # Beyond the scan's edge the normalized page has streaks, which look like lines.
    edge = (normalized.edge * size / normalized.grey.shape[::-1]).round().astype(np.int32)
    small[cv2.fillConvexPoly(np.zeros_like(small), edge, 1) == 0] = paper
    return np.minimum(small.astype(np.float32) / paper, 1.6) - 1


def _maps(view: NDArray[np.float32], network: Network) -> NDArray[np.float32]:
    """The probabilities of a baseline, a left end and a right end, at half the view's size."""
    height, width = view.shape
    padded = np.pad(view, ((0, -height % _GRAIN), (0, -width % _GRAIN)), "edge")
    return run_network(network, padded[None, None])[0][0, :, : height // 2, : width // 2]
