"""The pages of a PDF as image files. A page that is one scan keeps that scan's own pixels."""

import io
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import PIL.Image
import pypdfium2 as pdfium
from PIL.ExifTags import Base as Tag

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.formats import limits

_RENDERED_DPI = 300
_POINTS_PER_INCH = 72
_COVERS_PAGE = 0.8  # libraries print a credit line beneath the scan


def page_count(path: Path) -> int:
    with _opened(path) as document:
        count = len(document)
    if count > limits.PAGES_IN_FILE:
        raise InputError(f"{path} has {count:,} pages; the limit is {limits.PAGES_IN_FILE:,}.")
    return count


def extract_page(path: Path, number: int, stem: Path) -> Path:
    """Write the page, counted from 0, to `stem` plus the suffix that suits it."""
    with _opened(path) as document:
        page = document[number]
        parts = list(page.get_objects())
        scans = [part for part in parts if isinstance(part, pdfium.PdfImage)]
        for scan in scans:
            _check_size(path, number, math.prod(scan.get_px_size()))
        covering = [s for s in scans if len(parts) == 1 or _share(s, page) >= _COVERS_PAGE]
        dpi = max(map(_dpi, covering), default=_RENDERED_DPI)
        if len(scans) == 1 and covering and _stands_upright(scans[0]):
            if not page.get_rotation() and (jpeg := _plain_jpeg(scans[0])):
                with replacing(target := stem.with_name(f"{stem.name}.jpg")) as temporary:
                    temporary.write_bytes(jpeg)
                return target
            image = scans[0].get_bitmap().to_pil().rotate(-page.get_rotation(), expand=True)
        else:
            scale = dpi / _POINTS_PER_INCH
            _check_size(path, number, math.prod(page.get_size()) * scale**2)
            image = page.render(scale).to_pil()
        with replacing(target := stem.with_name(f"{stem.name}.png")) as temporary:
            image = image if image.mode in ("L", "RGBA") else image.convert("RGB")
            image.save(temporary, compress_level=3, dpi=(dpi, dpi))
        return target


@contextmanager
def _opened(path: Path) -> Iterator[pdfium.PdfDocument]:
    try:
        with pdfium.PdfDocument(path) as document:
            yield document
    except (pdfium.PdfiumError, OSError, ValueError) as error:
        raise InputError(f"{path} cannot be read as a PDF: {error}") from error


def _check_size(path: Path, number: int, pixels: float) -> None:
    if pixels > limits.PIXELS:
        raise InputError(
            f"{path}, page {number + 1}, has more than the limit of {limits.PIXELS:,} pixels."
        )


def _share(scan: pdfium.PdfImage, page: pdfium.PdfPage) -> float:
    left, bottom, right, top = scan.get_bounds()
    return (right - left) * (top - bottom) / max(math.prod(page.get_size()), 1)


def _dpi(scan: pdfium.PdfImage) -> float:
    left, bottom, right, top = scan.get_bounds()
    return max(scan.get_px_size()) * _POINTS_PER_INCH / max(right - left, top - bottom, 1)


def _stands_upright(scan: pdfium.PdfImage) -> bool:
    """Whether its pixels are what the page shows: not turned, mirrored, or a stencil."""
    matrix = scan.get_matrix()
    is_placed_plainly = matrix.a > 0 and matrix.d > 0 and matrix.b == matrix.c == 0
    return is_placed_plainly and scan.level == 0 and bool(scan.get_metadata().colorspace)


def _plain_jpeg(scan: pdfium.PdfImage) -> bytes:
    """The embedded file, unless it would look different outside the PDF."""
    if scan.get_filters(skip_simple=True) != ["DCTDecode"]:
        return b""
    content = bytes(scan.get_data(decode_simple=True))
    with PIL.Image.open(io.BytesIO(content)) as opened:
        is_plain = opened.mode != "CMYK" and opened.getexif().get(Tag.Orientation, 1) == 1
    return content if is_plain else b""
