"""All the lines of an index as one long run of frames, with its words laid along it."""

from collections.abc import Collection
from functools import cached_property

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Spot
from ms_workbench.recognition.alphabet import BLANK
from ms_workbench.search.index.contents import IndexContents
from ms_workbench.search.lines.frames import Frames, Span
from ms_workbench.search.vectors import Rows, Scores, Vectors

MOST_FRAMES = 80_000
"""What a query searches frame by frame: some twenty pages. Beyond that, lines are shortlisted."""
MATCHED_FEATURES = 64
_UNREAD = 0.05  # the weight of a frame with no letter


class Lines:
    """The frames of all indexed lines, numbered end to end."""

    def __init__(self, index: IndexContents) -> None:
        self.names, self.pages = list(index.pages), list(index.pages.values())
        self.frames = [indexed.frames for indexed in self.pages]
        self.page_starts = np.cumsum([0, *(len(frames.line) for frames in self.frames)])
        opens = np.concatenate([np.diff(frames.line, prepend=-1) > 0 for frames in self.frames])
        self.starts = np.append(np.flatnonzero(opens), len(opens))
        self.spans = np.vstack(
            [indexed.spans + at for indexed, at in zip(self.pages, self.page_starts, strict=False)]
        )
        self.boxes = np.vstack([indexed.boxes for indexed in self.pages])
        self.automatic = np.concatenate([indexed.automatic for indexed in self.pages])
        self.undivided = np.concatenate([indexed.undivided for indexed in self.pages])
        self.word_pages = self.page_of(self.spans[:, 0])
        self.letters = np.concatenate([frames.letters for frames in self.frames])
        self._so_far = np.r_[0, np.cumsum(self.letters + _UNREAD, dtype=float)]
        doubts = np.concatenate([frames.doubts for frames in self.frames])
        self._doubt_so_far = np.r_[0, np.cumsum(doubts, dtype=float)]
        self.usual_doubt = float(self._doubt_so_far[-1] / (self._so_far[-1] + 1))
        """For each letter. It is higher in a harder hand."""
        self.gaps = np.concatenate([frames.gaps for frames in self.frames])
        self.at_edge = opens | np.roll(opens, -1)
        self.at_edge[self.spans[:, 0]] = self.at_edge[self.spans[:, 1] - 1] = True
        self._in_order = np.argsort(self.spans.sum(1), kind="stable")
        self._middles = self.spans.sum(1)[self._in_order]
        self._everything = Stretch(self, np.arange(len(self.starts) - 1))
        self._classes = self.frames[0].costs.shape[1]
        self._pairs = self._letter_pairs() if len(opens) > MOST_FRAMES else None

    def prepare(self) -> None:
        if self._pairs is None:
            _ = self._everything.vectors, self._everything.costs

    def page_of(self, frames: Rows) -> Rows:
        return np.searchsorted(self.page_starts, frames, "right") - 1

    def line_of(self, frames: Rows) -> Rows:
        return np.searchsorted(self.starts, frames, "right") - 1

    def part(self, span: Span) -> Frames:
        page = int(self.page_of(np.array(span[0])))
        return self.frames[page].part(tuple(np.array(span) - self.page_starts[page]))

    def span_at(self, spot: Spot) -> Span | None:
        if spot.page in self.names:
            page = self.names.index(spot.page)
            if span := self.frames[page].span_at(spot.box):
                return span[0] + int(self.page_starts[page]), span[1] + int(self.page_starts[page])
        return None

    def word_spot(self, row: int) -> Spot:
        return Spot(self.names[self.word_pages[row]], Box(*self.boxes[row].tolist()))

    def spot(self, span: Span) -> Spot:
        page = int(self.page_of(np.array(span[0])))
        indexed, (start, stop) = self.pages[page], np.array(span) - self.page_starts[page]
        box = indexed.frames.box((start, stop))
        # As high as the words around it, unless the line is far from level.
        touched = indexed.boxes[
            (indexed.spans[:, 0] < stop - 1) & (indexed.spans[:, 1] > start + 1)
        ]
        across, down = np.abs(indexed.frames.centres[stop - 1] - indexed.frames.centres[start])
        if len(touched) and down <= across / 4:
            box = box._replace(y0=touched[:, 1].min().item(), y1=touched[:, 3].max().item())
        return Spot(self.names[page], box._replace(x0=max(box.x0, 0), y0=max(box.y0, 0)))

    def weight(self, starts: NDArray | int, stops: NDArray | int) -> NDArray[np.float64]:
        """About the number of letters between frames."""
        return np.maximum(self._so_far[stops] - self._so_far[starts], 0)

    def doubt(self, starts: Rows, stops: Rows) -> NDArray[np.float64]:
        """The cost of the recogniser's own reading between frames, in nats."""
        return np.maximum(self._doubt_so_far[stops] - self._doubt_so_far[starts], 0)

    def words_at(self, spans: Rows) -> tuple[Rows, Scores]:
        """The word that best fits each span, and the share of their letters that both hold."""
        after = np.searchsorted(self._middles, spans.sum(1))
        rows = self._in_order[(after[:, None] + (-1, 0)).clip(0, len(self.spans) - 1)]
        starts, stops = (
            np.sort([self.spans[rows, end], spans[:, [end, end]]], 0) for end in (0, 1)
        )
        fits = self.weight(starts[1], stops[0]) / self.weight(starts[0], stops[1])
        chosen = np.arange(len(spans)), fits.argmax(1)
        return rows[chosen], fits[chosen].astype(np.float32)

    def gap_near(self, frames: Rows) -> Scores:
        """How surely a word begins or ends within a frame or two."""
        near = (frames[..., None] + np.arange(-2, 3)).clip(0, len(self.gaps) - 1)
        return np.maximum(self.gaps[near], self.at_edge[near]).max(-1)

    def trimmed(self, span: Span) -> Span:
        """Without the blank margins of a loose box."""
        read = span[0] + np.flatnonzero(self.letters[span[0] : span[1]] > 0.3)
        if len(read) < 2:
            return span
        return max(span[0], int(read[0]) - 2), min(span[1], int(read[-1]) + 3)

    def stretch(self, reading: Rows, pages: Collection[str] | None) -> "Stretch":
        """The lines worth searching: if there are many, those that share most with a reading."""
        lines = self._everything.lines
        if pages is not None:
            lines = lines[np.isin(self.names, list(pages))[self.page_of(self.starts[:-1])]]
        lengths = np.diff(self.starts)
        if self._pairs is not None and lengths[lines].sum() > MOST_FRAMES:
            found = self._pairs[:, np.unique(_pair_numbers(reading, self._classes))]
            promise = found @ np.log(len(lengths) / (np.diff(found.indptr) + 1))
            lines = lines[np.argsort(-promise[lines], kind="stable")]
            lines = np.sort(lines[lengths[lines].cumsum() <= MOST_FRAMES / 2])
        return self._everything if len(lines) == len(lengths) else Stretch(self, lines)

    def _letter_pairs(self) -> "scipy.sparse.csc_array":
        """Which characters and pairs of characters each line seems to hold."""
        best = np.concatenate([frames.costs.argmin(1) for frames in self.frames])
        at = np.flatnonzero(_is_read(best))
        lines = self.line_of(np.r_[at, at[1:]])
        shape = len(self.starts) - 1, self._classes**2
        found = scipy.sparse.csc_array(
            (np.ones(len(lines)), (lines, _pair_numbers(best[at], self._classes))), shape
        )
        found.data[:] = 1
        return found


