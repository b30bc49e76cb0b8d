"""The pages of a TIFF file and their samples, by tifffile and imagecodecs."""

import logging
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import tifffile
from numpy.typing import NDArray
from tifffile import COMPRESSION, EXTRASAMPLE, FILETYPE, PHOTOMETRIC

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.formats.images.samples import Header, eight_bit, on_white

_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_COLOUR_CHANNELS = {
    PHOTOMETRIC.MINISWHITE: 1,
    PHOTOMETRIC.MINISBLACK: 1,
    PHOTOMETRIC.PALETTE: 1,
    PHOTOMETRIC.RGB: 3,
    PHOTOMETRIC.YCBCR: 3,
    PHOTOMETRIC.SEPARATED: 4,
}

logging.getLogger("tifffile").addHandler(logging.NullHandler())


class _Directory(NamedTuple):
    offsets: tuple[int, ...]
    """Where each frame's tags lie in the file."""
    pages: tuple[int, ...]
    is_cut_short: bool


def is_tiff(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in _SIGNATURES


def page_frames(path: Path) -> list[int]:
    """The frames that are pages, not previews or masks."""
    return list(_directory(path).pages)


def is_cut_short(path: Path) -> bool:
    """Whether the last frame that can be read points to a further one."""
    return _directory(path).is_cut_short


def read_header(path: Path, frame: int) -> Header:
    with _frame(path, frame) as page:
        dpi = 0.0, 0.0
        if page.resolutionunit != tifffile.RESUNIT.NONE:
            with suppress(ArithmeticError, ValueError, TypeError):
                dpi = page.get_resolution(tifffile.RESUNIT.INCH)
        orientation = page.tags.valueof("Orientation")
        orientation = int(orientation) if orientation in range(1, 9) else 1
        return Header(page.imagewidth, page.imagelength, orientation, dpi, page.bitspersample > 8)


def read_pixels(path: Path, frame: int) -> NDArray[np.uint8] | None:
    """Grey or RGB, not yet turned upright. None for the rare kinds that only Pillow decodes."""
    with _frame(path, frame) as page:
        if not _suits_tifffile(page):
            return None
        planes = page.asarray(squeeze=False, maxworkers=1)[:, 0]
        samples = planes[0] if len(planes) == 1 else np.moveaxis(planes[..., 0], 0, -1)
        return _as_shown(samples, page)


def unknown_compression(path: Path, frame: int) -> str:
    """The name of the frame's compression if no decoder for it is at hand, or else nothing."""
    with _frame(path, frame) as page:
        if page.compression in tifffile.TIFF.DECOMPRESSORS:
            return ""
        return str(getattr(page.compression, "name", f"number {page.compression}"))


def _suits_tifffile(page: tifffile.TiffPage) -> bool:
    if page.photometric not in _COLOUR_CHANNELS or page.compression == COMPRESSION.OJPEG:
        return False
    if page.photometric == PHOTOMETRIC.YCBCR and (
        page.compression != COMPRESSION.JPEG or page.planarconfig != 1
    ):
        return False
    # Some decoders fill in what is missing without a word, whereas Pillow raises.
    ends = map(sum, zip(page.dataoffsets, page.databytecounts, strict=False))
    is_whole = max(ends, default=0) <= page.parent.filehandle.size and any(page.databytecounts)
    return is_whole and page.compression in tifffile.TIFF.DECOMPRESSORS


def _as_shown(samples: NDArray[Any], page: tifffile.TiffPage) -> NDArray[np.uint8]:
    channels = _COLOUR_CHANNELS[PHOTOMETRIC(page.photometric)]
    if samples.shape[2] < channels:
        raise ValueError("it has too few channels for its colours")
    colour = samples[..., 0] if channels == 1 else samples[..., :channels]
    if page.photometric == PHOTOMETRIC.PALETTE:
        image = eight_bit(np.asarray(page.colormap).T)[colour.astype(np.uint16)]
    else:
        image = eight_bit(colour, page.bitspersample)
    if page.photometric == PHOTOMETRIC.MINISWHITE:
        image = 255 - image
    elif page.photometric == PHOTOMETRIC.SEPARATED:
        light = 255 - image.astype(np.uint16)
        image = (light[..., :3] * light[..., 3:] // 255).astype(np.uint8)
    # A channel that is not declared to be alpha may be infrared, in which ink is dark.
    for index, meaning in zip(range(channels, samples.shape[2]), page.extrasamples, strict=False):
        if meaning != EXTRASAMPLE.UNSPECIFIED:
            alpha = eight_bit(samples[..., index], page.bitspersample)
            return on_white(image, alpha, premultiplied=meaning == EXTRASAMPLE.ASSOCALPHA)
    return image


@contextmanager
def _frame(path: Path, frame: int) -> Iterator[tifffile.TiffPage]:
    with _opened(path) as file:
        if frame:
            offsets = _directory(path).offsets
            if frame >= len(offsets):
                raise InputError(f"{path} has no frame {frame + 1}.")
            file.filehandle.seek(offsets[frame])
        yield tifffile.TiffPage(file, frame) if frame else file.pages.first


def _opened(path: Path) -> tifffile.TiffFile:
    """As a plain TIFF: for some microscopes' files, tifffile would read every frame at once."""
    return tifffile.TiffFile(path, is_lsm=False, is_ndpi=False, is_scanimage=False)


def _directory(path: Path) -> _Directory:
    status = path.stat()
    return _read_directory(path, status.st_size, status.st_mtime_ns)


@lru_cache(maxsize=16)
def _read_directory(path: Path, size: int, modified: int) -> _Directory:
    """Frames form a linked list. Walking it anew for each page would take quadratic time."""
    kinds: dict[int, int] = {}
    with _opened(path) as file:
        offset = file.pages.first.offset
        while offset and offset not in kinds:
            if len(kinds) == limits.PAGES_IN_FILE:
                raise InputError(f"{path} has more than the limit of {len(kinds):,} pages.")
            try:
                file.filehandle.seek(offset)
                kinds[offset] = int(tifffile.TiffPage(file, len(kinds)).subfiletype)
                offset = _next_offset(file, offset)
            except (ValueError, struct.error):
                break
    images = {n: kind for n, kind in enumerate(kinds.values()) if not kind & FILETYPE.MASK}
    pages = [frame for frame, kind in images.items() if not kind & FILETYPE.REDUCEDIMAGE]
    return _Directory(tuple(kinds), tuple(pages or images or [0]), offset not in (0, *kinds))


def _next_offset(file: tifffile.TiffFile, offset: int) -> int:
    handle, layout = file.filehandle, file.tiff
    handle.seek(offset)
    (tags,) = struct.unpack(layout.tagnoformat, handle.read(layout.tagnosize))
    handle.seek(tags * layout.tagsize, 1)
    return int(struct.unpack(layout.offsetformat, handle.read(layout.offsetsize))[0])
