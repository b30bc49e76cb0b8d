"""Appends pages to the index on disk."""

import shutil
import zlib
from pathlib import Path

from ms_workbench.search.index.contents import IndexContents
from ms_workbench.search.index.disk.manifest import IndexManifest, PageExtent
from ms_workbench.search.index.disk.reading_file import append_reading
from ms_workbench.search.index.disk.word_file import WordFile
from ms_workbench.search.index.page_index import PageIndex


class DiskWriter:
    """Writes one model's files. Each page is safe once added. Only one writer may be at work."""

    def __init__(self, manifest: IndexManifest, root: Path, resident: IndexContents) -> None:
        """Files that are incomplete, or those of another model, are deleted."""
        self._manifest, self._model = manifest, resident.model
        self._folder = root / self._model.fingerprint
        self.extents = manifest.extents(self._folder.name)
        """The pages that were there at the start."""
        self.words = WordFile(self._folder, resident.vector_size)
        if not self._is_whole():
            for stale in filter(Path.is_dir, root.iterdir()):
                shutil.rmtree(stale, ignore_errors=True)
            manifest.clear()
            self.words, self.extents = WordFile(self._folder, resident.vector_size), {}
        self._folder.mkdir(exist_ok=True)

    def _is_whole(self) -> bool:
        readings, extents = self._folder / "readings.bin", self.extents.values()
        return (
            bool(extents)
            and readings.is_file()
            and max(e.first_word + e.words for e in extents) <= self.words.count
            and max(e.first_letter + e.letters for e in extents) <= readings.stat().st_size
        )

    def add(self, name: str, page: PageIndex) -> None:
        fingerprint = zlib.crc32(page.keys.tobytes() + page.scan_key.encode())
        stamps, earlier = (page.revision, page.scan_key, fingerprint), self.extents.get(name)
        if earlier and earlier.fingerprint == fingerprint:
            extent = PageExtent(*stamps, *earlier[3:])
        else:
            first = self.words.append(page.boxes, self._model.mapped(page.plain(page.described)))
            reading = append_reading(self._folder, page.frames)
            extent = PageExtent(*stamps, first, len(page.keys), *reading)
        self._manifest.set_extent(self._folder.name, name, extent)

    def remove(self, name: str) -> None:
        self._manifest.set_extent(self._folder.name, name, None)
