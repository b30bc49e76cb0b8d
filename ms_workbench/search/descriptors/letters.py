"""The learned descriptor: the recogniser's features and its likely letters, pooled along a word.

Zones are measured in letters, not in pixels, so loose outlines and stretched writing matter little.
The pooled letters are a soft PHOC (Almazán and others, 2014).
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.geometry import Points
from ms_workbench.recognition.alphabet import FIRST_LETTER
from ms_workbench.search.descriptors.base import WordSample
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.vectors import Arrays, Vectors, principal_axes, reduce, unit

_FEATURE_ZONES, _LETTER_ZONES = 7, 5
_SIZE = 256
_UNREAD = 0.03  # the weight of a frame with no letter
LEGIBILITIES = (0, 1, 2)
"""Of a hand that the recogniser can only guess at, one that it reads, and one read well."""
_SURENESS = (0.66, 0.8, 0.85)  # the mean probability of the letters read, at each of those
_SPELLING_SHARES = (0, 0.55, 0.8)


class LetterDescriptor:
    """Pools the recogniser's output for a word in zones from left to right."""

    title = "Learned letters"
    source = ""
    plain = False
    version = 1

    def cut(self, page: Image, boundary: Points) -> Image:
        return np.zeros((0, 0), np.uint8)

    def fit(self, samples: Sequence[WordSample]) -> Arrays:
        model: Arrays = {"legibility": np.array(_legibility(samples))}
        spellings = np.array([_spelling(sample.frames) for sample in samples])
        model["usual_spelling"] = spellings.sum(0) / (len(spellings) + 1)
        return model | {"letter_axes": principal_axes(_pooled(samples, model), _SIZE)}

    def describe(self, samples: Sequence[WordSample], model: Arrays) -> Vectors:
        return unit(reduce(_pooled(samples, model), model["letter_axes"]))


def _legibility(samples: Sequence[WordSample]) -> float:
    read = [s.frames.probabilities[s.frames.letters > 0.5].max(1) for s in samples]
    sureness = np.concatenate([*read, _SURENESS[:1]]).mean()
    return float(np.interp(sureness, _SURENESS, LEGIBILITIES))


def _pooled(samples: Sequence[WordSample], model: Arrays) -> Vectors:
    looks = np.array([_look(sample.frames) for sample in samples])
    spellings = np.array([_spelling(sample.frames) for sample in samples])
    share = float(np.interp(model["legibility"], LEGIBILITIES, _SPELLING_SHARES))
    spellings = unit(spellings - model["usual_spelling"])
    return np.hstack([(1 - share) ** 0.5 * looks, share**0.5 * spellings])


def _look(frames: Frames) -> Vectors:
    weights = np.convolve(frames.letters, [0.25, 0.5, 0.25])[1:-1]
    return unit((_zones(weights, _FEATURE_ZONES) @ frames.vectors).ravel())


def _spelling(frames: Frames) -> Vectors:
    # The two powers below 1 give more weight to the second and third likeliest letters.
    probabilities = frames.probabilities[:, FIRST_LETTER:] ** 0.65
    return unit(np.sqrt(_zones(frames.letters, _LETTER_ZONES) @ probabilities).ravel())


def _zones(letters: NDArray, count: int) -> NDArray[np.float32]:
    """How much each frame counts in each of `count` overlapping zones."""
    weights = letters + _UNREAD
    places = (weights.cumsum() - weights / 2) / weights.sum()
    apart = places * count - (np.arange(count)[:, None] + 0.5)
    return (np.exp(-0.5 * (apart / 0.62) ** 2) * weights).astype(np.float32)
