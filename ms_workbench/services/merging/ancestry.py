"""What two copies of a page have in common, from the logs of their revisions."""

import json
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Self

from ms_workbench.storage import history
from ms_workbench.storage.codec import UnknownField
from ms_workbench.storage.project import Project
from ms_workbench.storage.records import MERGED, POSITION, SCAN
from ms_workbench.storage.revisions import Action, Revision, revisions_of

Records = dict[str, str]


@dataclass(frozen=True)
class MergeRecord:
    """What a page has taken in from other copies. Undoing a merge forgets that merge."""

    known: list[str] = field(default_factory=list)
    """The ids of other copies' revisions."""
    revision: str = ""
    its_known: list[str] = field(default_factory=list)
    its_records: Records | None = None
    """The revision last merged, all that it knew, and its content unless the page became that.

    It is the base for a merge with a third copy that has merged the same revision.
    """
    undecided: dict[str, list[str]] = field(default_factory=dict)
    declined: dict[str, list[str]] = field(default_factory=dict)
    """The keys of conflicts, by the other copy's revision: those that wait, and those kept mine."""

    @classmethod
    def load(cls, body: str | None) -> Self:
        values = json.loads(body or "{}")
        if unknown := values.keys() - cls.__dataclass_fields__.keys():
            raise UnknownField(min(unknown))
        return cls(**values)


class _Ancestor(NamedTuple):
    id: str
    known: Collection[str]
    records: Records


def is_known(revision: str, known: Collection[str]) -> bool:
    """Format 1 knew another copy's revision only by its content, the first part of its id."""
    return revision in known or revision.partition("-")[0] in known


def content_of(records: Mapping[str, str]) -> Records:
    """Less what each project keeps for itself."""
    return {key: body for key, body in records.items() if key not in (MERGED, POSITION, SCAN)}


class Lineage:
    """One copy's revisions of a page."""

    def __init__(self, project: Project, page_id: str) -> None:
        with project.reading("a page's history") as db:
            self.revisions = revisions_of(db, page_id, history.page_records(db, page_id))
            self.head = self.revisions[-1]
            self.merged = MergeRecord.load(self.head.records.get(MERGED))
            used = dict.fromkeys(r.records[SCAN] for r in self.revisions[::-1] if SCAN in r.records)
            self.scans = [project.scan_table.with_id(db, int(scan)) for scan in used]
            """Each that the page has had, the present one first."""
        self.own = {revision.id for revision in self.revisions}

    @cached_property
    def known(self) -> set[str]:
        return self.own.union(self.merged.known)

    def _last_known_to(self, other: "Lineage") -> int | None:
        shared = (n for n, r in enumerate(self.revisions) if is_known(r.id, other.known))
        return max(shared, default=None)

    def ancestors_shared_with(self, other: "Lineage") -> Iterator[_Ancestor]:
        if (last := self._last_known_to(other)) is not None:
            revision = self.revisions[last]
            known = {r.id for r in self.revisions[: last + 1]}
            known.update(MergeRecord.load(revision.records.get(MERGED)).known)
            yield _Ancestor(revision.id, known, revision.records)
        first_with = {r.records.get(MERGED): r for r in reversed(self.revisions)}
        for body, revision in reversed(first_with.items()):
            merged = MergeRecord.load(body)
            if merged.revision in self.known and merged.revision in other.known:
                records = merged.its_records or revision.records
                yield _Ancestor(merged.revision, set(merged.its_known), records)

    def rewound_past(self, other: "Lineage") -> Revision | None:
        """Where undo went back to, if it has taken back work that the other copy shares."""
        last = self._last_known_to(other)
        done: list[Revision] = []
        undone: list[Revision] = []
        shared: list[Revision] = []
        for number, revision in enumerate(self.revisions):
            if revision.action is Action.UNDO and done:
                undone.append(done.pop())
            else:
                done.append(undone.pop() if revision.action is Action.REDO and undone else revision)
            if number == last:
                shared = done.copy()
        standing = [a for a, b in zip(shared, done, strict=False) if a is b]
        return standing[-1] if 0 < len(standing) < len(shared) else None


def bases_of(mine: Lineage, theirs: Lineage) -> list[Records]:
    """The latest content that both copies have seen; none if they are unrelated.

    There are several if each copy merged the other at once, or if they undid shared work. The
    merge then asks, where it would otherwise drop that work here too.
    """
    shared = (*mine.ancestors_shared_with(theirs), *theirs.ancestors_shared_with(mine))
    ancestors = list({ancestor.id: ancestor for ancestor in reversed(shared)}.values())
    bases = [
        a.records
        for a in ancestors
        if not any(is_known(a.id, b.known) and not is_known(b.id, a.known) for b in ancestors)
    ]
    if rewound := theirs.rewound_past(mine):
        bases.append(rewound.records)
    first = content_of(mine.revisions[0].records)
    if not bases and first == content_of(theirs.revisions[0].records):
        bases.append(first)  # both imported the same layout
    return [records for records in map(content_of, bases) if records]
