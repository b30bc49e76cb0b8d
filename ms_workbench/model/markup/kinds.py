"""The kinds of span that every project has."""

from dataclasses import dataclass

ABBREVIATION, UNCLEAR, GAP, SUPPLIED = "abbreviation", "unclear", "gap", "supplied"
DELETION, ADDITION, SIC, SUPERSCRIPT = "deletion", "addition", "sic", "superscript"
RUBRIC, PERSON, PLACE, DATE, COMMENT = "rubric", "person", "place", "date", "comment"
EXPANSION, CORRECTION = "expansion", "correction"


@dataclass(frozen=True, slots=True)
class SpanKind:
    """What a span can mark. A span may have other attributes than those that its kind offers."""

    name: str
    title: str
    attributes: tuple[str, ...] = ()
    asks: bool = False
    """Whether the mark says little without its first attribute."""
    may_be_empty: bool = False
    """Whether it can mark a place between two characters."""
    whole_words: bool = False
    """Whether letters that are added to its last word belong to it."""


KINDS = {
    kind.name: kind
    for kind in (
        SpanKind(ABBREVIATION, "Abbreviation", (EXPANSION,), asks=True, may_be_empty=True),
        SpanKind(UNCLEAR, "Unclear", ("reason", "alternative")),
        SpanKind(GAP, "Gap", ("reason", "extent"), may_be_empty=True),
        SpanKind(SUPPLIED, "Supplied", ("reason",)),
        SpanKind(DELETION, "Deletion", ("rend", "hand")),
        SpanKind(ADDITION, "Addition", ("place", "hand")),
        SpanKind(SIC, "Sic", (CORRECTION,), asks=True),
        SpanKind(SUPERSCRIPT, "Superscript"),
        SpanKind(RUBRIC, "Rubric", whole_words=True),
        SpanKind(PERSON, "Person", ("name", "ref"), whole_words=True),
        SpanKind(PLACE, "Place", ("name", "ref"), whole_words=True),
        SpanKind(DATE, "Date", ("when",), whole_words=True),
        SpanKind(COMMENT, "Comment", (COMMENT,), asks=True, may_be_empty=True),
    )
}


def kind_named(name: str) -> SpanKind:
    """A built-in kind, or else a plain one of that name."""
    return KINDS.get(name) or SpanKind(name, name)
