"""The three-way merge of a page, by line and field."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from ms_workbench.model.catalogue import Entry, Field, value_of
from ms_workbench.model.markup.following import spans_on
from ms_workbench.model.merging.choices import (
    Chooser,
    Conflict,
    Subject,
    Versions,
    with_blank_bases,
)
from ms_workbench.model.merging.lines import merge_lines
from ms_workbench.model.merging.matching import shared_areas, with_shared_ids
from ms_workbench.model.page import Element, Origin, Page, Region, RulingClass, Status, is_automatic
from ms_workbench.model.spans import TextSpan

_COVERED = 0.5  # of the smaller of two boxes


class MergedPage(NamedTuple):
    """The outcome of a merge. Where there is a conflict, `page` has my side unless it was taken."""

    page: Page
    conflicts: list[Conflict]
    theirs: Page

    def settled(self, take: Collection[str]) -> Page:
        """The page with their side of the conflicts that have these keys."""
        disputed = [conflict.key for conflict in self.conflicts]
        return (
            merge_pages([self.theirs], self.page, self.theirs, take, disputed).page
            if take
            else self.page
        )


def merge_pages(
    bases: Sequence[Page],
    mine: Page,
    theirs: Page,
    take: Collection[str] = (),
    disputed: Collection[str] = (),
) -> MergedPage:
    """Both sides' changes since a common version. All pages must be of the same size.

    There is usually one base. With several, a side is unchanged only where it agrees with all.
    Analysis and predictions give way to a person's work. The page keeps my id and name.
    `take` has the keys of conflicts that go their way. `disputed` has the keys of conflicts from
    an earlier merge, which remain conflicts for as long as the sides differ there.
    """
    own = {"id": mine.id, "name": mine.name}
    *bases, theirs = (replace(page, **own) for page in (*bases, theirs))  # type: ignore[arg-type]
    if not disputed and not (plain := Versions(bases, mine, theirs)).clash:
        return MergedPage(plain.newer, [], theirs)
    *bases, theirs = with_shared_ids(mine, [*bases, theirs])
    page, chooser = Versions(bases, mine, theirs), Chooser(take, disputed)
    status = page.of("status")
    merged = replace(
        mine,
        regions=_regions(chooser, page),
        profile_boxes=_marks(chooser, page, "profile_boxes", "A profile box"),
        ruling=_marks(chooser, page, "ruling", "A ruling line"),
        glyphs=_marks(chooser, page, "glyphs", "A glyph"),
        tables=_wholes(chooser, page.of("tables"), "A table", lambda t: f"{len(t.cells)} cells"),
        ruling_class=_ruling_class(chooser, page.of("ruling_class")),
        scribbles=_united(page.of("scribbles")),
        catalogue=_catalogue(chooser, page.of("catalogue")),
        dpi=chooser.value(Subject("dpi", "Resolution"), page.of("dpi")),
        status=max(status.mine, status.theirs, key=list(Status).index)
        if status.clash
        else status.newer,
        **{name: page.of(name).newer for name in ("skew", "analysed", "carried")},
    )
    spans = page.map(lambda side: spans_on(side, merged))
    merged = replace(merged, spans=_wholes(chooser, spans, "A mark in the text", _span_said))
    return MergedPage(merged, list(chooser.conflicts.values()), theirs)


def _by_id(parts: Iterable[Any]) -> Mapping[str, Any]:
    return {part.id: part for part in parts}


def _subjects(versions: Versions[Mapping[str, Any]], title: str) -> Callable[[str, Any], Subject]:
    """Numbered as on my page, or else as on theirs."""
    numbers = {n: k for side in (versions.theirs, versions.mine) for k, n in enumerate(side, 1)}
    return lambda name, element: Subject(name, f"{title} {numbers[name]}", element.box)


def _regions(chooser: Chooser, page: Versions[Page]) -> tuple[Region, ...]:
    """Lines are merged apart from their regions, since a line can move to another."""
    every = page.map(lambda p: _by_id(p.lines))
    subject_of = _subjects(every, "Line")
    lines = _without_doubles(every, merge_lines(chooser, every, subject_of))
    bare = page.map(lambda p: _by_id(replace(region, lines=()) for region in p.regions))
    regions = chooser.members(
        bare, _subjects(bare, "Region"), partial(_region, chooser), lambda r: r.type or "A region"
    )

    assignment = page.map(lambda p: {line.id: r.id for r in p.regions for line in r.lines})
    held: dict[str, list[str]] = {}
    for name, line in lines.items():
        holder = _region_of(assignment, name)
        if holder.mine and holder.theirs:
            chosen = _chosen_region(chooser, subject_of(name, line).part("region"), holder, bare)
        else:
            chosen = holder.mine or holder.theirs
        held.setdefault(chosen, []).append(name)
    for name in held.keys() - regions.keys():  # deleted on one side, but its lines remain
        regions[name] = bare.mine.get(name) or bare.theirs[name]
    emptied = {*assignment.mine.values(), *assignment.theirs.values()} - held.keys()
    for name in emptied - (bare.mine.keys() & bare.theirs.keys()):
        if name in regions and is_automatic(regions[name]):
            del regions[name]

    def filled(number: int, name: str) -> Region:
        subject = Subject(f"{name}/order", f"Region {number}, order of lines", regions[name].box)
        orders: Versions[Sequence[str]] = assignment.map(
            lambda own: [n for n in own if own[n] == name]
        )
        ordered = chooser.order(subject, orders, held.get(name, ()))
        return replace(regions[name], lines=tuple(lines[line] for line in ordered))

    order = chooser.order(Subject("order", "Order of regions"), bare.map(list), regions)
    return tuple(filled(number, name) for number, name in enumerate(order, 1))


def _region_of(assignment: Versions[dict[str, str]], line: str) -> Versions[str]:
    return assignment.map(lambda own: own.get(line, ""))


def _chosen_region(
    chooser: Chooser,
    subject: Subject,
    holder: Versions[str],
    regions: Versions[Mapping[str, Region]],
) -> str:
    if holder.clash:
        for own, other in (
            (holder.mine, regions.theirs[holder.theirs]),
            (holder.theirs, regions.mine[holder.mine]),
        ):
            if is_automatic(other):
                return own
    return chooser.value(subject, holder, lambda _: "Its region")


def _region(chooser: Chooser, subject: Subject, versions: Versions[Any]) -> Region:
    region = with_blank_bases(versions)
    outline = chooser.value(subject.part("outline"), region.of("boundary"), lambda _: "The outline")
    return replace(chooser.element(subject, region, "type", "kind", "parent"), boundary=outline)


def _without_doubles(versions: Versions[Mapping[str, Any]], kept: dict[str, Any]) -> dict[str, Any]:
    """Drop an automatic element that one side added where the other side has one of its own."""
    mine = [e for name, e in kept.items() if name not in versions.theirs]
    theirs = [e for name, e in kept.items() if name not in versions.mine]
    shared, own, other = shared_areas(mine, theirs)
    covers = (shared > _COVERED * own) | (shared > _COVERED * other)
    doubles = set()
    for row, column in zip(*covers.nonzero(), strict=True):
        doubles.add(next((e.id for e in (theirs[column], mine[row]) if is_automatic(e)), ""))
    return {name: element for name, element in kept.items() if name not in doubles}


def _marks(chooser: Chooser, page: Versions[Page], kind: str, title: str) -> tuple[Any, ...]:
    marks = _wholes(chooser, page.of(kind), title, lambda m: getattr(m, "form", "") or title)
    return tuple(_without_doubles(page.of(kind).map(_by_id), dict(_by_id(marks))).values())


def _wholes(
    chooser: Chooser, parts: Versions[Any], title: str, show: Callable[[Any], str]
) -> tuple[Any, ...]:
    """Things with ids that are too small to be merged field by field."""
    versions = parts.map(_by_id)
    kept = chooser.members(
        versions,
        lambda name, part: Subject(name, title, part.box if isinstance(part, Element) else None),
        lambda subject, one: chooser.value(subject, one, show),
        show,
    )
    return tuple(kept[name] for name in {**versions.mine, **versions.theirs} if name in kept)


def _united(parts: Versions[tuple[Any, ...]]) -> tuple[Any, ...]:
    """What both sides have, and what either has added."""
    return tuple(
        part
        for part in dict.fromkeys(parts.mine + parts.theirs)
        if (part in parts.mine and part in parts.theirs)
        or not all(part in base for base in parts.bases)
    )


def _ruling_class(chooser: Chooser, found: Versions[RulingClass | None]) -> RulingClass | None:
    if found.clash:
        for own, other in ((found.mine, found.theirs), (found.theirs, found.mine)):
            if other is None or other.origin is Origin.AUTOMATIC:
                return own
    return chooser.value(Subject("paper", "Ruling"), found, lambda v: v.paper if v else "(none)")


def _catalogue(chooser: Chooser, entry: Versions[Entry]) -> Entry:
    values = []
    for field in Field:
        value = entry.map(partial(value_of, field=field))
        if value.clash and (value.mine.predicted or value.theirs.predicted):
            values.append(value.mine if value.theirs.predicted else value.theirs)
        else:
            subject = Subject(f"catalogue/{field}", f"Catalogue, {field}")
            values.append(chooser.value(subject, value, lambda v: v.text or "(none)"))
    return tuple(value for value in values if value.text)


def _span_said(span: TextSpan) -> str:
    return " ".join([span.kind, *(f"{name}={value}" for name, value in span.attributes)])
