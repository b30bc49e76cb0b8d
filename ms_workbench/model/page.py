"""A page and its elements. All are immutable, and tuples of elements are in reading order."""

import uuid
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum

from ms_workbench.model.catalogue import Entry
from ms_workbench.model.geometry import Box, Points

SHORTEST_BASELINE = 5
"""In pixels. Trainers drop a line with a shorter one."""


class Origin(StrEnum):
    AUTOMATIC = "automatic"
    IMPORTED = "imported"
    PERSON = "person"


class Status(StrEnum):
    NEW = "new"
    IN_PROGRESS = "in progress"
    DONE = "done"


class Production(StrEnum):
    """How a word came onto the page."""

    UNKNOWN = "unknown"
    HANDWRITTEN = "handwritten"
    PRINTED = "printed"
    NOISE = "noise"
    """No writing at all: a stain, a hole, show-through or a piece of decoration."""


class Paper(StrEnum):
    VOID = "void"
    LINED = "lined"
    CHECKED = "checked"


def new_id() -> str:
    """A valid XML id that is unique without asking the page."""
    return "e" + uuid.uuid4().hex[:12]


@dataclass(frozen=True, slots=True, kw_only=True)
class Element:
    id: str = field(default_factory=new_id)
    """Unique within its page."""
    boundary: Points
    """At least one point. Imported boundaries may be degenerate: see `geometry.polygon`."""
    origin: Origin = Origin.AUTOMATIC
    tags: tuple[str, ...] = ()
    note: str = ""
    carried: str = ""
    """Imported PAGE markup that we do not edit, kept for the archive export."""

    @property
    def box(self) -> Box:
        return Box.around(self.boundary)


@dataclass(frozen=True, slots=True, kw_only=True)
class Word(Element):
    text: str = ""
    """Only what a person typed, accepted or imported."""
    suggestion: str = ""
    """A label that nobody has accepted yet. It never leaves as ground truth."""
    confidence: float = 0.0
    """The chance that the suggestion is right; 0 where it is unknown."""
    production: Production = Production.UNKNOWN

    @property
    def searchable(self) -> bool:
        """All but noise. What somebody has transcribed is writing, whatever its class."""
        return bool(self.text) or self.production is not Production.NOISE


@dataclass(frozen=True, slots=True, kw_only=True)
class Line(Element):
    baseline: Points = ()
    """Runs left to right under upright letters, whichever way the script reads. May be empty."""
    words: tuple[Word, ...] = ()
    text: str = ""
    """The whole line's transcription or nothing: never just some of its words' labels."""
    suggestion: str = ""
    confidence: float = 0.0
    """Both as for a word, but the confidence is the mean of that in the words suggested."""
    type: str = ""
    right_to_left: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Region(Element):
    lines: tuple[Line, ...] = ()
    type: str = ""
    kind: str = "TextRegion"
    """The name of the PAGE element, such as ImageRegion or TableRegion."""
    parent: str = ""
    """The id of the region that an imported file nested this one in."""


@dataclass(frozen=True, slots=True, kw_only=True)
class ProfileBox(Element):
    """The x-height band of a run of ink. Its four corners run clockwise from the top left."""


@dataclass(frozen=True, slots=True, kw_only=True)
class RulingLine(Element):
    """One line of the ruling. Its boundary is its two ends."""

    virtual: bool = False
    """Inferred from the spacing of the others, not seen."""


@dataclass(frozen=True, slots=True, kw_only=True)
class RulingClass:
    paper: Paper
    scores: tuple[float, ...] = ()
    """What analysis gave each kind of `Paper`, in that order, summing to 1. May be empty."""
    origin: Origin = Origin.AUTOMATIC


@dataclass(frozen=True, slots=True, kw_only=True)
class Scribble:
    """A stroke of the brush with which a person shows what is ink and what is parchment."""

    path: Points
    width: float
    ink: bool


@dataclass(frozen=True, slots=True, kw_only=True)
class Page:
    name: str
    width: int
    height: int
    regions: tuple[Region, ...] = ()
    profile_boxes: tuple[ProfileBox, ...] = ()
    ruling: tuple[RulingLine, ...] = ()
    ruling_class: RulingClass | None = None
    scribbles: tuple[Scribble, ...] = ()
    skew: float = 0.0
    """Degrees by which the lines are turned clockwise."""
    dpi: float = 0.0
    """0 where the resolution is unknown."""
    status: Status = Status.NEW
    analysed: bool = False
    catalogue: Entry = ()
    carried: str = ""

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width, self.height)

    @property
    def lines(self) -> Iterator[Line]:
        return (line for region in self.regions for line in region.lines)

    @property
    def words(self) -> Iterator[Word]:
        return (word for line in self.lines for word in line.words)

    @property
    def searchable_words(self) -> Iterator[Word]:
        return (word for word in self.words if word.searchable)

    @property
    def elements(self) -> Iterator[Element]:
        for kind in (self.regions, self.lines, self.words, self.profile_boxes, self.ruling):
            yield from kind


def is_automatic(element: Element) -> bool:
    """Whether analysis may replace the element: no person or file had a hand in any part of it."""
    parts: tuple[Element, ...] = ()
    if isinstance(element, Region):
        parts = element.lines
    elif isinstance(element, Line):
        parts = element.words
    return element.origin is Origin.AUTOMATIC and all(map(is_automatic, parts))
