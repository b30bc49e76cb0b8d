"""A plate: details of the pages, grouped and captioned for print. And its edits."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum

from ms_workbench.errors import EditError
from ms_workbench.model.ids import new_id
from ms_workbench.model.query import Spot

MOST_FIGURES = 400


class Surroundings(StrEnum):
    """How much of the page is shown around a detail."""

    NONE = "none"
    WORDS = "words"
    LINE = "line"
    LINES = "lines"


class Captions(StrEnum):
    """What stands under each figure."""

    SHORT = "short"
    """Folio and line, with a shelfmark that all share given once."""
    FULL = "full"
    LEGEND = "legend"
    """A number, which a legend at the foot explains."""
    NUMBERS = "numbers"


@dataclass(frozen=True, slots=True, kw_only=True)
class PlateFigure:
    """One detail on a plate."""

    id: str = field(default_factory=new_id)
    spots: tuple[Spot, ...]
    """One; or the parts of a word that is broken over lines, in reading order."""
    text: str = ""
    """The person's part of the caption. The citation is added when the plate is drawn."""
    unchecked: bool = False
    """A search found it, and nobody has said that it is right."""


@dataclass(frozen=True, slots=True, kw_only=True)
class PlateGroup:
    """Figures under one heading, which may be empty."""

    id: str = field(default_factory=new_id)
    title: str = ""
    figures: tuple[PlateFigure, ...] = ()


@dataclass(frozen=True, slots=True, kw_only=True)
class PlateStyle:
    """How a plate is printed. Lengths are in millimetres."""

    width: int = 130
    height: int = 200
    """The most for one sheet."""
    dpi: int = 600
    size: int = 150
    """Per cent of the original. A scan of unknown resolution is sized by its lines instead."""
    points: int = 9
    surroundings: Surroundings = Surroundings.NONE
    captions: Captions = Captions.SHORT
    scale_bar: bool = True
    grey: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Plate:
    """A plate as it is kept in the project."""

    id: str = field(default_factory=new_id)
    title: str = ""
    note: str = ""
    """Printed at the foot, for such things as the library's credit."""
    groups: tuple[PlateGroup, ...] = ()
    style: PlateStyle = PlateStyle()
    position: int = 0
    """Its place among the project's plates, lowest first."""

    @property
    def figures(self) -> Iterator[PlateFigure]:
        return (figure for group in self.groups for figure in group.figures)

    def with_figures(self, change: Callable[[PlateFigure], PlateFigure | None]) -> "Plate":
        """With each figure changed, or removed where `change` gives None."""
        groups = (
            replace(group, figures=tuple(filter(None, map(change, group.figures))))
            for group in self.groups
        )
        return replace(self, groups=tuple(groups))

    def with_spots(self, change: Callable[[Spot], Spot]) -> "Plate":
        return self.with_figures(lambda f: replace(f, spots=tuple(map(change, f.spots))))

    def renamed(self, name_for: Callable[[str], str]) -> "Plate":
        """With other names for its pages."""
        return self.with_spots(lambda spot: Spot(name_for(spot.page), spot.box))

    def with_added(self, title: str, figures: Iterable[PlateFigure]) -> "Plate":
        """They join the group of that title, made if need be, unless it has them already."""
        group = next((g for g in self.groups if g.title == title), PlateGroup(title=title))
        known = [figure.spots[0] for figure in group.figures]
        new = tuple(f for f in figures if not any(map(f.spots[0].is_at, known)))
        if (count := sum(1 for _ in self.figures) + len(new)) > MOST_FIGURES:
            raise EditError(
                f"That would make {count:,} figures, and a plate holds {MOST_FIGURES}. "
                "Choose fewer, or begin a new plate."
            )
        groups = {g.id: g for g in self.groups}
        groups[group.id] = replace(group, figures=group.figures + new)
        return replace(self, groups=tuple(groups.values())) if new else self

    def arranged(self, order: Sequence[tuple[str, Sequence[str]]]) -> "Plate":
        """`order` has each group's id with its figures' ids. What it leaves out is removed."""
        groups, figures = {g.id: g for g in self.groups}, {f.id: f for f in self.figures}
        kept = (replace(groups[g], figures=tuple(figures[f] for f in own)) for g, own in order)
        return replace(self, groups=tuple(kept))
