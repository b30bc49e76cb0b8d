"""One page's part of the index: the frames of its lines, and a vector for each of its words."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Points
from ms_workbench.model.page import Line, Origin, Page, Word
from ms_workbench.recognition.reader import Reader
from ms_workbench.search.descriptors.base import Descriptor, WordSample
from ms_workbench.search.lines.frames import Frames, read_frames
from ms_workbench.search.vectors import Arrays, Rows, Vectors, unit

_SHORT = 5  # frames; a mark so short is likely punctuation
_FEW_WORDS = 20  # whose mean says more of their text than of their hand


class PageOutlines(NamedTuple):
    """What the index needs of a page. Keys are the same for the same outlines."""

    lines: list[Line]
    lines_key: int
    """The same for the same lines and reader, and so for the same frames."""
    words: list[tuple[int, Word]]
    """Each after the number of its line."""
    keys: list[int]

    @classmethod
    def of(cls, page: Page, reader: Reader | None = None) -> "PageOutlines":
        lines = list(page.lines)
        # A line that is not divided into words stands as one long word.
        words = [
            (number, word)
            for number, line in enumerate(lines)
            for word in line.words or [Word(boundary=line.boundary)]
            if word.searchable
        ]
        outlines = [line.boundary + line.baseline for line in lines]
        keys = [_key([outlines[number], word.boundary]) for number, word in words]
        return cls(lines, _key(outlines) ^ (reader.mark if reader else 0), words, keys)

    @property
    def automatic(self) -> NDArray[np.bool_]:
        return np.array([word.origin is Origin.AUTOMATIC for _, word in self.words], bool)


class PageIndex(NamedTuple):
    revision: str
    image_stamp: str
    fitting: str
    """That of the model which described the words."""
    lines_key: int
    frames: Frames
    hand: Vectors
    """What the page's words have in common."""
    keys: NDArray[np.int64]
    boxes: NDArray[np.float64]
    spans: Rows
    automatic: NDArray[np.bool_]
    undivided: NDArray[np.bool_]
    """The rows that stand for a whole line."""
    described: Vectors

    def plain(self, described: Vectors) -> Vectors:
        return unit(described - self.hand)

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

    def holds(self, layout: PageOutlines) -> bool:
        return self.lines_key == layout.lines_key and self.keys.tolist() == layout.keys


def specimens(
    describer: Descriptor,
    image: Image,
    frames: Frames,
    words: Iterable[tuple[int, Word]],
    reader: Reader | None,
) -> list[WordSample]:
    found = []
    for line, word in words:
        own, box = frames.part(frames.span_in(line, word.boundary)), word.box
        # A word added above its line would be taken for what stands beneath it.
        if len(own.line) > _SHORT and not any(
            map(box.grown(0, -box.height / 8).holds, own.centres)
        ):
            own = read_frames(image, [Line(boundary=word.boundary)], reader, whole_page=False)
        found.append(WordSample(describer.cut(image, word.boundary), own))
    return found


def make_sheet(
    describer: Descriptor,
    model: Arrays,
    read_image: Callable[[], Image],
    layout: PageOutlines,
    frames: Frames | None,
    earlier: PageIndex | None,
) -> PageIndex:
    """`frames` are those of the same lines, and `earlier` is of the same image and model."""
    image, reader = read_image(), Reader.among(model)
    frames = frames or read_frames(image, layout.lines, reader)
    known = dict(zip(earlier.keys.tolist(), earlier.described, strict=True)) if earlier else {}
    new = {key: w for key, w in zip(layout.keys, layout.words, strict=True) if key not in known}
    if new:
        described = describer.describe(
            specimens(describer, image, frames, new.values(), reader), model
        )
        known.update(zip(new, described, strict=True))
    described = np.array([known[key] for key in layout.keys], np.float32)
    # A hand that moved with every edit would unsettle the neighbours of all the page's words.
    settled = earlier and len(new) < len(layout.keys) / 2
    hand = earlier.hand if earlier and settled else described.sum(0) / (len(described) + _FEW_WORDS)
    return PageIndex(
        revision="",
        image_stamp="",
        fitting="",
        lines_key=layout.lines_key,
        frames=frames,
        hand=np.zeros_like(hand) if describer.plain else hand,
        keys=np.array(layout.keys, np.int64),
        boxes=np.array([word.box for _, word in layout.words], float),
        spans=np.array([frames.span_in(line, word.boundary) for line, word in layout.words]),
        automatic=layout.automatic,
        undivided=np.array([not layout.lines[line].words for line, _ in layout.words]),
        described=described,
    )


def _key(outlines: Iterable[Points]) -> int:
    digest = hashlib.blake2b(digest_size=7)
    for outline in outlines:
        digest.update(np.array(outline, float).tobytes())
    return int.from_bytes(digest.digest())
