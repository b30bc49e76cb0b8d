"""Adapts a recogniser to a collection without labels: it learns from its own surest drafts.

The language model mends what the network misreads, and distortion keeps the network from merely
repeating itself (noisy student: Xie and others, 2020).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.recognition.drafts import Drafter, OwnText, joined
from ms_workbench.recognition.line_ink import FramedLine, Ink
from ms_workbench.recognition.network_recognizer import NetworkRecognizer
from ms_workbench.recognition.scripts import in_their_scripts, script_read
from ms_workbench.training.fine_tuning import LineExample, fine_tuned

_SHARES = (0.35, 0.45, 0.55, 0.65, 0.75, 0.8)  # of the writing, that each round learns from
_STEPS_A_LINE, _STEPS = 0.5, (20, 200)  # in a round
_LEAST_LIKENESS = 0.2
_LEAST_LINES = 0.15  # of all; a few stray lines would teach a hand that is not there
_LEAST_TRUSTED = 0.3  # of a line's frames, for it to be worth its time
# Its letters differ by dots, which its drafts often get wrong. Learning from them did harm.
_UNTEACHABLE = "Arabic"


class _Draft(NamedTuple):
    ink: Ink
    text: str
    confidences: NDArray[np.float64]
    """For each frame, its word's likeness. That leaves the language out, which would else lead."""


def self_trained(
    recognizer: NetworkRecognizer,
    pages: Sequence[Sequence[FramedLine]],
    own: OwnText,
    progress: Callable[[int, int], None],
) -> NetworkRecognizer:
    """The same recogniser if no draft is good enough. `progress` is told steps done and in all."""
    steps, done = int(np.clip(_STEPS_A_LINE * sum(map(len, pages)), *_STEPS)), 0

    def told(step: int) -> None:
        progress(done + step, steps * len(_SHARES))

    for share in _SHARES:
        drafts = []
        for lines in pages:
            told(0)
            drafts += _drafts(recognizer, lines, own)
        examples = _surest(drafts, share)
        if len(examples) < _LEAST_LINES * sum(map(len, pages)):
            break
        recognizer = fine_tuned(recognizer, examples, steps, told)
        done += steps
    return recognizer


def _surest(drafts: Sequence[_Draft], share: float) -> list[LineExample]:
    """Doubtful words stay in their lines, but teach nothing."""
    least = np.quantile(np.concatenate([[0], *(d.confidences for d in drafts)]), 1 - share)
    marked = ((draft, draft.confidences >= max(least, _LEAST_LIKENESS)) for draft in drafts)
    return [LineExample(d.ink, d.text, sure) for d, sure in marked if sure.mean() > _LEAST_TRUSTED]


def _drafts(
    recognizer: NetworkRecognizer, lines: Sequence[FramedLine], own: OwnText
) -> list[_Draft]:
    outputs = in_their_scripts([recognizer.read_framed(line) for line in lines])
    drafter, found = Drafter(outputs, own), []
    for line, output in zip(lines, outputs, strict=True):
        if script_read(output) == _UNTEACHABLE:
            continue
        words, confidences = drafter.words(output), np.zeros(len(output.centres))
        for word in words:
            confidences[word.frames] = word.likeness
        found.append(_Draft(line.ink, joined(words, output.codec).text, confidences))
    return found
