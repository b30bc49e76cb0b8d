"""Copies of the PAGE and ALTO files that a page came from or left as.

When such a file comes back changed, its copy tells the corrections from what was there before.
"""

import gzip
import hashlib
import re
import time
import zlib
from contextlib import suppress
from pathlib import Path

from ms_workbench.errors import StoreError
from ms_workbench.files import replacing
from ms_workbench.formats.names import safe_name
from ms_workbench.storage.project import Project

IMPORTED = "imported"
_DATES = re.compile(rb"<(Created|LastChange)>[^<]*")


class Exchange:
    """The project's `exchange` folder. Without it, every difference is left to a person's choice.

    A version's name is its time, its digest, and how it was made: `IMPORTED`, or a profile and
    perhaps a normal form, as in "kraken.NFC".
    """

    def __init__(self, project: Project) -> None:
        self._folder = project.folder / "exchange"

    def keep(self, page_id: str, content: bytes, made: str) -> str:
        """Gives the version's name; none if the project cannot be written to."""
        ending = f"-{hashlib.sha256(_DATES.sub(b'', content)).hexdigest()[:16]}-{made}"
        if known := [version for version in self.versions(page_id) if version.endswith(ending)]:
            return known[0]
        version = f"{time.time_ns():020}{ending}"
        with suppress(StoreError):
            with replacing(self._path(page_id, version)) as temporary:
                temporary.write_bytes(gzip.compress(content, 3))
            return version
        return ""

    def versions(self, page_id: str) -> list[str]:
        """Oldest first."""
        return sorted(file.stem for file in (self._folder / safe_name(page_id)).glob("[0-9]*.gz"))

    def content(self, page_id: str, version: str) -> bytes | None:
        try:
            return gzip.decompress(self._path(page_id, version).read_bytes())
        except (OSError, EOFError, zlib.error):
            return None

    def keep_image(self, page_id: str, digest: str) -> None:
        """Remember an image that was made of a page's scan, so that it is no new page later."""
        with suppress(StoreError), replacing(self._folder / "images" / digest) as temporary:
            temporary.write_text(page_id, "utf-8")

    def page_of_image(self, digest: str) -> str:
        with suppress(OSError, ValueError):
            return (self._folder / "images" / digest).read_text("utf-8")
        return ""

    @property
    def has_images(self) -> bool:
        return (self._folder / "images").is_dir()

    def _path(self, page_id: str, version: str) -> Path:
        return self._folder / safe_name(page_id) / f"{safe_name(version)}.gz"


def made_by(version: str) -> str:
    return version.rpartition("-")[2]
