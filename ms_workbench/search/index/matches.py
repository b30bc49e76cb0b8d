"""Matches along lines, for an example or a spelling, and what judged hits make of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ms_workbench.recognition.alphabet import SPACE
from ms_workbench.search.index.frame_sequence import Lines, Stretch, matched
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.lines.matching import Trace, peaks, spelled, warped
from ms_workbench.search.vectors import Rows, Scores

_MOST_STEPS = 160  # frames: a phrase of some sixty letters
_DOUBT_SHARE, _ALLOWANCE = 0.7, 1.5


class Matches(NamedTuple):
    """Best first."""

    spans: Rows
    scores: Scores
    words: Rows
    fits: Scores
    """How well each coincides with its word, up to 1."""

    @classmethod
    def of(cls, lines: Lines, stretch: Stretch, trace: Trace) -> "Matches":
        ends = peaks(trace.scores)
        spans = np.c_[stretch.places[trace.starts[ends]], stretch.places[ends] + 1]
        whole = lines.line_of(spans[:, 0]) == lines.line_of(spans[:, 1] - 1)
        return cls(spans[whole], trace.scores[ends][whole], *lines.words_at(spans[whole]))


def trace_example(example: Frames, stretch: Stretch) -> Trace:
    """Scores run from 0 for the usual similarity of any writing, to 1."""
    scores, starts = warped(
        matched(example.features[:_MOST_STEPS]), stretch.vectors, stretch.opens_line
    )
    usual = min(float(np.median(scores[::7])), 0.5)
    return Trace((scores - usual) / (1 - usual), starts)


def trace_spelling(classes: Sequence[int], lines: Lines, stretch: Stretch) -> Trace:
    """Nearly the log probability of the spelling, for each letter."""
    places = stretch.places
    scores, starts = spelled(classes, stretch.costs, stretch.opens_line, lines.at_edge[places])
    # Any spelling is near the best reading of a blot, since all its readings are about as poor.
    doubt = lines.doubt(places[starts], places + 1) / (sum(c != SPACE for c in classes) + 1)
    # In a hard hand even the right words read poorly, which the scores should allow for.
    scores += (_ALLOWANCE * lines.usual_doubt - _DOUBT_SHARE * doubt).astype(np.float32)
    return Trace(scores, starts)


def judged_trace(wanted: Sequence[Trace], rejected: Sequence[Trace]) -> Trace:
    """Similarity to the nearest and the usual wanted match, less any lead of a rejected one."""
    if len(wanted) == 1 and not rejected:
        return wanted[0]
    own = np.array([trace.scores for trace in wanted])
    # Matches of one place end a frame or two apart.
    scores = (own.max(0) + scipy.ndimage.maximum_filter1d(own, 5).mean(0)) / 2
    if rejected:
        unlike = scipy.ndimage.maximum_filter1d(np.max([trace.scores for trace in rejected], 0), 5)
        scores -= 0.7 * (unlike - own.max(0)).clip(0)
    nearest = own.argmax(0)[None]
    return Trace(scores, np.take_along_axis(np.array([t.starts for t in wanted]), nearest, 0)[0])
