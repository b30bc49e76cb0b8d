"""The two caches: results for each page on disk, and decoded scans in memory."""

import hashlib
import multiprocessing
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ms_workbench.errors import StoreError
from ms_workbench.files import replacing
from ms_workbench.imaging.packing import DAMAGE, pack, unpack
from ms_workbench.imaging.pixels import Image

_FINGERPRINT = "_fingerprint"
_MOST_IMAGES = 512


def fingerprint_of(*inputs: object) -> str:
    """A short digest of values whose `repr` shows all that matters; an array's does not."""
    return hashlib.blake2b(ascii(inputs).encode(), digest_size=12).hexdigest()


@dataclass(frozen=True)
class PageCache:
    """One kind of result, as named arrays in a file for each page. Workers may use it too.

    The key is a page's id or a scan's key. The fingerprint stands for all else that the result
    was made from. What is missing, damaged or has another fingerprint reads as None.
    """

    folder: Path

    def get(self, key: str, fingerprint: str = "") -> dict[str, Any] | None:
        with suppress(*DAMAGE):
            arrays = unpack(self._file(key).read_bytes())
            return arrays if arrays.pop(_FINGERPRINT) == fingerprint else None
        return None

    def put(self, key: str, arrays: Mapping[str, Any], fingerprint: str = "") -> bool:
        """Whether it could be written. A cache that cannot be only costs time."""
        content = pack({**arrays, _FINGERPRINT: fingerprint})
        for _ in range(2):  # the folder may have been deleted just now
            with suppress(StoreError):
                with replacing(self._file(key)) as temporary:
                    temporary.write_bytes(content)
                return True
        return False

    def drop(self, key: str) -> None:
        with suppress(OSError):
            self._file(key).unlink()

    def __contains__(self, key: str) -> bool:
        return self._file(key).is_file()

    def _file(self, key: str) -> Path:
        return self.folder / f"{fingerprint_of(key)}.npz"


class ImageCache:
    """The images last used, within a budget of bytes. They are shared, and so read-only."""

    def __init__(self, budget: int) -> None:
        self._budget = budget
        self._images: OrderedDict[Hashable, Image] = OrderedDict()
        self._making: dict[Hashable, threading.Lock] = {}
        self._lock = threading.Lock()

    def get(self, key: Hashable, make: Callable[[], Image]) -> Image:
        """A thread that asks for an image which another is making waits for that one."""
        with self._lock:
            making = self._making.setdefault(key, threading.Lock())
        try:
            with making:
                with self._lock:
                    image = self._images.get(key)
                if image is None:
                    image = make()
                    image.flags.writeable = False
                self._keep(key, image)
                return image
        finally:
            with self._lock:
                self._making.pop(key, None)

    def peek(self, key: Hashable, make: Callable[[], Image]) -> Image:
        """As `get`, but an image that had to be made is not kept."""
        with self._lock:
            image = self._images.get(key)
        return make() if image is None else image

    def _keep(self, key: Hashable, image: Image) -> None:
        with self._lock:
            images = self._images
            images[key] = image
            images.move_to_end(key)
            # One array may stand under several keys, and the newest stays whatever its size.
            while len(sizes := {id(i): i.nbytes for i in images.values()}) > 1 and (
                sum(sizes.values()) > self._budget or len(images) > _MOST_IMAGES
            ):
                images.popitem(last=False)


IMAGES = ImageCache((64 if multiprocessing.parent_process() else 400) * 2**20)
"""The one of this process. A worker seldom returns to a page, and there are several workers."""