class Stretch:
    """Some lines, end to end."""

    def __init__(self, whole: Lines, lines: Rows) -> None:
        self.lines, self._frames = lines, whole.frames
        starts, lengths = whole.starts[lines], np.diff(whole.starts)[lines]
        openings = lengths.cumsum() - lengths
        self.places = np.repeat(starts - openings, lengths) + np.arange(lengths.sum())
        """The number of each frame among all the index's."""
        self.opens_line = np.zeros(len(self.places), bool)
        self.opens_line[openings] = True
        pages = whole.page_of(starts)
        starts = starts - whole.page_starts[pages]
        self._parts = np.c_[pages, starts, starts + lengths]

    @cached_property
    def vectors(self) -> Vectors:
        parts = self._parts.tolist()
        return matched(np.concatenate([self._frames[p].features[a:b] for p, a, b in parts]))

    @cached_property
    def costs(self) -> NDArray[np.uint8]:
        return np.concatenate([self._frames[p].costs[a:b] for p, a, b in self._parts.tolist()])


def matched(features: NDArray[np.int8]) -> Vectors:
    vectors = features[:, :MATCHED_FEATURES].astype(np.float32)
    # In place: for a whole stretch, fresh memory is slower than the search.
    vectors /= np.sqrt(np.einsum("ij,ij->i", vectors, vectors)).clip(1e-6)[:, None]
    return vectors


def reading_of(frames: Frames) -> Rows:
    best = frames.costs.argmin(1)
    return best[_is_read(best)]


def _is_read(best: Rows) -> NDArray[np.bool_]:
    return (best != BLANK) & (np.diff(best, prepend=BLANK) != 0)


def _pair_numbers(reading: Rows, classes: int) -> Rows:
    return np.r_[reading, reading[:-1] * classes + reading[1:]]
