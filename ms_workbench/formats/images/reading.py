"""The one way in for images: whatever the file holds, out come upright 8-bit pixels."""

import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
import PIL.Image
from numpy.typing import NDArray
from PIL.ExifTags import Base as Tag

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.formats.images import tiff
from ms_workbench.imaging.pixels import Image, scaled

SUFFIXES = {".jpg", ".jpeg", ".png", ".tif", ".tiff", ".jp2", ".j2k", ".jpx", ".webp", ".bmp"}
_FORMATS = ("JPEG", "PNG", "TIFF", "JPEG2000", "WEBP", "BMP")
_DAMAGE = (
    *(OSError, ValueError, SyntaxError, EOFError, TypeError, LookupError, ArithmeticError),
    *(RuntimeError, MemoryError, struct.error, zlib.error, cv2.error),
)

PIL.Image.MAX_IMAGE_PIXELS = None  # `limits.PIXELS` takes its place
warnings.filterwarnings("ignore", module="PIL")


class Facts(NamedTuple):
    """What the header tells. The size is that of the upright image."""

    width: int
    height: int
    dpi: float
    """0 unless the file states a believable resolution."""
    plain_suffix: str
    """The suffix for a copy of the file, if every tool sees the same pixels in it as we do."""
    is_ambiguous: bool
    """Turned by a tag, or deeper than 8 bits: tools disagree on what it shows."""


def read_image(path: Path, frame: int = 0) -> Image:
    return _read(path, frame, None)


def read_thumbnail(path: Path, frame: int, size: int) -> Image:
    """The image with its longest side at most `size`. A JPEG is decoded small, which is quick."""
    image = _read(path, frame, size)
    return scaled(image, min(size / max(image.shape[:2]), 1))


def check_pixels(path: Path, frame: int = 0) -> None:
    """Raises for a file that is cut short or damaged, which its header does not show."""
    _read(path, frame, 1)


def image_size(path: Path, frame: int = 0) -> tuple[int, int]:
    """The upright width and height."""
    return image_facts(path, frame)[:2]


def image_facts(path: Path, frame: int = 0) -> Facts:
    with _explained(path):
        header, suffix = tiff.deep_header(path, frame), ""
        is_deep = header is not None or _is_deep_png(path)
        if header is None:
            with _opened(path, frame) as opened:
                dpi = opened.info.get("dpi", (0, 0))
                header = tiff.Header(*opened.size, _orientation(opened), dpi)
                plain = opened.mode in ("L", "RGB") and not opened.has_transparency_data
                if plain and header.orientation == 1 and not is_deep:
                    suffix = {"JPEG": ".jpg", "PNG": ".png"}.get(opened.format or "", "")
        width, height = header[:2]
        _check_size(path, width, height)
        across, down = map(float, header.dpi)
    # Cameras and editors write 72 or 96 without knowing.
    believable = 99 < across < 10_000 and abs(across - down) < 1
    size = (height, width) if header.orientation >= 5 else (width, height)
    is_ambiguous = is_deep or header.orientation != 1
    return Facts(*size, round(across, 1) if believable else 0.0, suffix, is_ambiguous)


def page_frames(path: Path) -> list[int]:
    """Only a TIFF holds several pages: further frames of other formats are previews."""
    with _explained(path):
        return tiff.page_frames(path) if tiff.is_tiff(path) else [0]


def write_png(path: Path, image: Image) -> None:
    PIL.Image.fromarray(image).save(path, "PNG", compress_level=3)


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except PIL.UnidentifiedImageError as error:
        raise InputError(f"{path} is damaged, or is not an image of a known kind.") from error
    except _DAMAGE as error:
        if cause := getattr(error, "strerror", None):
            raise InputError(f"{path} cannot be read: {cause}.") from error
        raise InputError(f"{path} is damaged: {error}.") from error


@contextmanager
def _opened(path: Path, frame: int) -> Iterator[PIL.Image.Image]:
    with PIL.Image.open(path, formats=_FORMATS) as opened:
        opened.seek(frame)
        _check_size(path, *opened.size)
        yield opened


def _check_size(path: Path, width: int, height: int) -> None:
    if not 0 < width * height <= limits.PIXELS:
        raise InputError(
            f"{path} has {width:,} x {height:,} pixels; the limit is {limits.PIXELS:,} in all."
        )


def _read(path: Path, frame: int, size: int | None) -> Image:
    with _explained(path):
        if header := tiff.deep_header(path, frame):
            _check_size(path, header.width, header.height)
            samples, is_upright, inverted = tiff.deep_samples(path, frame)
            image = 255 - _eight_bit(samples) if inverted else _eight_bit(samples)
            return _upright(image, 1 if is_upright else header.orientation)
        with _opened(path, frame) as opened:
            if size:
                factor = size / max(opened.size)
                opened.draft(
                    None, (int(opened.width * factor) + 1, int(opened.height * factor) + 1)
                )
            orientation = _orientation(opened)
            image = _pixels(opened)
            # Pillow keeps only the high byte of 16-bit colour, which for 12 bits is near black.
            is_deep = opened.format == "JPEG2000" or _is_deep_png(path)
            if is_deep and opened.mode == "RGB" and image.max() <= 64:
                image = _eight_bit(tiff.opencv_samples(path, frame))
            return _upright(image, orientation)


def _is_deep_png(path: Path) -> bool:
    with path.open("rb") as file:
        header = file.read(25)
    return header[1:4] == b"PNG" and header[24:] == b"\x10"


def _orientation(opened: PIL.Image.Image) -> int:
    """The EXIF orientation still to apply: Pillow turns a TIFF upright itself."""
    value = 1 if opened.format == "TIFF" else opened.getexif().get(Tag.Orientation)
    return value if isinstance(value, int) and 1 <= value <= 8 else 1


def _upright(image: Image, orientation: int) -> Image:
    if orientation >= 5:
        image = image.swapaxes(0, 1)
    across = -1 if orientation in (2, 3, 6, 7) else 1
    down = -1 if orientation in (3, 4, 7, 8) else 1
    return np.ascontiguousarray(image[::down, ::across])


def _pixels(opened: PIL.Image.Image) -> Image:
    if opened.mode.startswith(("I", "F")):
        return _eight_bit(np.asarray(opened))
    mode = "L" if opened.mode in ("1", "L", "LA") else "RGB"
    if opened.has_transparency_data:
        paper = PIL.Image.new("RGBA", opened.size, "white")
        opened = PIL.Image.alpha_composite(paper, opened.convert("RGBA"))
    return np.array(opened if opened.mode == mode else opened.convert(mode))


def _eight_bit(samples: NDArray[Any]) -> Image:
    """Scanners put 10, 12 or 14 bits in 16, so white is the least full scale that fits."""
    if samples.ndim == 3 and samples.shape[2] != 3:
        colour = _eight_bit(samples[..., :3] if samples.shape[2] > 3 else samples[..., 0])
        return _pixels(PIL.Image.fromarray(np.dstack([colour, _eight_bit(samples[..., -1])])))
    values = np.nan_to_num(samples.astype(np.float32), copy=False, posinf=0, neginf=0)
    brightest = float(values.max())
    scales = (1, 255, 1023, 4095, 16383, 65535)
    # Filtering leaves floating-point images a little above their white.
    slack = 1.5 if samples.dtype.kind == "f" else 1
    values *= 255 / next((scale for scale in scales if brightest <= scale * slack), brightest)
    return values.round(out=values).clip(0, 255, out=values).astype(np.uint8)
