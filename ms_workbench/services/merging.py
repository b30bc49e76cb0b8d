"""Takes over the work done in a copy of a project. The undo histories show who changed what."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby
from typing import NamedTuple

from ms_workbench.errors import EditError, InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Page
from ms_workbench.services.analysing import ANALYSIS_STEP
from ms_workbench.storage.history import PAGES
from ms_workbench.storage.project import Project

_AT_ONCE = 200  # pages in one undo step


class Conflict(NamedTuple):
    mine: Page
    theirs: Page
    mark: str
    """Of their page's content."""


@dataclass
class Merged:
    taken: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    searches: int = 0
    conflicts: list[Conflict] = field(default_factory=list)
    """Changed on both sides, and left as they were."""

    def __str__(self) -> str:
        return (
            f"Pages taken over: {len(self.taken)}. Pages added: {len(self.added)}. "
            f"Searches added: {self.searches}. Changed on both sides: {len(self.conflicts)}."
        )


class _Past(NamedTuple):
    states: list[str]
    """Marks of a page's content, from now back to its import."""
    worked: int
    """The place among them of a person's last work, which only analysis has followed."""
    undone: list[str]

    def follows(self, other: "_Past") -> bool:
        """Whether it has grown out of all the work that is in the other."""
        return not set(self.states).isdisjoint(other.states[: other.worked + 1])


def merge(project: Project, copy: Project, job: Job) -> Merged:
    """Pages that only the copy has changed are taken over. The copy is left as it is."""
    if project.folder == copy.folder:
        raise InputError(f"{copy.folder} is this project itself. Choose a copy of it.")
    merged, own, entries = Merged(), {e.name: e for e in project.entries()}, copy.entries()
    taken: dict[str, Conflict] = {}
    for done, entry in enumerate(entries):
        job.progress("Comparing page", done, len(entries))
        name, mine = entry.name, own.get(entry.name)
        if mine is None:
            project.add_page(copy.page(name), copy.scan(name))
            merged.added.append(name)
        elif (mine.width, mine.height) != (entry.width, entry.height):
            job.problem(f"Page {name} of {copy.folder} is of another size, and is left out.")
        elif mine.revision != entry.revision:
            with project.store.transaction(), copy.store.transaction():
                ours, theirs = _past(project, name), _past(copy, name)
                pair = Conflict(project.page(name), copy.page(name), theirs.states[0])
            newer = _newer(ours, theirs)
            if newer is ours or pair.mark == project.setting(_passed_over(name), ""):
                continue
            if newer is theirs:
                taken[name] = pair
            else:
                merged.conflicts.append(pair)
        if len(taken) == _AT_ONCE:
            merged.taken += _take(project, copy, taken)
    merged.taken += _take(project, copy, taken)
    known = {search.id for search in project.searches()}
    searches = {search.id: search for search in copy.searches() if search.id not in known}
    if searches:
        project.edit("Merge searches", searches=searches)
    merged.searches = len(searches)
    return merged


def _take(project: Project, copy: Project, pairs: dict[str, Conflict]) -> list[str]:
    names = list(pairs)
    settle(project, theirs=pairs.values(), label=f"Merge pages from {copy.folder.name}")
    pairs.clear()
    return names


def settle(
    project: Project,
    *,
    mine: Iterable[Conflict] = (),
    theirs: Iterable[Conflict] = (),
    label: str = "Choose between two versions",
) -> None:
    """One undoable step. A version that is passed over is not offered again."""
    edits = {pair.mine.name: partial(_replaced, pair) for pair in theirs}
    project.edit(label, edits, settings={_passed_over(p.mine.name): p.mark for p in mine})


def _replaced(pair: Conflict, now: Page) -> Page:
    if now != pair.mine:
        raise EditError(f"Page {now.name} has been edited meanwhile. Merge again.")
    return pair.theirs


def _passed_over(name: str) -> str:
    return f"passed over:{name}"


def _newer(ours: _Past, theirs: _Past) -> _Past | None:
    """None if a person must choose."""
    if ours.states[0] == theirs.states[0]:
        return ours
    if ours.states[0] in theirs.undone or theirs.states[0] in ours.undone:
        return None  # one side has taken back what the other keeps
    if ours.follows(theirs) != theirs.follows(ours):
        return ours if ours.follows(theirs) else theirs
    if ours.states[ours.worked] == theirs.states[theirs.worked]:
        return ours if ours.worked else theirs  # they differ by analysis alone
    return None


def _past(project: Project, name: str) -> _Past:
    with project.store.transaction() as db:
        where = "WHERE shelf = ? AND owner = ?"
        name = project.entry(name).id
        now = dict(db.execute(f"SELECT key, body FROM records {where}", (PAGES, name)))
        now = {k: v for k, v in now.items() if k not in ("position", "scan", "merged")}
        changes = db.execute(
            "SELECT position, label, undone, key, before, after FROM changes "
            f"JOIN steps ON position = step {where} ORDER BY position",
            (PAGES, name),
        ).fetchall()
    steps = [(*step, list(rows)) for step, rows in groupby(changes, lambda row: row[:3])]
    earlier, later, states, undone, labels = now, now, [_mark(now)], [], []
    for _, label, _, rows in reversed([step for step in steps if not step[2]]):
        earlier = earlier | {key: before for *_, key, before, _ in rows}
        states.append(_mark(earlier))
        labels.append(label)
    for *_, rows in (step for step in steps if step[2]):
        later = later | {key: after for *_, key, _, after in rows}
        undone.append(_mark(later))
    human = (n for n, label in enumerate(labels) if not label.startswith(ANALYSIS_STEP))
    return _Past(states, next(human, len(labels)), undone)


def _mark(records: dict[str, str | None]) -> str:
    held = sorted((key, body) for key, body in records.items() if body is not None)
    return hashlib.sha256(ascii(held).encode()).hexdigest()[:24]
