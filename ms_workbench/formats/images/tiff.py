"""The TIFFs that Pillow misreads or refuses: those with more than 8 bits a sample."""

import logging
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
import tifffile
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.formats import limits

_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_SELF_DECODED = (1, 8, 32946)  # uncompressed and deflated: tifffile needs no further package
_PREVIEW_OR_MASK = 0b101

logging.getLogger("tifffile").addHandler(logging.NullHandler())


class Header(NamedTuple):
    width: int
    height: int
    orientation: int
    dpi: tuple[float, float]


def is_tiff(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in _SIGNATURES


def page_frames(path: Path) -> list[int]:
    """The frames that are pages, not previews."""
    frames = []
    with tifffile.TiffFile(path) as file:
        for frame, page in enumerate(file.pages):
            if frame == limits.PAGES_IN_FILE:
                raise InputError(f"{path} has more than the limit of {frame:,} pages.")
            if not page.aspage().subfiletype & _PREVIEW_OR_MASK:
                frames.append(frame)
    return frames or [0]


def deep_header(path: Path, frame: int) -> Header | None:
    """None for any image that Pillow can be trusted with."""
    if not is_tiff(path):
        return None
    with tifffile.TiffFile(path) as file:
        page = file.pages[frame].aspage()
        if page.bitspersample <= 8 or page.photometric not in (0, 1, 2):
            return None
        has_unit = page.resolutionunit != tifffile.RESUNIT.NONE
        dpi = page.get_resolution(tifffile.RESUNIT.INCH) if has_unit else (0, 0)
        return Header(page.imagewidth, page.imagelength, int(page.tags.valueof(274, 1)), dpi)


def deep_samples(path: Path, frame: int) -> tuple[NDArray[Any], bool, bool]:
    """The samples, whether they are already upright, and whether 0 means white."""
    with tifffile.TiffFile(path) as file:
        page = file.pages[frame].aspage()
        inverted, planar = page.photometric == 0, page.axes.startswith("S")
        if page.compression in _SELF_DECODED and page.predictor < 3 and page.bitspersample % 8 == 0:
            samples = page.asarray()
            return np.moveaxis(samples, 0, -1) if planar else samples, False, inverted
    if planar:
        raise InputError(f"{path} holds compressed 16-bit colour planes. Save it interleaved.")
    return opencv_samples(path, frame), True, inverted


def opencv_samples(path: Path, frame: int) -> NDArray[Any]:
    """At their full depth. OpenCV turns a TIFF upright, and no other format."""
    content = np.fromfile(path, np.uint8)
    read, frames = cv2.imdecodemulti(content, cv2.IMREAD_UNCHANGED, range=(frame, frame + 1))
    if not read:
        raise ValueError("its pixels cannot be decoded")
    samples = frames[0]
    return samples if samples.ndim == 2 else samples[..., [2, 1, 0, 3][: samples.shape[2]]]
