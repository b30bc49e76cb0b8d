"""Connectionist temporal classification (Graves and others, 2006): texts against frames."""

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled

Probabilities = NDArray[np.float32]
"""Frames x classes, of which the first is no character."""
Classes = NDArray[np.intp]


@compiled
def _forward(probabilities: Probabilities, text: Classes) -> tuple[NDArray[np.float64], float]:
    """How likely each place in the text is on entering each frame, and the text's log score."""
    places = 2 * len(text) + 1  # odd ones are letters, even ones the blanks around them
    entering = np.zeros((len(probabilities), places))
    left, total = np.zeros(places), 0.0
    left[0] = 1
    for frame in range(len(probabilities)):
        for place in range(places - 1, -1, -1):
            reached = left[place] + (left[place - 1] if place else 0)
            if place % 2 and place > 1 and text[place // 2] != text[place // 2 - 1]:
                reached += left[place - 2]
            entering[frame, place] = reached
            left[place] = reached * (
                probabilities[frame, text[place // 2] if place % 2 else 0] + 1e-9
            )
        scale = left.sum()
        left /= scale
        total += np.log(scale)
    return entering, total + np.log(left[-2:].sum() + 1e-300)


def expected(probabilities: Probabilities, text: Classes) -> tuple[Probabilities, float]:
    """The posteriors given the text, and its loss. A text that cannot fit changes nothing."""
    before, log_probability = _forward(probabilities, text)
    after = _forward(probabilities[::-1].copy(), text[::-1].copy())[0][::-1, ::-1]
    classes = np.zeros(2 * len(text) + 1, np.intp)
    classes[1::2] = text
    through = before * after * (probabilities[:, classes] + 1e-9)
    totals = through.sum(1, keepdims=True)
    if not totals.all():
        return probabilities, 0
    shares = (through / totals).astype(np.float32)
    return shares @ (classes[:, None] == np.arange(probabilities.shape[1])), -log_probability


def best_path(probabilities: Probabilities) -> tuple[Classes, Classes]:
    """The classes of the likeliest reading, and the frame at which each begins."""
    best = probabilities.argmax(1)
    frames = np.flatnonzero((best != 0) & (np.diff(best, prepend=0) != 0))
    return best[frames], frames
