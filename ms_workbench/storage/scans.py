"""A page's image: where it is, how it is recognised again, and reading it."""

import hashlib
from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Self

import cv2
import numpy as np

from ms_workbench.errors import ChangedScanError, InputError
from ms_workbench.formats.images.reading import image_size, read_image, read_thumbnail
from ms_workbench.imaging import perceptual_hash, pixels
from ms_workbench.imaging.pixels import Image
from ms_workbench.imaging.polarity import dark_on_light
from ms_workbench.model.cut import Cut
from ms_workbench.model.geometry import Box
from ms_workbench.storage.caches import IMAGES, fingerprint_of

_TURNS = {90: cv2.ROTATE_90_CLOCKWISE, 180: cv2.ROTATE_180, 270: cv2.ROTATE_90_COUNTERCLOCKWISE}


@dataclass(frozen=True, slots=True)
class Scan:
    """A file and the frame within it, with what was known of it when the page was laid on it.

    `Scan(path)` knows nothing, and reads whatever is there.
    """

    path: Path
    frame: int = 0
    _: KW_ONLY
    canvas: str = ""
    """The id of the IIIF canvas that it shows, if it came from a manifest."""
    service: str = ""
    """The IIIF image request that gives the same picture: see `iiif.whole_address`."""
    width: int = 0
    height: int = 0
    content_hash: str = ""
    """Of the file's bytes. Empty until a scan from format 1 is first examined."""
    perceptual_hash: str = ""
    stamp: str = ""
    """As long as the file has this stamp, it need not be hashed again."""
    crop: Box | None = None
    rotation: int = 0
    """The page's own, by which its image is cut from the scan."""

    @classmethod
    def of(cls, path: Path, frame: int = 0) -> Self:
        """What the file holds now. Raises InputError if it is missing, damaged or cut short."""
        stamp, (width, height) = file_stamp(path), image_size(path, frame)
        small = read_thumbnail(path, frame, perceptual_hash.SOURCE_SIZE)
        return cls(
            path,
            frame,
            width=width,
            height=height,
            content_hash=file_hash(path),
            perceptual_hash=perceptual_hash.hash_of(small),
            stamp=stamp,
        )

    def current(self) -> "Scan":
        """As `of`, but the file is read only if it has been touched, and decoded if changed."""
        stamp = file_stamp(self.path)
        if stamp and stamp == self.stamp:
            return self
        if self.content_hash and file_hash(self.path) == self.content_hash:
            return replace(self, stamp=stamp)
        return Scan.of(self.path, self.frame).in_place_of(self)

    def in_place_of(self, old: "Scan") -> "Scan":
        """With the other's source, and with the part of it that is the page."""
        return replace(
            self, canvas=old.canvas, service=old.service, crop=old.crop, rotation=old.rotation
        )

    def looks_like(self, other: "Scan") -> bool:
        """Whether both show the same picture, at any resolution. True if that is not known."""
        hashes = self.perceptual_hash, other.perceptual_hash
        return not all(hashes) or perceptual_hash.are_alike(*hashes)

    def difference(self, now: "Scan") -> str:
        """Why a layout made on this scan would not fit that one. Empty if it was only retouched."""
        if self.width and (self.width, self.height) != (now.width, now.height):
            return (
                f"has changed its size from {self.width} x {self.height} to "
                f"{now.width} x {now.height} pixels"
            )
        return "" if self.looks_like(now) else "now shows another picture"

    def changed_error(self, difference: str) -> ChangedScanError:
        return ChangedScanError(
            f"{self.path} {difference}, so its page's layout does not fit it. Put the earlier scan "
            "back, or adopt this one: Collection > Adopt Changed Scans, or scans --adopt."
        )

    def check(self) -> None:
        """Raises InputError unless the file is sound, and is still the page's scan."""
        if difference := self.difference(self.current()):
            raise self.changed_error(difference)

    @property
    def is_whole(self) -> bool:
        """Whether the page is the scan as it stands, neither cropped nor turned."""
        return self.crop is None and not self.rotation

    def on_scan(self, box: Box) -> Box:
        """Where a box of the page lies on the uncut, unturned scan."""
        cut = Cut(self.crop or Box(0, 0, self.width, self.height), self.rotation)
        return Box.around(cut.to_scan(box.corners))

    @property
    def key(self) -> str:
        """Names the page's pixels for a cache. It follows a replaced file, and outlasts a move."""
        content = self.content_hash
        if file_stamp(self.path) not in ("", self.stamp):
            content = _hash_if_readable(self.path)
        return fingerprint_of(content or str(self.path), self.frame, self.crop, self.rotation)

    def read(self) -> Image:
        """The page's image, which is shared and read-only. Raises as `check` does."""
        return IMAGES.get(self._image_key(), self._decoded)

    def writing(self) -> Image:
        """As analysis and search need it: dark on light, even from a negative."""
        return IMAGES.get((self._image_key(), "writing"), lambda: dark_on_light(self.read()))

    def grey_writing(self) -> Image:
        """Cached without its colours, so that three times as many pages stay in memory."""

        def made() -> Image:
            return pixels.grey(dark_on_light(IMAGES.peek(key, self._decoded)))

        key = self._image_key()
        return IMAGES.get((key, "grey"), made)

    def thumbnail(self, size: int) -> Image:
        """Of whatever the file holds now."""
        if self.crop is None:
            return self._turned(read_thumbnail(self.path, self.frame, size))
        factor = size / max(self.crop.width, self.crop.height, 1)
        small = read_thumbnail(self.path, self.frame, round(max(self.width, self.height) * factor))
        factor = small.shape[1] / self.width
        return self._turned(pixels.crop(small, Box(*(side * factor for side in self.crop))))

    def _image_key(self) -> tuple["Scan", str]:
        return replace(self, stamp=""), file_stamp(self.path)

    def _decoded(self) -> Image:
        if self.content_hash:
            self.check()
        image = read_image(self.path, self.frame)
        found = Scan(self.path, width=image.shape[1], height=image.shape[0])
        if difference := self.difference(found):
            raise self.changed_error(difference)
        return self._turned(image if self.crop is None else pixels.crop(image, self.crop))

    def _turned(self, image: Image) -> Image:
        turned = cv2.rotate(image, _TURNS[self.rotation]) if self.rotation else image
        return np.ascontiguousarray(turned)


def file_stamp(path: Path) -> str:
    """Changes when the file is written or replaced. Empty if it is missing."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {status.st_ino}"


def file_hash(path: Path) -> str:
    """The first 128 bits of its SHA-256. A file of many frames is read once."""
    try:
        return _file_hash(path, file_stamp(path))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error


@lru_cache(4096)
def _file_hash(path: Path, stamp: str) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]


def _hash_if_readable(path: Path) -> str:
    try:
        return file_hash(path)
    except InputError:
        return ""
