"""How two versions of a page differ, in words that help a person to choose one."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Page

_SAME_LINE = 0.5  # overlap


class Difference(NamedTuple):
    what: str
    mine: str
    theirs: str
    box: Box | None = None


def differences(mine: Page, theirs: Page) -> Iterator[Difference]:
    if mine.status != theirs.status:
        yield Difference("Status", mine.status.value, theirs.status.value)
    others = list(theirs.lines)
    for number, line in enumerate(mine.lines, 1):
        twin = max(others, key=lambda o: (o.id == line.id, o.box.overlap(line.box)), default=None)
        if twin is None or (twin.id != line.id and twin.box.overlap(line.box) < _SAME_LINE):
            yield Difference(f"Line {number}", _said(line), "(no such line)", line.box)
            continue
        others.remove(twin)
        if twin != line:
            aside = ", outlines or notes" * (_said(line) == _said(twin))
            yield Difference(f"Line {number}{aside}", _said(line), _said(twin), line.box)
    for line in others:
        yield Difference("A further line", "(no such line)", _said(line), line.box)
    if mine.catalogue != theirs.catalogue:
        entries = ("; ".join(f"{v.field}: {v.text}" for v in p.catalogue) for p in (mine, theirs))
        yield Difference("Catalogue", next(entries), next(entries))
    bare = [tuple(replace(r, lines=()) for r in page.regions) for page in (mine, theirs)]
    for part, ours, other in (
        ("Regions", bare[0], bare[1]),
        ("Ruling", mine.ruling, theirs.ruling),
        ("Profile boxes", mine.profile_boxes, theirs.profile_boxes),
        ("Scribbles", mine.scribbles, theirs.scribbles),
    ):
        if ours != other:
            yield Difference(part, f"{len(ours)} in all", f"{len(other)} in all")


def _said(line: Line) -> str:
    labels = " ".join(word.text or "_" for word in line.words)
    return line.text or (labels if labels.strip("_ ") else f"({len(line.words)} words, no text)")
