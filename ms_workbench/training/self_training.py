"""Adapts a recogniser to a collection without labels: it learns from its own surest drafts.

The language model mends what the network misreads, and distortion keeps the network from merely
repeating itself (noisy student: Xie and others, 2020).
"""

from collections.abc import Callable, Sequence

import numpy as np

from ms_workbench.recognition.drafts import Drafter, OwnText
from ms_workbench.recognition.line_ink import FramedLine
from ms_workbench.recognition.network_recognizer import NetworkRecognizer
from ms_workbench.recognition.scripts import in_their_scripts
from ms_workbench.training.fine_tuning import LineExample, fine_tuned

_SHARES = (0.4, 0.5, 0.6, 0.7, 0.8, 0.8)  # of the lines, that each round learns from
_STEPS_A_LINE, _STEPS = 0.6, (20, 250)  # in a round
_SHORTEST = 6  # characters; a shorter line gives the language model too little to judge by


def self_trained(
    recognizer: NetworkRecognizer,
    pages: Sequence[Sequence[FramedLine]],
    own: OwnText,
    progress: Callable[[int, int], None],
) -> NetworkRecognizer:
    """`progress` is told the steps done and their number."""
    steps, done = int(np.clip(_STEPS_A_LINE * sum(map(len, pages)), *_STEPS)), 0

    def told(step: int) -> None:
        progress(done + step, steps * len(_SHARES))

    for share in _SHARES:
        drafts = []
        for lines in pages:
            told(0)
            drafts += _drafts(recognizer, lines, own)
        drafts.sort(key=lambda draft: -draft[0])
        surest = [example for _, example in drafts[: round(share * len(drafts))]]
        if not surest:
            break
        recognizer = fine_tuned(recognizer, surest, steps, told)
        done += steps
    return recognizer


def _drafts(
    recognizer: NetworkRecognizer, lines: Sequence[FramedLine], own: OwnText
) -> list[tuple[float, LineExample]]:
    outputs = in_their_scripts([recognizer.read_framed(line) for line in lines])
    drafter, found = Drafter(outputs, own), []
    for line, output in zip(lines, outputs, strict=True):
        draft = drafter.line(output)
        if len(draft.text) >= _SHORTEST:
            found.append((draft.confidence, LineExample(line.ink, draft.text)))
    return found
