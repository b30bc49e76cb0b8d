"""The cheapest way to read a text along frames, when letters may be missing, added or misread.

A state is the number of the text's characters that have been read. Costs are in nats.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled

Costs = NDArray[np.float32]
Places = NDArray[np.intp]


class Script(NamedTuple):
    """A row for each character of a text."""

    classes: Places
    extra: Costs
    """Of reading it within a line, beyond what the frame asks."""
    missing: Costs
    """Of its not being written."""

    def part(self, span: range) -> "Script":
        rows = slice(span.start, span.stop)
        return Script(self.classes[rows], self.extra[rows], self.missing[rows])


@compiled
def through_line(
    costs: Costs, classes: Places, extra: Costs, missing: Costs, entering: Costs, trail: Places
) -> tuple[Costs, Places]:
    """Each state's cost at the end of a line, and the state in which that path entered it.

    `costs` are frames x classes; the first class is reading nothing. Unless it is empty, `trail`
    gets for each frame and state how many characters were passed over, twice, plus one if one
    was read.
    """
    total, source = entering.copy(), np.arange(len(entering))
    for frame in range(len(costs)):
        row = costs[frame]
        was, was_from, step = total[0], source[0], 0
        total[0] += row[0]
        for state in range(1, len(total)):
            cost = row[classes[state - 1]]
            best, came, did = total[state] + min(row[0], cost), source[state], 0
            read = was + cost + extra[state - 1]
            if read < best:
                best, came, did = read, was_from, 1
            passed = total[state - 1] + missing[state - 1]
            if passed < best:
                best, came, did = passed, source[state - 1], step + 2
            was, was_from, step = total[state], source[state], did
            total[state], source[state] = best, came
            if len(trail):
                trail[frame, state] = did
    return total, source


def traced(costs: Costs, script: Script) -> tuple[Places, Costs]:
    """For a text that is one line's: the frame of each character, and what it cost there.

    A character bears the cost of any writing that follows it and is not in the text.
    """
    count = len(script.classes)
    trail = np.zeros((len(costs), count + 1), np.intp)
    through_line(costs, *script, np.append(0, script.missing.cumsum()).astype(np.float32), trail)
    frames, paid, state = np.zeros(count, np.intp), script.missing.copy(), count
    added = np.zeros(count, np.float32)
    for frame in range(len(costs) - 1, -1, -1):
        passed, read = divmod(int(trail[frame, state]), 2)
        frames[state - passed : state] = frame
        state -= passed
        if read:
            state -= 1
            frames[state], paid[state] = frame, costs[frame, script.classes[state]]
        elif state:
            added[state - 1] += min(costs[frame, 0], costs[frame, script.classes[state - 1]])
    return frames, paid + added
