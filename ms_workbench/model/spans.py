"""Markup on a page's text: abbreviations, deletions, names and the like."""

from dataclasses import dataclass, field
from difflib import SequenceMatcher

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


def followed(part: TextRange, old: str, new: str) -> TextRange:
    """The range once its line's text has changed. It takes in what replaced its characters."""
    if old == new:
        return part
    start = end = len(new)
    for kind, a, a_end, b, b_end in SequenceMatcher(None, old, new, False).get_opcodes():
        if a <= part.start < a_end:
            start = b + part.start - a if kind == "equal" else b
        if a < part.end <= a_end:
            end = b + part.end - a if kind == "equal" else b_end
    return TextRange(part.line, start, end if part.end > part.start else start)
