"""The pages of a PDF as image files: what a viewer shows, at the resolution of the scan in it."""

import io
import logging
import math
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import cv2
import numpy as np
import PIL.Image
import pypdfium2 as pdfium
from PIL.ExifTags import Base as Tag

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.formats import limits
from ms_workbench.model.geometry import Box

_POINTS_PER_INCH = 72
_DRAWING_SCALE = 300 / _POINTS_PER_INCH
_COVERS_PAGE = 0.8  # libraries print a credit line beneath the scan
_LOGO_SHARE = 0.05  # of the area of all images; finer images below it do not set the resolution
_SAME_SCALE = 0.01
_INSET = 0.02  # pixels

logging.getLogger("pypdf").addHandler(logging.NullHandler())


class _Placed(NamedTuple):
    """An image where the page draws it."""

    image: pdfium.PdfImage
    matrix: pdfium.PdfMatrix
    """From the unit square to the page, through any forms that hold the image."""

    @property
    def box(self) -> Box:
        return Box(*self.matrix.on_rect(0, 0, 1, 1))

    def scales(self, size: tuple[int, int] | None = None) -> tuple[float, float]:
        """Pixels a point along the image's rows and columns, or those of a mask of that size."""
        width, height = size or self.image.get_px_size()
        a, b, c, d, _, _ = self.matrix.get()
        return width / max(math.hypot(a, b), 0.01), height / max(math.hypot(c, d), 0.01)


def page_count(path: Path) -> int:
    with _opened(path) as document:
        count = len(document)
    if count > limits.PAGES_IN_FILE:
        raise InputError(f"{path} has {count:,} pages; the limit is {limits.PAGES_IN_FILE:,}.")
    return count


def extract_page(path: Path, number: int, stem: Path) -> Path:
    """Write the page, counted from 0, to `stem` plus the suffix that suits it."""
    with _opened(path) as document, closing(document[number]) as page:
        visible = Box(*page.get_bbox())
        placed = _images(page)
        scans = [scan for scan in placed if _area(_overlap(scan.box, visible))]
        for scan in scans:
            _check_size(path, number, math.prod(scan.image.get_px_size()))
        covered = sum(_area(_overlap(scan.box, visible)) for scan in scans)
        is_scanned = bool(scans) and (
            len(placed) == len(list(page.get_objects())) or covered >= _COVERS_PAGE * _area(visible)
        )
        if is_scanned and len(scans) == 1:
            visible = _overlap(scans[0].box, visible)
            if not page.get_rotation() and (
                jpeg := _jpeg_as_shown(document, number, scans[0], visible)
            ):
                with replacing(target := stem.with_name(f"{stem.name}.jpg")) as temporary:
                    temporary.write_bytes(jpeg)
                return target
        scale = _DRAWING_SCALE
        if scans:
            finest, origin = _best_scale(scans, visible, _mask_sizes(document, number))
            if is_scanned or finest > scale:
                scale, visible = finest, _on_pixel_grid(visible, origin, finest)
        _check_size(path, number, _area(visible) * scale**2)
        pixels = _render(document, number, visible, scale)
    is_grey = (pixels[..., :1] == pixels).all()
    with replacing(target := stem.with_name(f"{stem.name}.png")) as temporary:
        image = PIL.Image.fromarray(pixels[..., 0] if is_grey else pixels)
        image.save(temporary, compress_level=3, dpi=(scale * _POINTS_PER_INCH,) * 2)
    return target


@contextmanager
def _opened(path: Path) -> Iterator[pdfium.PdfDocument]:
    try:
        with pdfium.PdfDocument(path) as document:
            yield document
    except (pdfium.PdfiumError, OSError, ValueError) as error:
        cause = "it needs a password." if "password" in str(error) else error
        raise InputError(f"{path} cannot be read as a PDF: {cause}") from error


def _check_size(path: Path, number: int, pixels: float) -> None:
    if pixels > limits.PIXELS:
        raise InputError(
            f"{path}, page {number + 1}, has more than the limit of {limits.PIXELS:,} pixels."
        )


def _images(page: pdfium.PdfPage) -> list[_Placed]:
    parts = page.get_objects([pdfium.raw.FPDF_PAGEOBJ_IMAGE])
    return [_Placed(part, _page_matrix(part)) for part in parts if all(part.get_px_size())]


def _page_matrix(part: pdfium.PdfObject) -> pdfium.PdfMatrix:
    matrix = part.get_matrix()
    return matrix if part.container is None else matrix.multiply(_page_matrix(part.container))


def _overlap(a: Box, b: Box) -> Box:
    return Box(max(a.x0, b.x0), max(a.y0, b.y0), min(a.x1, b.x1), min(a.y1, b.y1))


def _area(box: Box) -> float:
    return max(box.width, 0) * max(box.height, 0)


def _best_scale(
    scans: list[_Placed], visible: Box, masks: dict[tuple[int, int], set[tuple[int, int]]]
) -> tuple[float, Box]:
    """The finest resolution that a fair part of the page has, and the box of an image with it."""

    def scale(scan: _Placed) -> float:
        size = scan.image.get_px_size()
        return max(max(scan.scales(layer)) for layer in (size, *masks.get(size, ())))

    scans = sorted(scans, key=scale, reverse=True)
    areas = np.cumsum([_area(_overlap(scan.box, visible)) for scan in scans])
    chosen = scans[np.searchsorted(areas, _LOGO_SHARE * min(areas[-1], _area(visible)))]
    return scale(chosen), chosen.box


