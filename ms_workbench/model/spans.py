"""Markup on a page's text: abbreviations, deletions, names and the like."""

from dataclasses import dataclass, field

from ms_workbench.model.ids import new_id


@dataclass(frozen=True, slots=True)
class TextRange:
    """Characters of one line, counted in code points of its stored text. May be empty."""

    line: str
    start: int
    end: int


@dataclass(frozen=True, slots=True, kw_only=True)
class TextSpan:
    """A marked stretch of text. Spans may overlap, and one that crosses lines has a range each."""

    id: str = field(default_factory=new_id)
    kind: str
    """Such as "abbreviation" or "person", or one of the project's own."""
    ranges: tuple[TextRange, ...]
    attributes: tuple[tuple[str, str], ...] = ()
    """Names with values, such as an abbreviation's expansion."""
    anchor: TextRange | None = None
    """The place in the text where an addition belongs, if it is written elsewhere."""

    def get(self, name: str) -> str:
        """The value of an attribute; empty if it has none."""
        return next((value for key, value in self.attributes if key == name), "")
