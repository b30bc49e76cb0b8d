"""Turns similarities into estimates of the chance that a hit is what was asked for."""

from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

CUTOFF = 0.5
"""Hits that score this much are more likely right than wrong."""


class Curve(NamedTuple):
    """Logistic: even odds at `middle`, and e times better with each `step` above it."""

    middle: float
    step: float

    @classmethod
    def of(cls, similarities: NDArray) -> "Curve":
        """For any method, from the similarities of words taken at random, few of which are one."""
        usual, rare = np.quantile(similarities, [0.5, 0.995])
        return cls(float(rare), max(float(rare - usual) / 8, 1e-3))

    def probabilities(self, similarities: NDArray) -> NDArray[np.float64]:
        # Short of 1, which is for what a person has confirmed.
        return 0.999 * scipy.special.expit((similarities.astype(float) - self.middle) / self.step)

    def like(self, other: "Curve", similarities: NDArray) -> NDArray[np.float32]:
        """The similarities that are as promising on this curve as these are on another."""
        return (self.middle + (similarities - other.middle) * self.step / other.step).astype(
            np.float32
        )


# Rounded from logistic fits on English, Greek and Latin collections, for words that recur.
WORDS = Curve(0.85, 0.06)
ILLEGIBLE_WORDS = Curve(0.8, 0.06)
JUDGED_WORDS = Curve(0.75, 0.065)
TYPED_WORDS = Curve(0.79, 0.06)
STRETCHES = Curve(0.59, 0.05)
SPELLINGS = Curve(-0.55, 0.25)
