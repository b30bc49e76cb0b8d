"""Every word's vector and box: exact in one long file, and compressed in volumes for searching."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import StoreError
from ms_workbench.files import replacing
from ms_workbench.search.vectors import Rows, Scores, Vectors, best

LEAST_VOLUME, FULL_VOLUME = 20_000, 1_000_000
"""In words. Fewer than the least wait after the last volume, and are searched exactly."""
_AT_ONCE = 20_000
_PROBED = 0.05  # of a volume's lists
_SPARE = 1.5  # compressed candidates for each word that is wanted


def record_type(size: int) -> np.dtype:
    return np.dtype([("box", "<f8", 4), ("vector", "<f2", size)])


class WordFile:
    """The rows that there were when it was made. A word that is edited gets a new row."""

    def __init__(self, folder: Path, size: int) -> None:
        self.folder, self._path, self.type = folder, folder / "words.bin", record_type(size)
        self.count = self._path.stat().st_size // self.type.itemsize if self._path.exists() else 0
        self._volumes: dict[int, tuple[int, Any]] = {}

    def append(self, boxes: NDArray, vectors: Vectors) -> int:
        """Returns the first row. What a killed run left half written is overwritten."""
        records = np.empty(len(boxes), self.type)
        records["box"], records["vector"] = boxes, vectors
        self._path.touch()
        with self._path.open("r+b") as file:
            first = file.seek(0, 2) // self.type.itemsize
            file.seek(first * self.type.itemsize)
            file.write(records.tobytes())
        self.count = first + len(records)
        return first

    def read(self, rows: Rows) -> NDArray:
        """Read, not mapped, so that memory stays level however many queries there are."""
        records, size = np.empty(len(rows), self.type), self.type.itemsize
        into = records.view(np.uint8).data
        runs = np.flatnonzero(np.diff(rows, prepend=-2) != 1).tolist()
        try:
            with self._path.open("rb", buffering=0) as file:
                for start, stop in zip(runs, [*runs[1:], len(rows)], strict=False):
                    file.seek(int(rows[start]) * size)
                    if file.readinto(into[start * size : stop * size]) < (stop - start) * size:
                        raise EOFError
        except (OSError, EOFError) as error:
            raise StoreError(f"{self._path} is missing or cut short. Index again.") from error
        return records

    def vectors(self, rows: Rows) -> Vectors:
        return self.read(rows)["vector"].astype(np.float32)

    def _bounds(self) -> list[tuple[int, int]]:
        """The start and stop of each volume, as they follow each other from row 0."""
        names = (path.stem.split("-") for path in self.folder.glob("[0-9]*-[0-9]*.faiss"))
        stops = dict(sorted((int(a), int(b)) for a, b in names if int(b) <= self.count))
        bounds, start = [], 0
        while start in stops:
            bounds.append((start, start := stops[start]))
        return bounds

    @property
    def compressed(self) -> int:
        """How many words are in volumes."""
        return max((stop for _, stop in self._bounds()), default=0)

    def compress(self) -> bool:
        """Make the next volume, if enough words wait. The last one is made again until full."""
        import faiss

        bounds = self._bounds()
        start, end = bounds[-1] if bounds else (0, 0)
        if self.count - end < LEAST_VOLUME:
            return False
        start = end if end - start >= FULL_VOLUME else start
        stop = min(self.count, start + FULL_VOLUME)
        lists, size = int((stop - start) ** 0.5 / 2), self.type["vector"].shape[0]
        volume: Any = faiss.index_factory(size, f"IVF{lists},SQ4", faiss.METRIC_INNER_PRODUCT)
        volume.cp.niter, volume.cp.min_points_per_centroid = 8, 1
        sample = np.random.default_rng(0).integers(start, stop, 40 * lists)
        volume.train(self.vectors(np.unique(sample)))
        for first in range(start, stop, _AT_ONCE):
            rows = np.arange(first, min(first + _AT_ONCE, stop))
            volume.add_with_ids(self.vectors(rows), rows)
        with replacing(self.folder / f"{start}-{stop}.faiss") as temporary:
            # Python writes it, because on Windows FAISS opens only ASCII paths.
            temporary.write_bytes(faiss.serialize_index(volume).data)
        for outdated in self.folder.glob(f"{start}-*.faiss"):
            if outdated.stem != f"{start}-{stop}":
                _remove(outdated)
        return True

    def open_volumes(self) -> None:
        """A damaged one is deleted, and the words from there on are searched exactly meanwhile."""
        import faiss

        for start, stop in self._bounds():
            path = self.folder / f"{start}-{stop}.faiss"
            try:
                self._volumes[start] = stop, _opened(faiss, path)
            except RuntimeError:
                _remove(path)
                break
            except (OSError, MemoryError):  # it may be sound, and only out of reach for now
                break

    def nearest(self, vector: Vectors, count: int, allowed: NDArray[np.uint8]) -> Rows:
        """Unordered, among the rows whose bits are set. Some more than `count` may come."""
        import faiss

        found: list[tuple[Rows, Scores]] = []
        selector = faiss.IDSelectorBitmap(len(allowed), faiss.swig_ptr(allowed))
        count, end = int(count * _SPARE), 0
        for stop, volume in self._volumes.values():
            probes = max(int(_PROBED * volume.nlist), 16)
            options = faiss.SearchParametersIVF()
            options.nprobe, options.sel = probes, selector
            (scores,), (rows,) = volume.search(vector[None], count, params=options)
            found.append((rows[rows >= 0], scores[rows >= 0]))
            end = stop
        loose = np.arange(end, self.count)
        found.append(self.exactly(vector, count, loose[allowed[loose >> 3] >> (loose & 7) & 1 > 0]))
        rows, scores = map(np.concatenate, zip(*found, strict=True))
        return rows[best(scores, count)] if len(rows) else rows

    def exactly(self, vector: Vectors, count: int, rows: Rows) -> tuple[Rows, Scores]:
        """The nearest of some rows, best first."""
        parts = np.array_split(rows, len(rows) // _AT_ONCE + 1)
        scores = np.concatenate([self.vectors(part) @ vector for part in parts])
        chosen = best(scores, count) if len(rows) else rows
        return rows[chosen], scores[chosen]


def _opened(faiss: Any, path: Path) -> Any:
    """Raises RuntimeError only for what the file holds."""
    try:
        return faiss.read_index(str(path), faiss.IO_FLAG_MMAP | faiss.IO_FLAG_READ_ONLY)
    except (RuntimeError, TypeError):  # on Windows FAISS cannot map, nor open every path
        return faiss.deserialize_index(np.frombuffer(path.read_bytes(), np.uint8))


def _remove(path: Path) -> None:
    """Windows refuses while another program reads it."""
    with suppress(OSError):
        path.unlink()
