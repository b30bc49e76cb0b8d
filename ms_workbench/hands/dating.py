"""When something was written, by Gaussian-process regression over dated pages."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.hands.reference import Reference
from ms_workbench.hands.writing import Vector, unit
from ms_workbench.model.catalogue import Years

COVERAGE = 0.8
"""The share of held-out manuscripts whose date a range holds."""
_FORMS = 1.5  # the weight of the letters' forms beside the hand
_REACH = 1.5
_NOISE, _YEARS_OF_NOISE = 0.01, 400


class Estimate(NamedTuple):
    """A year, and the range that probably holds the true one."""

    year: float
    years: Years

    @classmethod
    def between(cls, first: float, year: float, last: float) -> "Estimate":
        """Rounded outwards to tens, since no hand tells single years."""
        return cls(year, Years(int(first // 10 * 10), int(-(-last // 10) * 10)))


class Dated(NamedTuple):
    """Training data for dating: the descriptors of some pages, and their years."""

    hand: Vector
    forms: Vector
    years: Years


class Dater:
    """Estimates dates from dated pages."""

    def __init__(self, reference: Reference, own: Sequence[Dated] = ()) -> None:
        self._mean = reference.hands.mean(0)
        self._pages = self._placed(
            np.vstack([reference.hands, *(page.hand for page in own)]),
            np.vstack([reference.forms, *(page.forms for page in own)]),
        )
        years = np.vstack([reference.years, *(page.years for page in own)]).astype(float)
        self.period = Years(int(years.min()), int(years.max()))
        self._usual = years.mean()
        # A page that is dated only to its century binds the estimate less.
        noise = _NOISE + (np.ptp(years, axis=1) / _YEARS_OF_NOISE) ** 2
        kernel = self._kernel(self._pages) + np.diag(noise)
        self._inverse = np.linalg.inv(kernel)
        self._weights = self._inverse @ (years.mean(1) - self._usual)
        self._width = self._calibrated(reference, noise)

    def _placed(self, hands: Vector, forms: Vector) -> Vector:
        return unit(np.hstack([unit(hands - self._mean), _FORMS * forms]))

    def _kernel(self, placed: Vector) -> NDArray[np.float64]:
        return 1 + np.exp(_REACH * ((placed @ self._pages.T).astype(float) - 1))

    def _calibrated(self, reference: Reference, noise: NDArray) -> float:
        """Years of error for each unit of deviation, from leaving out each reference manuscript."""
        misses = []
        for manuscript in np.unique(reference.manuscripts):
            rows = np.flatnonzero(reference.manuscripts == manuscript)
            doubt = np.linalg.inv(self._inverse[np.ix_(rows, rows)])
            misses += list(
                np.abs(doubt @ self._weights[rows]) / np.sqrt(doubt.diagonal() - noise[rows])
            )
        return float(np.quantile(misses, COVERAGE))

    def estimate(self, hand: Vector, forms: Vector) -> Estimate:
        (near,) = self._kernel(self._placed(hand[None], forms[None]))
        year = float(np.clip(self._usual + near @ self._weights, *self.period))
        half = self._width * np.sqrt(max(2 - near @ self._inverse @ near, _NOISE))
        return Estimate.between(
            max(year - half, 1), year, min(year + half, max(self.period.last, 2000))
        )
