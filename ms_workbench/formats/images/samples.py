"""From the samples that a decoder gives to 8-bit pixels."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image

_FULL_SCALES = (1, 255, 1023, 4095, 16383, 65535)


class Header(NamedTuple):
    """What a file states about its pixels as they are stored."""

    width: int
    height: int
    orientation: int
    """The EXIF orientation, from 1 to 8."""
    dpi: tuple[float, float]
    is_deep: bool
    """More than 8 bits a sample."""


def eight_bit(samples: NDArray[Any], bits: int = 16) -> Image:
    """Scanners put 10, 12 or 14 bits in 16, so there white is the least full scale that fits."""
    if samples.dtype == np.uint8 and bits >= 8:
        return samples
    if samples.dtype == bool:
        return samples.astype(np.uint8) * np.uint8(255)
    values = np.nan_to_num(samples.astype(np.float32), copy=False, posinf=0, neginf=0)
    if samples.dtype.kind == "i" and values.min() < 0:
        values += 2.0 ** (bits - 1)
    brightest = float(values.max())
    # Filtering leaves floating-point images a little above their white.
    slack = 1.5 if samples.dtype.kind == "f" else 1
    white = next((scale for scale in _FULL_SCALES if brightest <= scale * slack), brightest)
    values *= 255 / (2**bits - 1 if bits < 16 else white)
    return values.round(out=values).clip(0, 255, out=values).astype(np.uint8)


def on_white(image: Image, alpha: Image, *, premultiplied: bool = False) -> Image:
    """The image on white paper. An alpha that would hide all of it was never filled in."""
    if alpha.min() == 255 or not alpha.any():
        return image
    opacity = (alpha if image.ndim == 2 else alpha[..., None]).astype(np.uint16)
    shown = image if premultiplied else (image * opacity + 127) // 255
    return np.minimum(shown + (255 - opacity), 255).astype(np.uint8)
