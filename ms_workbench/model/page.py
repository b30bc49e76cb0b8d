"""A page and its elements. All are immutable, and tuples of elements are in reading order."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import StrEnum

from ms_workbench.model.catalogue import Entry
from ms_workbench.model.geometry import Box, Points
from ms_workbench.model.ids import new_id as new_id
from ms_workbench.model.readings import Reading, Readings
from ms_workbench.model.spans import TextSpan
from ms_workbench.model.tables import Table

SHORTEST_BASELINE = 5
"""In pixels. Trainers drop a line with a shorter one."""


class Origin(StrEnum):
    """Who made or last changed an element."""

    AUTOMATIC = "automatic"
    IMPORTED = "imported"
    PERSON = "person"


class Status(StrEnum):
    """How far a person's work on a page has come."""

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
    """How a page is ruled: not at all, in lines, or in squares."""

    VOID = "void"
    LINED = "lined"
    CHECKED = "checked"


@dataclass(frozen=True, slots=True, kw_only=True)
class Element:
    """Anything on a page that has an outline."""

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
class TextElement(Element):
    """A line or a word: what can be transcribed."""

    text: str = ""
    """Only what a person typed, accepted or imported."""
    readings: Readings = ()

    @property
    def reading(self) -> Reading | None:
        """The reading that waits to be accepted: the first, as long as there is no text."""
        return self.readings[0] if self.readings and not self.text else None

    @property
    def suggestion(self) -> str:
        return reading.text if (reading := self.reading) else ""

    @property
    def confidence(self) -> float:
        return reading.confidence if (reading := self.reading) else 0.0


@dataclass(frozen=True, slots=True, kw_only=True)
class Word(TextElement):
    """An outlined word. Its text is also called its label."""

    production: Production = Production.UNKNOWN

    @property
    def searchable(self) -> bool:
        """All but noise. What somebody has transcribed is writing, whatever its class."""
        return bool(self.text) or self.production is not Production.NOISE


@dataclass(frozen=True, slots=True, kw_only=True)
class Line(TextElement):
    """A line of writing. Its text is the whole line's or nothing: never just some labels."""

    baseline: Points = ()
    """Runs left to right under upright letters, whichever way the script reads. May be empty."""
    words: tuple[Word, ...] = ()
    type: str = ""
    right_to_left: bool = False
    hand: str = ""
    """Who wrote it; empty for the hand that the catalogue gives the page."""
    hand_predicted: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Glyph(Element):
    """One letter, ligature or sign. It is an annotation, and no part of the text."""

    letter: str = ""
    form: str = ""
    """The name of its shape, such as "long" for an s."""
    confidence: float = 0.0
    """Of a predicted form. A person's origin says that the form is confirmed."""
    line: str = ""
    offset: int | None = None
    """Where it stands in that line's text, in code points, if that is known."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Region(Element):
    """A block of lines, or a picture, table or other zone."""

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
    """How a page is ruled, as analysis found or a person stated."""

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
    """Everything on one page. Coordinates are pixels of the scan after cropping and turning."""

    id: str = field(default="", compare=False)
    """Given by the project, for good. Empty on a page that is in no project."""
    name: str
    """A label that is unique in the project, and may be changed."""
    width: int
    height: int
    crop: Box | None = None
    """The part of the scan that is this page, in the scan's own pixels; None for all of it."""
    rotation: int = 0
    """0, 90, 180 or 270 degrees by which that part is turned clockwise."""
    regions: tuple[Region, ...] = ()
    profile_boxes: tuple[ProfileBox, ...] = ()
    ruling: tuple[RulingLine, ...] = ()
    ruling_class: RulingClass | None = None
    scribbles: tuple[Scribble, ...] = ()
    spans: tuple[TextSpan, ...] = ()
    tables: tuple[Table, ...] = ()
    glyphs: tuple[Glyph, ...] = ()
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
