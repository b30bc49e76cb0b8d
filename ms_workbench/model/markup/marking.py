"""Adding, changing and removing spans."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from ms_workbench.errors import EditError
from ms_workbench.model.markup.kinds import kind_named
from ms_workbench.model.page import Line, Origin, Page
from ms_workbench.model.spans import TextRange, TextSpan
from ms_workbench.model.tree import find, find_all, put


def add_span(
    page: Page,
    kind: str,
    ranges: Sequence[TextRange],
    attributes: Mapping[str, str] | None = None,
    anchor: TextRange | None = None,
) -> Page:
    """The new span is the page's last. It replaces one of its kind on the same characters."""
    filled = tuple(part for part in ranges if part.start < part.end)
    if not filled and not (ranges and kind_named(kind).may_be_empty):
        raise EditError("Select the text to mark first.")
    span = TextSpan(
        kind=kind, ranges=filled or (ranges[0],), attributes=_pairs(attributes or {}), anchor=anchor
    )
    others = (s for s in page.spans if (s.kind, s.ranges) != (kind, span.ranges))
    return _checked(replace(page, spans=(*others, span)), span)


def change_span(page: Page, span_id: str, attributes: Mapping[str, str]) -> Page:
    """Set some attributes. An empty value removes one."""
    span = _span(page, span_id)
    return _put(page, replace(span, attributes=_pairs({**dict(span.attributes), **attributes})))


def anchor_span(page: Page, span_id: str, anchor: TextRange | None) -> Page:
    """Say where in the text an addition belongs."""
    place = anchor and replace(anchor, start=anchor.end)
    return _put(page, replace(_span(page, span_id), anchor=place))


def remove_spans(page: Page, span_ids: Iterable[str]) -> Page:
    gone = set(span_ids)
    return replace(page, spans=tuple(span for span in page.spans if span.id not in gone))


def spans_at(page: Page, place: TextRange) -> list[TextSpan]:
    """Those that overlap a selection, or touch a cursor. The shortest comes first."""

    def meets(part: TextRange) -> bool:
        shared = min(part.end, place.end) - max(part.start, place.start)
        is_point = part.start == part.end or place.start == place.end
        return part.line == place.line and (shared > 0 or (shared == 0 and is_point))

    found = (span for span in page.spans if any(map(meets, span.ranges)))
    return sorted(found, key=lambda span: sum(part.end - part.start for part in span.ranges))


def ranges_by_line(page: Page) -> dict[str, list[tuple[TextSpan, TextRange]]]:
    """Every range with its span, under the id of its line."""
    found: dict[str, list[tuple[TextSpan, TextRange]]] = {}
    for span in page.spans:
        for part in span.ranges:
            found.setdefault(part.line, []).append((span, part))
    return found


def _pairs(attributes: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    return tuple((name, value) for name, value in attributes.items() if name and value)


def _span(page: Page, span_id: str) -> TextSpan:
    for span in page.spans:
        if span.id == span_id:
            return span
    raise EditError("That mark is no longer in the text.")


def _put(page: Page, span: TextSpan) -> Page:
    spans = tuple(span if other.id == span.id else other for other in page.spans)
    return _checked(replace(page, spans=spans), span)


def _checked(page: Page, span: TextSpan) -> Page:
    """The span's lines become a person's work, which analysis leaves alone."""
    parts = [*span.ranges, *filter(None, [span.anchor])]
    for part in parts:
        if not 0 <= part.start <= part.end <= len(find(page, part.line, Line).text):
            raise EditError("Only confirmed text can be marked. Confirm the line first.")
    lines = find_all(page, (part.line for part in parts), Line)
    automatic = (line for line in lines if line.origin is Origin.AUTOMATIC)
    return put(page, *(replace(line, origin=Origin.PERSON) for line in automatic))
