"""The one way in for images: whatever the file holds, out come upright 8-bit pixels."""

import struct
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import PIL.Image
from numpy.typing import NDArray
from PIL.ExifTags import Base as Tag

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.imaging.pixels import Image, scaled

SUFFIXES = {".jpg", ".jpeg", ".png", ".tif", ".tiff", ".jp2", ".j2k", ".jpx", ".webp", ".bmp"}
_FORMATS = ("JPEG", "PNG", "TIFF", "JPEG2000", "WEBP", "BMP")
_DAMAGE = (OSError, ValueError, SyntaxError, EOFError, TypeError, LookupError, struct.error)

PIL.Image.MAX_IMAGE_PIXELS = None  # `limits.PIXELS` takes its place
warnings.filterwarnings("ignore", module="PIL")


def read_image(path: Path, frame: int = 0) -> Image:
    with _opened(path, frame) as opened:
        return _pixels(opened)


def read_thumbnail(path: Path, frame: int, size: int) -> Image:
    """The image with its longest side at most `size`. A JPEG is decoded small, which is quick."""
    with _opened(path, frame) as opened:
        factor = size / max(opened.size)
        opened.draft(None, (int(opened.width * factor) + 1, int(opened.height * factor) + 1))
        image = _pixels(opened)
    return scaled(image, min(size / max(image.shape[:2]), 1))


def image_size(path: Path, frame: int = 0) -> tuple[int, int]:
    """The upright width and height."""
    with _opened(path, frame) as opened:
        return opened.size[::-1] if _orientation(opened) >= 5 else opened.size


@contextmanager
def _opened(path: Path, frame: int) -> Iterator[PIL.Image.Image]:
    try:
        with PIL.Image.open(path, formats=_FORMATS) as opened:
            opened.seek(frame)
            if opened.width * opened.height > limits.PIXELS:
                raise InputError(
                    f"{path} has {opened.width:,} x {opened.height:,} pixels; the limit is "
                    f"{limits.PIXELS:,} in all."
                )
            yield opened
    except PIL.UnidentifiedImageError as error:
        raise InputError(f"{path} is damaged, or is not an image of a known kind.") from error
    except _DAMAGE as error:
        if cause := getattr(error, "strerror", None):
            raise InputError(f"{path} cannot be read: {cause}.") from error
        raise InputError(f"{path} is damaged: {error}.") from error


def _orientation(opened: PIL.Image.Image) -> int:
    """The EXIF orientation still to apply: Pillow turns a TIFF upright itself."""
    value = 1 if opened.format == "TIFF" else opened.getexif().get(Tag.Orientation)
    return value if isinstance(value, int) and 1 <= value <= 8 else 1


def _pixels(opened: PIL.Image.Image) -> Image:
    orientation = _orientation(opened)
    if opened.mode.startswith(("I", "F")):
        image = _eight_bit(np.asarray(opened))
    else:
        mode = "L" if opened.mode in ("1", "L", "LA") else "RGB"
        if opened.has_transparency_data:
            paper = PIL.Image.new("RGBA", opened.size, "white")
            opened = PIL.Image.alpha_composite(paper, opened.convert("RGBA"))
        image = np.array(opened if opened.mode == mode else opened.convert(mode))
    if orientation >= 5:
        image = image.swapaxes(0, 1)
    across = -1 if orientation in (2, 3, 6, 7) else 1
    down = -1 if orientation in (3, 4, 7, 8) else 1
    return np.ascontiguousarray(image[::down, ::across])


def _eight_bit(samples: NDArray[np.generic]) -> Image:
    """Scanners put 10, 12 or 14 bits in 16, so white is the least full scale that fits."""
    values = np.nan_to_num(samples.astype(np.float32), copy=False, posinf=0, neginf=0)
    brightest = float(values.max())
    scales = (1, 255, 1023, 4095, 16383, 65535)
    # Filtering leaves floating-point images a little above their white.
    slack = 1.5 if samples.dtype.kind == "f" else 1
    values *= 255 / next((scale for scale in scales if brightest <= scale * slack), brightest)
    return values.round(out=values).clip(0, 255, out=values).astype(np.uint8)
