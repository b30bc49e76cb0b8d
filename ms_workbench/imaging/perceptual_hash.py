"""A short hash by which a picture is known again after scaling, compressing or retouching.

It holds the signs of the picture's cosine transform, as in pHash (Zauner 2010). The lowest
frequencies are left out, because all pages of one book share them.
"""

import cv2
import numpy as np

from ms_workbench.imaging.pixels import Image, grey

SOURCE_SIZE = 256
"""The longest side of a thumbnail that is large enough to be hashed."""
_SIDE, _BAND = 64, slice(4, 20)
_MOST_DIFFERENT = 0.105  # of the bits; chosen with benchmarks/scan_identity.py
_FLAT = 0.25  # grey levels; the sign of a weaker coefficient is arbitrary


def hash_of(image: Image) -> str:
    small = cv2.resize(grey(image).astype(np.float32), (_SIDE, _SIDE), interpolation=cv2.INTER_AREA)
    return np.packbits(cv2.dct(small)[_BAND, _BAND] > _FLAT).tobytes().hex()


def distance(first: str, second: str) -> float:
    """The share of bits that differ."""
    return (int(first, 16) ^ int(second, 16)).bit_count() / (4 * len(first))


def are_alike(first: str, second: str) -> bool:
    return distance(first, second) <= _MOST_DIFFERENT
