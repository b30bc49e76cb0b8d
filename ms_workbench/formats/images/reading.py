"""The one way in for images: whatever the file holds, out come upright 8-bit pixels."""

import logging
import struct
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
import PIL.Image
import PIL.PngImagePlugin
from PIL.ExifTags import Base as Tag

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.formats.images import tiff
from ms_workbench.formats.images.samples import Header, eight_bit, on_white
from ms_workbench.imaging.pixels import Image, scaled

SUFFIXES = {
    *(".jpg", ".jpeg", ".jfif", ".png", ".tif", ".tiff", ".jp2", ".j2k", ".jpx", ".jpf"),
    *(".webp", ".bmp", ".heic", ".heif", ".hif", ".avif"),
}
_FORMATS = ("JPEG", "PNG", "TIFF", "JPEG2000", "WEBP", "BMP", "AVIF")
_STORED_SIZE = "Stored size"
_DAMAGE = (
    *(OSError, ValueError, SyntaxError, EOFError, TypeError, LookupError, ArithmeticError),
    *(RuntimeError, MemoryError, struct.error, zlib.error, cv2.error),
)

PIL.Image.MAX_IMAGE_PIXELS = None  # `limits.PIXELS` takes its place
logging.getLogger("PIL").addHandler(logging.NullHandler())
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
    orientation: int
    """The EXIF orientation by which the stored pixels are turned upright."""
    pixel_aspect: float
    """A pixel's height over its width, which for a fax is about 2."""
    unstretched_size: tuple[int, int] | None
    """For a file by `write_stretched`, the size of the scan that it was made from."""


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
    suffix, unstretched = "", None
    with _explained(path):
        if tiff.is_tiff(path):
            header = tiff.read_header(path, frame)
        else:
            with _opened(path, frame) as opened:
                dpi = opened.info.get("dpi", (0, 0))
                header = Header(*opened.size, _orientation(opened), dpi, _is_deep_png(path))
                plain = opened.mode in ("L", "RGB") and not opened.has_transparency_data
                if plain and header.orientation == 1 and not header.is_deep:
                    suffix = {"JPEG": ".jpg", "PNG": ".png"}.get(opened.format or "", "")
                if stored := opened.info.get(_STORED_SIZE):
                    columns, rows = map(int, stored.split())
                    unstretched = columns, rows
        _check_size(path, header.width, header.height)
        step = -1 if header.orientation >= 5 else 1
        width, height = header[:2][::step]
        across, down = map(float, header.dpi[::step])
    # Cameras and editors write 72 or 96 without knowing.
    believable = 99 < across < 10_000 and abs(across - down) < 1
    is_measured = 96 < max(across, down) < 10_000 and max(across, down) < 5 * min(across, down)
    return Facts(
        width,
        height,
        dpi=round(across, 1) if believable else 0.0,
        plain_suffix=suffix,
        is_ambiguous=header.is_deep or header.orientation != 1,
        orientation=header.orientation,
        pixel_aspect=across / down if is_measured else 1.0,
        unstretched_size=unstretched,
    )


def page_frames(path: Path) -> list[int]:
    """Only a TIFF holds several pages: further frames of other formats are previews."""
    with _explained(path):
        return tiff.page_frames(path) if tiff.is_tiff(path) else [0]


def write_png(path: Path, image: Image) -> None:
    PIL.Image.fromarray(image).save(path, "PNG", compress_level=3)


def write_stretched(target: Path, path: Path, frame: int) -> None:
    """Write a scan of oblong pixels as a PNG of square ones, at the finer resolution."""
    facts = image_facts(path, frame)
    width = round(facts.width / min(facts.pixel_aspect, 1))
    height = round(facts.height * max(facts.pixel_aspect, 1))
    _check_size(path, width, height)
    notes = PIL.PngImagePlugin.PngInfo()
    notes.add_text(_STORED_SIZE, f"{facts.width} {facts.height}")
    image = PIL.Image.fromarray(read_image(path, frame)).resize((width, height))
    image.save(target, "PNG", compress_level=3, pnginfo=notes)


def is_heif(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(8)[4:] == b"ftyp"


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except PIL.UnidentifiedImageError as error:
        raise InputError(f"{path} is damaged, or is not an image of a known kind.") from error
    except _DAMAGE as error:
        if cause := getattr(error, "strerror", None):
            raise InputError(f"{path} cannot be read: {cause}.") from error
        raise InputError(f"{path} is damaged: {str(error).strip().rstrip('.')}.") from error


@contextmanager
def _opened(path: Path, frame: int) -> Iterator[PIL.Image.Image]:
    formats: tuple[str, ...] = _FORMATS
    if is_heif(path):
        import pi_heif

        pi_heif.register_heif_opener()
        formats += ("HEIF",)
    # Given a name, Pillow maps an uncompressed TIFF, and scrambles one that a tag turns.
    with path.open("rb") as file, PIL.Image.open(file, formats=formats) as opened:
        if frame:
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
        return _read_tiff(path, frame) if tiff.is_tiff(path) else _read_by_pillow(path, frame, size)


def _read_tiff(path: Path, frame: int) -> Image:
    header = tiff.read_header(path, frame)
    _check_size(path, header.width, header.height)
    try:
        if (image := tiff.read_pixels(path, frame)) is not None:
            return _upright(image, header.orientation)
    except _DAMAGE:
        # Pillow forgives flaws in faxes and old files, but misreads deep samples.
        if header.is_deep:
            raise
    try:
        return _read_by_pillow(path, frame, None)
    except _DAMAGE as error:
        if name := tiff.unknown_compression(path, frame):
            raise InputError(
                f"{path} has the TIFF compression {name}, which cannot be read here. "
                "Save it with LZW or none."
            ) from error
        raise


def _read_by_pillow(path: Path, frame: int, size: int | None) -> Image:
    with _opened(path, frame) as opened:
        if size and opened.format == "JPEG":
            factor = size / max(opened.size)
            opened.draft(None, (int(opened.width * factor) + 1, int(opened.height * factor) + 1))
        orientation = _orientation(opened)
        image = _pixels(opened)
        # Pillow keeps only the high byte of 16-bit colour, which for 12 bits is near black.
        is_deep = opened.format == "JPEG2000" or _is_deep_png(path)
        if is_deep and opened.mode == "RGB" and image.max() <= 64:
            samples = cv2.imdecode(np.fromfile(path, np.uint8), cv2.IMREAD_UNCHANGED)
            image = image if samples is None else eight_bit(samples[..., 2::-1])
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
    across, down = mirrorings(orientation)
    return np.ascontiguousarray(image[:: -1 if down else 1, :: -1 if across else 1])


def mirrorings(orientation: int) -> tuple[bool, bool]:
    """Whether x and y run backwards. From 5 on, an orientation first exchanges the two."""
    return orientation in (2, 3, 6, 7), orientation in (3, 4, 7, 8)


def _pixels(opened: PIL.Image.Image) -> Image:
    if opened.mode.startswith(("I", "F")):
        return eight_bit(np.asarray(opened))
    mode = "L" if opened.mode in ("1", "L", "LA") else "RGB"
    if opened.has_transparency_data:
        layers = opened.convert("RGBA")
        return on_white(np.array(layers.convert(mode)), np.asarray(layers.getchannel("A")))
    return np.array(opened if opened.mode == mode else opened.convert(mode))
