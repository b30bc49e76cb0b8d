"""Sparse radial sampling LBP (Nicolaou and others, 2015): a hand as the texture of its strokes."""

from collections.abc import Sequence

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.document.geometry import Box, Points
from ms_workbench.imaging import lbp
from ms_workbench.imaging.pixels import Image, grey, pixel_box

_RADII = range(1, 13)
_COMPONENTS = 200
_LEAST_FOR_PCA = 20


def signature(image: Image, outlines: Sequence[Points]) -> NDArray[np.float32]:
    """A histogram of codes for each radius, inside one or more outlines of writing."""
    x0, y0, x1, y1 = pixel_box(image, Box.around(p for outline in outlines for p in outline))
    writing = np.ascontiguousarray(grey(image[y0:y1, x0:x1]))
    mask = np.zeros_like(writing)
    for outline in outlines:
        cv2.fillPoly(mask, [(np.array(outline) - (x0, y0)).astype(np.int32)], 1)
    inside = np.flatnonzero(mask)
    histograms = np.zeros((len(_RADII), 256), np.float32)
    for histogram, radius in zip(histograms, _RADII if len(inside) else (), strict=False):
        planes = lbp.differences(writing, radius).reshape(8, -1).take(inside, axis=1)
        threshold, _ = cv2.threshold(np.abs(planes).astype(np.uint8), 0, 1, cv2.THRESH_OTSU)
        # Code 0 is bare parchment, whose share says nothing of the hand.
        histogram[1:] = np.bincount(lbp.codes(planes, threshold), minlength=256)[1:]
        histogram /= max(histogram.sum(), 1)
    return histograms.ravel()


def similarities(signatures: NDArray[np.float32]) -> NDArray[np.float32]:
    """Of every page to every other, at most 1."""
    if len(signatures) >= _LEAST_FOR_PCA:
        left, spread, _ = np.linalg.svd(signatures - signatures.mean(0), full_matrices=False)
        signatures = (left * spread)[:, : min(_COMPONENTS, len(signatures) - 1)]
    rooted = np.sign(signatures) * np.sqrt(np.abs(signatures))
    rooted /= np.linalg.norm(rooted, axis=1, keepdims=True).clip(1e-9)
    return (rooted @ rooted.T).clip(max=1)