def _mask_sizes(
    document: pdfium.PdfDocument, number: int
) -> dict[tuple[int, int], set[tuple[int, int]]]:
    """The sizes of the masks on a page's images, by the image's size. PDFium does not tell them."""
    import pypdf

    sizes: dict[tuple[int, int], set[tuple[int, int]]] = {}

    def entry(holder: Any, key: str) -> Any:
        value = holder[key] if key in holder else None  # noqa: SIM401 - `get` follows no reference
        return value if isinstance(value, dict) else {}

    def collect(holder: Any, seen: set[int]) -> None:
        objects = entry(entry(holder, "/Resources"), "/XObject")
        for part in (entry(objects, name) for name in objects):
            if id(part) not in seen:
                seen.add(id(part))
                collect(part, seen)
            if mask := entry(part, "/SMask") or entry(part, "/Mask"):
                sizes.setdefault(size(part), set()).add(size(mask))

    def size(image: Any) -> tuple[int, int]:
        return int(image["/Width"]), int(image["/Height"])

    # PDFium's copy of the page is repaired, decrypted, and quick to parse however long the book.
    with (
        pdfium.PdfDocument.new() as single,
        suppress(
            pdfium.PdfiumError, pypdf.errors.PyPdfError, LookupError, TypeError, AttributeError
        ),
    ):
        single.import_pages(document, [number])
        single.save(content := io.BytesIO())
        collect(pypdf.PdfReader(content).pages[0], set())
    return sizes


def _on_pixel_grid(box: Box, image: Box, scale: float) -> Box:
    """The box with its edges between the pixels of the image, which then is drawn unblurred."""
    origin = np.array(image[:2] * 2)
    return Box(*map(float, origin + np.round((np.array(box) - origin) * scale) / scale))


def _render(document: pdfium.PdfDocument, number: int, box: Box, scale: float) -> np.ndarray:
    """That part of the page in RGB, turned as the page says."""
    width, height = (max(round(side * scale), 1) for side in (box.width, box.height))
    # A page reads its boxes when it is loaded, so they are set on an earlier copy.
    with closing(document[number]) as page:
        before = page.get_bbox()
        _set_boxes(page, box)
    with closing(document[number]) as page:
        for scan in _images(page):
            _shrink(scan, _INSET / scale)
        if page.get_rotation() % 180:
            width, height = height, width
        bitmap = pdfium.PdfBitmap.new_native(width, height, pdfium.raw.FPDFBitmap_BGR)
        bitmap.fill_rect((255, 255, 255, 255), 0, 0, width, height)
        pdfium.raw.FPDF_RenderPageBitmap(
            bitmap, page, 0, 0, width, height, 0, pdfium.raw.FPDF_ANNOT
        )
        _set_boxes(page, before)
    return bitmap.to_numpy()[..., ::-1].copy()


def _shrink(scan: _Placed, points: float) -> None:
    """PDFium rounds an image's edges outwards, and a row too many would make it resample."""
    x, y = (min(points * scale, 0.1) for scale in scan.scales((1, 1)))
    inset = pdfium.PdfMatrix(1 - 2 * x, 0, 0, 1 - 2 * y, x, y)
    scan.image.set_matrix(inset.multiply(scan.image.get_matrix()))


def _set_boxes(page: pdfium.PdfPage, box: tuple[float, float, float, float]) -> None:
    page.set_mediabox(*box)
    page.set_cropbox(*box)


def _jpeg_as_shown(document: pdfium.PdfDocument, number: int, scan: _Placed, visible: Box) -> bytes:
    """The embedded file, unless it would look different outside the PDF."""
    across, down = scan.scales()
    is_whole = _area(visible) >= (1 - _SAME_SCALE) * _area(scan.box)
    is_upright = scan.matrix.a > 0 and scan.matrix.d > 0 and scan.matrix.b == scan.matrix.c == 0
    if not (is_whole and is_upright and math.isclose(across, down, rel_tol=_SAME_SCALE)):
        return b""
    if scan.image.get_filters(skip_simple=True) != ["DCTDecode"]:
        return b""
    content = bytes(scan.image.get_data(decode_simple=True))
    with suppress(OSError), PIL.Image.open(io.BytesIO(content), formats=["JPEG"]) as opened:
        if opened.mode == "CMYK" or opened.getexif().get(Tag.Orientation, 1) != 1:
            return b""
        # Decode arrays, colour spaces, masks, clipping and drawings all show in a comparison.
        scale = min(across, 800 / max(scan.box.width, scan.box.height))
        shown = _render(document, number, scan.box, scale)
        opened.draft("RGB", shown.shape[1::-1])
        return content if _look_alike(shown, np.asarray(opened.convert("RGB"))) else b""
    return b""


def _look_alike(first: np.ndarray, second: np.ndarray) -> bool:
    """The tolerance leaves room for colour profiles and for two ways of scaling down."""
    size = max(first.shape[1] // 6, 1), max(first.shape[0] // 6, 1)
    small = [cv2.resize(image, size, interpolation=cv2.INTER_AREA) for image in (first, second)]
    return bool(cv2.absdiff(*small).max() <= 40)
