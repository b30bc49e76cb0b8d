"""Which of a line's frames belong to which of its words."""

from itertools import pairwise

import numpy as np

from ms_workbench.model.page import Line, Word
from ms_workbench.recognition.alphabet import SPACE
from ms_workbench.recognition.recognizer import LineOutput

_REACH = 3  # frames; a letter may be read so far outside a tight outline


def word_frames(line: Line, output: LineOutput) -> list[tuple[Word, slice]]:
    """From left to right. Loose outlines overlap, so neighbours part at the likeliest space."""
    along, count = output.centres[-1] - output.centres[0], len(output.centres)
    places = output.centres @ along
    words = [word for word in line.words if word.searchable]
    ends = (np.array(word.boundary) @ along for word in words)
    spans = [np.searchsorted(places, [end.min(), end.max()]).tolist() for end in ends]
    order = sorted(range(len(words)), key=lambda number: sum(spans[number]))
    own = [[max(start - _REACH, 0), min(stop + _REACH, count)] for start, stop in spans]
    for left, right in pairwise(order):
        if own[left][1] > own[right][0]:
            first = max(min(spans[left][1], spans[right][0]) - 2, sum(spans[left]) // 2)
            last = min(max(spans[left][1], spans[right][0]) + 2, sum(spans[right]) // 2)
            frames = np.arange(min(first, last), last + 1).clip(0, count - 1)
            off = np.abs(frames - (spans[left][1] + spans[right][0]) / 2)
            cut = int(frames[(output.probabilities[frames, SPACE] - 0.01 * off).argmax()])
            own[left][1] = own[right][0] = cut
    return [(words[number], slice(*own[number])) for number in order]
