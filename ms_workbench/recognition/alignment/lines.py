"""Lays an existing transcription onto a page's lines and words."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ms_workbench.model.edits.suggestions import DOUBTFUL, Guess
from ms_workbench.model.page import Line
from ms_workbench.recognition.alignment.line_assignment import Piece, dealt
from ms_workbench.recognition.alignment.paths import Costs, traced
from ms_workbench.recognition.alignment.transcript import Text, frame_costs
from ms_workbench.recognition.recognizer import LineOutput
from ms_workbench.recognition.word_frames import word_frames
from ms_workbench.text.graphemes import graphemes

_EVEN, _STEEPNESS = 2.6, 2.2  # a word that costs so much a letter is as likely misplaced as not
_SHORT = 6.0  # is shared among a line's letters, since a few would fit in many places
_MISCUT = 0.8 * DOUBTFUL  # the most confidence in an outline that holds more or less than a word


class Alignment(NamedTuple):
    """A transcription as it was laid onto a page."""

    guesses: dict[str, Guess]
    """By the id of the line or word."""
    unplaced: list[str]
    """The transcription's words that fit nowhere."""


def align(
    lines: Sequence[Line], outputs: Sequence[LineOutput], text: str, alphabet: str
) -> Alignment:
    """A line that has text already keeps it, and that is what is laid onto its words."""
    whole = Text.of(text, alphabet, len(lines))
    costs = [frame_costs(output.letters, whole.backwards) for output in outputs]
    pieces = dealt(costs, whole) if whole.words else [[] for _ in lines]
    guesses: dict[str, Guess] = {}
    for line, output, own in zip(lines, outputs, pieces, strict=True):
        if line.text.strip() or whole.words:
            known = line.text.strip() or " ".join(_piece_of(whole, piece) for piece in own)
            guesses |= _laid(line, output, Text.of(known, alphabet, 1))
    placed = {piece.word for own in pieces for piece in own}
    unplaced = [word for number, word in enumerate(whole.words) if number not in placed]
    return Alignment(guesses, unplaced)


def _piece_of(text: Text, piece: Piece) -> str:
    """A word, or as much of it as stands on one line."""
    characters, length = graphemes(text.words[piece.word]), len(text.spellings[piece.word])
    first, last = (round(at * len(characters) / length) for at in (piece.first, piece.last))
    return (
        text.words[piece.word]
        if last - first == len(characters)
        else "".join(characters[first:last])
    )


def _laid(line: Line, output: LineOutput, text: Text) -> dict[str, Guess]:
    guesses = dict.fromkeys([line.id, *(word.id for word in line.words)], Guess("", 0))
    if not text.words:
        return guesses
    costs = frame_costs(output.letters, text.backwards)
    frames, paid = traced(costs, text.script)
    frames = len(costs) - 1 - frames if text.backwards else frames
    spans = [slice(a, b - 1) for a, b in zip(text.starts, text.starts[1:], strict=False)]
    confidences = _confidences([paid[span] for span in spans])
    guesses[line.id] = Guess(" ".join(text.words), float(confidences.mean()))

    outlined, held = word_frames(line, output), defaultdict(list)
    for number, span in enumerate(spans if outlined else ()):
        inside = [np.mean((o.start <= frames[span]) & (frames[span] < o.stop)) for _, o in outlined]
        if max(inside):
            whole = max(inside) > 0.75
            confidences[number] = (
                confidences[number] if whole else min(confidences[number], _MISCUT)
            )
            held[outlined[int(np.argmax(inside))][0].id].append(number)
    for word_id, numbers in held.items():
        words = [text.words[number] for number in numbers]
        most = 1 if sum(any(map(str.isalnum, word)) for word in words) <= 1 else _MISCUT
        guesses[word_id] = Guess(" ".join(words), min(float(confidences[numbers].min()), most))
    return guesses


def _confidences(paid: list[Costs]) -> Costs:
    """That each word is where it was put. One between well-read neighbours can hardly be wrong."""
    totals, lengths = np.array([(own.sum(), len(own)) for own in paid]).T
    near = [np.convolve(each, [0.3, 1, 0.3])[1:-1] for each in (totals, lengths)]
    near[0] += _SHORT / lengths.sum() * near[1]
    return np.asarray(1 / (1 + np.exp((_STEEPNESS * (near[0] / near[1] - _EVEN)).clip(max=9))))
