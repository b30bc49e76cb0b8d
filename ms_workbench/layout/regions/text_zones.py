"""Finds the zones of text in a photograph, with a network taught from drawn regions."""

from collections.abc import Iterable
from typing import NamedTuple

import cv2
import numpy as np
import shapely
from numpy.typing import NDArray

from ms_workbench.imaging.networks import run_network
from ms_workbench.imaging.pixels import Image, scaled
from ms_workbench.layout.binarization.ink import Mask, components
from ms_workbench.model.geometry import Points, boundary_of, polygon

View = NDArray[np.float32]
"""A small copy of a picture in three colours, with a mean of 0."""
_SIDE = 384
_GRAIN = 16  # the network halves its input four times
_SURE = 0.75  # the mean chance within a zone; ornament and rough walls stay below it
_LEAST_AREA = 150  # pixels of the view


class Zoned(NamedTuple):
    """A training example: a view of a photograph, and the mask of its text."""

    view: View
    text: Mask

    @classmethod
    def of(cls, image: Image, boundaries: Iterable[Points]) -> "Zoned":
        view = view_of(image)
        return cls(view, painted(boundaries, view.shape, _SIDE / max(image.shape[:2])))


def view_of(image: Image) -> View:
    small = scaled(image, _SIDE / max(image.shape[:2])).astype(np.float32)
    colours = small if small.ndim == 3 else np.dstack([small] * 3)
    # Light that changes slowly says nothing of text, and would drown pale writing.
    detail = colours - cv2.GaussianBlur(colours, (0, 0), _SIDE / 128)
    contrast = np.sqrt(cv2.GaussianBlur((detail**2).mean(2), (0, 0), _SIDE / 48) + 36)
    tint = colours - colours.mean((0, 1))
    return np.asarray(detail / contrast[..., None] + tint / 128, np.float32)


def painted(boundaries: Iterable[Points], shape: tuple[int, ...], scale: float) -> Mask:
    mask = np.zeros(shape[:2], np.uint8)
    for boundary in boundaries:
        corners = (np.array(boundary) * scale - 0.5) * 8
        cv2.fillPoly(mask, [corners.round().astype(np.int32)], 1, shift=3)
    return mask > 0


def text_probabilities(view: View, network: bytes) -> NDArray[np.float32]:
    height, width = view.shape[:2]
    padded = np.pad(view, ((0, -height % _GRAIN), (0, -width % _GRAIN), (0, 0)))
    return run_network(network, padded.transpose(2, 0, 1)[None])[0][0, 0, :height, :width]


def find_zones(view: View, network: bytes) -> list[Points]:
    """Their outlines, in pixels of the view."""
    probabilities = np.asarray(cv2.GaussianBlur(text_probabilities(view, network), (0, 0), 1.5))
    count, labels = components(probabilities > 0.5)
    sizes = np.bincount(labels.ravel()).clip(1)
    means = np.bincount(labels.ravel(), probabilities.ravel(), count) / sizes
    text = (means > _SURE)[labels]
    contours, _ = cv2.findContours(text.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    frame = shapely.box(0, 0, *view.shape[1::-1])
    return [
        boundary_of(shapely.intersection(_tidy(polygon(tuple(contour[:, 0] + 0.5))), frame))
        for contour in contours
        if cv2.contourArea(contour) >= _LEAST_AREA
    ]


def _tidy(shape: shapely.Polygon) -> shapely.Geometry:
    """With few corners, so that it is easy to correct."""
    hull = shape.convex_hull
    whole = hull if shape.area > 0.85 * hull.area else shape.buffer(6).buffer(-6)
    return whole.simplify(2).buffer(1, join_style="mitre", mitre_limit=2)


def zones_on_page(image: Image, network: bytes) -> list[Points]:
    factor = max(image.shape[:2]) / _SIDE
    frame = shapely.box(0, 0, image.shape[1], image.shape[0])
    zones = (shapely.Polygon(np.array(z) * factor) for z in find_zones(view_of(image), network))
    return [boundary_of(zone.buffer(0).intersection(frame)) for zone in zones]
