"""The learned binarisers: what each reads from a page, and the logit of ink that it gives."""

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.networks import run_network
from ms_workbench.imaging.pixels import Image

UNIT = 64
"""The value, in the U-Net's planes, of ink as dark as is usual on the page."""
UNET_REACH, MLP_REACH = 64, 4
"""Pixels of context that a tile needs."""
_STRIDE = 16
_WINDOW = 5, 5


def unet_planes(image: Image, dark: Image, level: float) -> Image:
    """Darkness below the nearby paper, and below the page's, both relative to the ink's `level`.

    The second shows blots and broad strokes, which the first takes for paper.
    """
    paper = max(float(np.median(image[::4, ::4])), 80)
    tones = np.arange(256)
    local, overall = tones / level, 1 + (paper - tones) * 255 / paper / level
    tables = ((UNIT * plane).round().clip(0, 255).astype(np.uint8) for plane in (local, overall))
    return np.dstack([cv2.LUT(*pair) for pair in zip((dark, image), tables, strict=True)])


def unet_logits(planes: Image) -> NDArray[np.float32]:
    height, width = planes.shape[:2]
    padded = np.pad(planes, ((0, -height % _STRIDE), (0, -width % _STRIDE), (0, 0)), "symmetric")
    batch = padded.transpose(2, 0, 1)[None] / np.float32(UNIT)
    return run_network("ink-unet", batch)[0][0, 0, :height, :width]


def grey_clusters(image: Image) -> NDArray[np.float64]:
    """Four k-means centres of the page's grey levels, darkest first."""
    counts, tones = np.bincount(image[::2, ::2].ravel(), minlength=256), np.arange(256)
    ink, paper = np.percentile(image[::4, ::4], [0.2, 90])
    centres = np.linspace(ink, paper + 3, 4)
    for _ in range(30):
        nearest = np.abs(tones[:, None] - centres).argmin(1)
        mass = np.bincount(nearest, counts, 4)
        means = np.bincount(nearest, counts * tones, 4) / np.maximum(mass, 1)
        centres = np.where(mass > 0, means, centres)
    return centres


def mlp_features(image: Image, clusters: NDArray[np.float64]) -> NDArray[np.float32]:
    """Omayio's eight a pixel: four fuzzy memberships, entropy, contrast, deviation and grey."""
    smooth = np.asarray(cv2.blur(image, (3, 3)), np.uint8)
    table = np.stack([np.interp(np.arange(256), clusters, row) for row in np.eye(4)], 1)
    values, window = smooth.astype(np.float32), np.ones(_WINDOW, np.uint8)
    most, least = np.asarray(cv2.dilate(values, window)), np.asarray(cv2.erode(values, window))
    variance = cv2.blur(values**2, _WINDOW) - cv2.blur(values, _WINDOW) ** 2
    spread = np.sqrt(np.maximum(variance, 0)) / np.float32(max(np.ptp(clusters), 24))
    contrast = (most - least) / (most + least + 1)
    return np.dstack(
        [
            table.astype(np.float32)[smooth],
            _entropy(smooth),
            contrast,
            spread,
            values / np.float32(255),
        ]
    )


def _entropy(image: NDArray) -> NDArray[np.float32]:
    """Over 32 grey levels, which takes an eighth of the time and ignores the paper's grain."""
    size = _WINDOW[0] * _WINDOW[1]
    shares = np.clip(np.arange(256) / size, 1e-9, 1)
    terms = (-shares * np.log(shares) / np.log(size)).astype(np.float32)
    levels, total = image >> 3, np.zeros(image.shape, np.float32)
    for level in range(int(levels.min()), int(levels.max()) + 1):
        counts = cv2.boxFilter((levels == level).view(np.uint8), -1, _WINDOW, normalize=False)
        total += cv2.LUT(counts, terms)
    return total


def mlp_logits(image: Image, clusters: NDArray[np.float64]) -> NDArray[np.float32]:
    features = mlp_features(image, clusters).reshape(image.size, -1)
    return run_network("ink-mlp", features)[0].reshape(image.shape)
