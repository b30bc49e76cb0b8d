"""Where a file's coordinates lie on a scan. If that is in doubt, the ink decides."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.formats import outlines
from ms_workbench.formats.alto.reading import UNITS_PER_INCH
from ms_workbench.formats.images import reading as images
from ms_workbench.imaging.pixels import Image, grey
from ms_workbench.model.geometry import Points, as_points, direction, length
from ms_workbench.model.page import Line, Page

_ASPECT_TOLERANCE = 0.01
_OVERHANG = 1.1
_USUAL_REDUCTIONS = (1, 4 / 3, 1.5, 2, 2.5, 3, 4, 300 / 72, 5, 6, 8)
_THUMBNAIL = 1000  # pixels
_CORE = 0.35  # of a line's thickness, above its baseline
_LEAST_MATCH = 0.1
_CLEAR_LEAD = 1.15


class CoordinateMap(NamedTuple):
    """From a file's coordinates to those of the upright image."""

    factors: tuple[float, float] = (1, 1)
    orientation: int = 1
    """The EXIF orientation to apply after scaling, for a file that ignores the image's tag."""

    def apply(self, points: Points, size: tuple[int, int]) -> Points:
        """`size` is that of the upright image."""
        placed = np.reshape(points, (-1, 2)) * self.factors
        placed = placed[:, ::-1] if self.orientation >= 5 else placed
        return as_points(np.where(images.mirrorings(self.orientation), size - placed, placed))

    @property
    def is_mirror(self) -> bool:
        return self.orientation in (2, 4, 5, 7)


def find_placement(
    path: Path, layout: Page, unit: str, blank: Page, scan: Path | None, frame: int
) -> tuple[CoordinateMap, list[str]]:
    """For the layout in the file `path`, on the blank page of a scan. Also gives notices."""
    size = blank.width, blank.height
    facts = images.image_facts(scan, frame) if scan and scan.exists() else None
    orientations = list(dict.fromkeys((1, facts.orientation if facts else 1)))
    if facts and facts.unstretched_size == (layout.width, layout.height):
        return CoordinateMap((blank.width / layout.width, blank.height / layout.height)), []
    stated = _by_stated_size(path, layout, unit, blank, orientations)
    candidates = list(dict.fromkeys(stated + _by_coordinates(layout, size, orientations)))
    chosen = None
    if scan and facts and layout.regions and candidates and candidates != stated[:1]:
        matcher = _InkMatcher(images.read_thumbnail(scan, frame, _THUMBNAIL), size, layout)
        chosen = matcher.best(candidates)
        # Against the stated size, it takes more than being the best of several bad fits.
        if chosen and chosen not in stated and not matcher.fits_unshifted(chosen):
            chosen = None
    sizes = f"{layout.width} x {layout.height}, but its image is {blank.width} x {blank.height}"
    if not stated and not chosen:
        raise InputError(f"{path} describes a page of {sizes}. Was the image cropped or turned?")
    placement, notices = chosen or stated[0], []
    if placement.orientation != 1:
        notices.append(f"{path} ignores its image's EXIF orientation. It was turned to fit.")
    elif not chosen and len(stated) > 1 and layout.regions:
        notices.append(
            f"{path} may or may not heed its image's EXIF orientation, and the ink does not tell. "
            "See whether the lines lie on the writing."
        )
    if placement not in stated:
        fate = "as they are" if placement.factors == (1, 1) else f"at {placement.factors[0]:.0%}"
        notices.append(
            f"{path} states a size of {layout.width} x {layout.height} that its coordinates do "
            f"not bear out. They lie on the ink {fate}, and were taken so."
        )
    elif placement.factors != (1, 1) and unit == "pixel":
        notices.append(f"{path} describes a page of {sizes}. The layout was scaled to fit.")
    return placement, notices


def _by_stated_size(
    path: Path, layout: Page, unit: str, blank: Page, orientations: list[int]
) -> list[CoordinateMap]:
    """Those that agree with the size that the file states: on the upright or the stored pixels."""
    if not (layout.width and layout.height):
        if unit != "pixel" and not blank.dpi:
            raise InputError(
                f"{path} measures in {unit}, but gives no page size, and its image no resolution."
            )
        factor = 1 if unit == "pixel" else blank.dpi / UNITS_PER_INCH[unit]
        return [CoordinateMap((factor, factor), orientation) for orientation in orientations]
    placements = []
    for orientation in orientations:
        width, height = _stored((blank.width, blank.height), orientation)
        factors = width / layout.width, height / layout.height
        rounding = 1 / min(layout.width, layout.height, width, height)
        if abs(factors[0] / factors[1] - 1) <= _ASPECT_TOLERANCE + rounding:
            placements.append(CoordinateMap(factors, orientation))
    return placements


