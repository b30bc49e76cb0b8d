"""Readings of a line or word that nobody has confirmed yet, kept apart by their source."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum


class ReadingSource(StrEnum):
    """Where a reading came from. An earlier member takes precedence over a later one."""

    PERSON = "person"
    """A label that a person gave to similar words, or to this word before it was cut."""
    ALIGNMENT = "alignment"
    """An existing transcription that was laid onto the line."""
    MODEL = "model"
    """A recogniser's draft, ours or another program's."""


@dataclass(frozen=True, slots=True)
class Alternative:
    """A less likely text for the same ink."""

    text: str
    confidence: float = 0.0


@dataclass(frozen=True, slots=True)
class Reading:
    """A proposed text. It never leaves as ground truth."""

    source: ReadingSource
    text: str
    confidence: float = 0.0
    """The probability that it is right, for a line the mean over its words; 0 if unknown."""
    alternatives: tuple[Alternative, ...] = ()
    """The likeliest first."""
    by: str = ""
    """The name of the model or file, where that is known."""


Readings = tuple[Reading, ...]
"""At most one for each source, in the order of `ReadingSource`. None has an empty text."""


def with_readings(readings: Readings, new: Iterable[Reading]) -> Readings:
    """Each new reading replaces that of its source. An empty text removes it."""
    by_source = {reading.source: reading for reading in (*readings, *new)}
    return tuple(by_source[s] for s in ReadingSource if s in by_source and by_source[s].text)
