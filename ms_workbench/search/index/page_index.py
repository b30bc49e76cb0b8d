"""One page's part of the index: the frames of its lines, and a vector for each of its words."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.model.geometry import Points
from ms_workbench.model.page import Line, Origin, Page, Word
from ms_workbench.recognition.page_reader import PageReader
from ms_workbench.search.descriptors.base import Descriptor, WordSample
from ms_workbench.search.lines.frames import Frames, frames_of
from ms_workbench.search.vectors import Arrays, Rows, Vectors, unit

_SHORT = 5  # frames; a mark so short is likely punctuation
_FEW_WORDS = 20  # whose mean says more of their text than of their hand


class PageOutlines(NamedTuple):
    """What the index needs of a page. Keys are the same for the same outlines."""

    lines: list[Line]
    lines_key: int
    """The same for the same lines."""
    words: list[tuple[int, Word]]
    """Pairs of a line's number and a word on it."""
    keys: list[int]

    @classmethod
    def of(cls, page: Page) -> "PageOutlines":
        lines = list(page.lines)
        # A line that is not divided into words stands as one long word.
        words = [
            (number, word)
            for number, line in enumerate(lines)
            for word in line.words or [Word(boundary=line.boundary)]
            if word.searchable
        ]
        shapes = [line.boundary + line.baseline for line in lines]
        keys = [_key([shapes[number], word.boundary]) for number, word in words]
        return cls(lines, _key(shapes), words, keys)

    @property
    def automatic(self) -> NDArray[np.bool_]:
        return np.array([word.origin is Origin.AUTOMATIC for _, word in self.words], bool)


class PageIndex(NamedTuple):
    """One page as it is indexed. The arrays from `keys` on have a row a word."""

    revision: str
    scan_key: str
    fitting: str
    """That of the model which described the words."""
    lines_key: int
    frames: Frames
    page_mean: Vectors
    """The mean of the words' vectors, which says more of the hand than of any word."""
    keys: NDArray[np.int64]
    boxes: NDArray[np.float64]
    spans: Rows
    """The first frame of each word, and the one after its last."""
    automatic: NDArray[np.bool_]
    """The words whose outlines were found by analysis."""
    undivided: NDArray[np.bool_]
    """The rows that stand for a whole line."""
    described: Vectors

    def plain(self, described: Vectors) -> Vectors:
        """Vectors without the page's mean, before any learned metric or averaging."""
        return unit(described - self.page_mean)

    def only(self, lines: Sequence[int]) -> "PageIndex":
        """With just these lines and their words."""
        kept = np.isin(self.frames.line, lines)
        rows = kept[self.spans[:, 0]]
        spans = self.spans[rows] - np.cumsum(~kept)[self.spans[rows, :1]]
        columns = ("keys", "boxes", "automatic", "undivided", "described")
        return self._replace(
            frames=Frames._make(column[kept] for column in self.frames),
            spans=spans,
            **{name: getattr(self, name)[rows] for name in columns},
        )

    def holds(self, outlines: PageOutlines) -> bool:
        return self.lines_key == outlines.lines_key and self.keys.tolist() == outlines.keys


def word_samples(
    descriptor: Descriptor,
    reader: PageReader,
    frames: Frames,
    words: Iterable[tuple[int, Word]],
) -> list[WordSample]:
    image, found = reader.image(), []
    for line, word in words:
        own, box = frames.part(frames.span_in(line, word.boundary)), word.box
        # A word added above its line would be taken for what stands beneath it.
        if len(own.line) > _SHORT and not any(
            map(box.grown(0, -box.height / 8).holds, own.centres)
        ):
            own = frames_of(reader.read([Line(boundary=word.boundary)]), whole_page=False)
        found.append(WordSample(descriptor.cut(image, word.boundary), own))
    return found


def index_page(
    descriptor: Descriptor,
    model: Arrays,
    reader: PageReader,
    outlines: PageOutlines,
    earlier: PageIndex | None,
    known: Mapping[int, Vectors],
) -> PageIndex:
    """Describe a page's words. Its revision, scan key and fitting are left for the caller.

    An `earlier` index of the same image and model saves work, as do vectors `known` by their keys.
    """
    if earlier and earlier.lines_key == outlines.lines_key:
        frames = earlier.frames
    else:
        frames = frames_of(reader.read(outlines.lines))
    known = dict(known)
    if earlier:
        known.update(zip(earlier.keys.tolist(), earlier.described, strict=True))
    new = {key: w for key, w in zip(outlines.keys, outlines.words, strict=True) if key not in known}
    if new:
        described = descriptor.describe(
            word_samples(descriptor, reader, frames, new.values()), model
        )
        known.update(zip(new, described, strict=True))
    described = np.array([known[key] for key in outlines.keys], np.float32)
    # A mean that moved with every edit would unsettle the neighbours of all the page's words.
    settled = earlier and len(new) < len(outlines.keys) / 2
    page_mean = (
        earlier.page_mean
        if earlier and settled
        else described.sum(0) / (len(described) + _FEW_WORDS)
    )
    return PageIndex(
        revision="",
        scan_key="",
        fitting="",
        lines_key=outlines.lines_key,
        frames=frames,
        page_mean=np.zeros_like(page_mean) if descriptor.plain else page_mean,
        keys=np.array(outlines.keys, np.int64),
        boxes=np.array([word.box for _, word in outlines.words], float),
        spans=np.array([frames.span_in(line, word.boundary) for line, word in outlines.words]),
        automatic=outlines.automatic,
        undivided=np.array([not outlines.lines[line].words for line, _ in outlines.words]),
        described=described,
    )


def _key(outlines: Iterable[Points]) -> int:
    digest = hashlib.blake2b(digest_size=7)
    for outline in outlines:
        digest.update(np.array(outline, float).tobytes())
    return int.from_bytes(digest.digest())