def _by_coordinates(
    layout: Page, size: tuple[int, int], orientations: list[int]
) -> list[CoordinateMap]:
    """Those that fit the coordinates into the image, should the stated size be wrong."""
    boxes = [element.box for element in list(layout.lines) or layout.regions]
    right, bottom = max((b.x1 for b in boxes), default=0), max((b.y1 for b in boxes), default=0)

    def fits(within: tuple[int, int], reduction: float = 1) -> bool:
        return max(right / within[0], bottom / within[1]) <= _OVERHANG * reduction

    stated = layout.width or size[0], layout.height or size[1]
    # A size that is off by a few pixels is a matter of rounding, on which the ink is no judge.
    if fits(stated) and np.allclose(stated, size, rtol=0.005):
        return []
    return [
        CoordinateMap((1 / reduction, 1 / reduction), orientation)
        for orientation in orientations
        for reduction in ((1,) if fits(stated) else _USUAL_REDUCTIONS)
        if fits(_stored(size, orientation), reduction)
    ]


def _stored(size: tuple[int, int], orientation: int) -> tuple[int, int]:
    return (size[1], size[0]) if orientation >= 5 else size


def _core(line: Line) -> Points:
    """Where most of a line's ink is. Whole outlines cover a text block however they are turned."""
    run = length(line.baseline)
    thickness = outlines.shape_of(line.boundary).area / max(run, 1)
    if run < 1 or thickness < 1:
        return line.boundary
    along = direction(line.baseline)
    top = line.baseline + np.array([along[1], -along[0]]) * _CORE * thickness
    return line.baseline + as_points(top[::-1])


class _InkMatcher:
    """Scores placements by the correlation of a layout's lines with a scan's ink."""

    def __init__(self, thumbnail: Image, size: tuple[int, int], layout: Page) -> None:
        image = np.ascontiguousarray(grey(thumbnail))
        # Against the local paper, so that neither a dark margin nor a negative misleads.
        paper = cv2.medianBlur(image, max(image.shape) // 16 * 2 + 1)
        ink = cv2.GaussianBlur(cv2.absdiff(image, paper).astype(np.float32), (0, 0), 2)
        self._ink = (ink - ink.mean()) / max(float(ink.std()), 1)
        self._size, self._scale = size, image.shape[1] / size[0]
        self._shapes = list(map(_core, layout.lines)) or [r.boundary for r in layout.regions]

    def best(self, placements: Sequence[CoordinateMap]) -> CoordinateMap | None:
        """None unless one lies on the ink, and clearly better than the others."""
        scores = [float((self._mask(placement) * self._ink).mean()) for placement in placements]
        *others, top = sorted(scores)
        is_clear = top >= max(_LEAST_MATCH, _CLEAR_LEAD * max(others, default=0))
        return placements[scores.index(top)] if is_clear else None

    def fits_unshifted(self, placement: CoordinateMap) -> bool:
        """Whether it lies on the ink, and no shift does better, as one would after cropping."""
        mask = self._mask(placement)
        spectrum = np.fft.rfft2(self._ink) * np.conj(np.fft.rfft2(mask))
        by_shift = np.fft.irfft2(spectrum, mask.shape) / mask.size
        return bool(by_shift[0, 0] >= max(2 * _LEAST_MATCH, 0.8 * by_shift.max()))

    def _mask(self, placement: CoordinateMap) -> NDArray[np.float32]:
        """With a mean of 0 and a deviation of 1."""
        mask = np.zeros(self._ink.shape, np.float32)
        for shape in self._shapes:
            points = np.multiply(placement.apply(shape, self._size), self._scale)
            cv2.fillPoly(mask, [points.round().clip(-(2**14), 2**14).astype(np.int32)], 1)
        return (mask - mask.mean()) / max(float(mask.std()), 1e-6)
