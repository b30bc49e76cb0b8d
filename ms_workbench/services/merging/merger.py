"""Merges another project into this one, page by page. The other is only read."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count
from typing import NamedTuple

from ms_workbench.errors import EditError, InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.document import PagePosition
from ms_workbench.model.edits.scaling import scale_page
from ms_workbench.model.ids import new_id
from ms_workbench.model.merging.pages import MergedPage, merge_pages
from ms_workbench.model.page import Page
from ms_workbench.services.merging.ancestry import (
    Lineage,
    MergeRecord,
    bases_of,
    content_of,
    is_known,
)
from ms_workbench.services.merging.counterparts import counterparts
from ms_workbench.storage import history
from ms_workbench.storage.codec import dump
from ms_workbench.storage.entries import PageEntry
from ms_workbench.storage.history import PAGES, Address
from ms_workbench.storage.project import NewPage, Project
from ms_workbench.storage.records import MERGED, load_page
from ms_workbench.storage.scans import Scan

_AT_ONCE = 200  # pages in one undo step


@dataclass
class MergeReport:
    """What a merge did. Pages are named as in this project."""

    taken: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    searches: int = 0
    undecided: list[MergedPage] = field(default_factory=list)
    """Pages with conflicts. All else on them has been merged."""
    names: dict[str, str] = field(default_factory=dict)
    """This project's name for each page of the other."""

    def __str__(self) -> str:
        return (
            f"Pages taken over: {len(self.taken)}. Pages added: {len(self.added)}. "
            f"Searches added: {self.searches}. Changed on both sides: {len(self.undecided)}."
        )


class _Outcome(NamedTuple):
    before: Page
    merged: MergedPage
    record: MergeRecord


def merge(project: Project, other: Project, job: Job, reopen: Collection[str] = ()) -> MergeReport:
    """On the pages in `reopen`, by either side's names, what was declined is offered again."""
    if project.folder == other.folder:
        raise InputError(f"{other.folder} is this project itself. Choose a copy of it.")
    report = MergeReport(names=counterparts(project, other, job))
    label, entries = f"Merge pages from {other.folder.name}", other.entries()
    own = {entry.name: entry for entry in project.entries()}
    outcomes: list[_Outcome] = []
    for done, entry in enumerate(entries):
        job.progress("Comparing page", done, len(entries))
        mine = own.get(report.names.get(entry.name, ""))
        if mine and (mine.id, mine.revision) != (entry.id, entry.revision):
            try:
                again = mine.name in reopen or entry.name in reopen
                outcomes += filter(None, [_merge_page(project, mine, other, entry, again)])
            except InputError as error:
                job.problem(f"Page {entry.name} of {other.folder} is left out: {error}")
        if len(outcomes) == _AT_ONCE or done == len(entries) - 1:
            _save(project, label, outcomes, report)
            outcomes = []
    lacking = [e for e in entries if e.name not in report.names and not _removed(project, other, e)]
    for start in range(0, len(lacking), _AT_ONCE):
        job.progress("Adding page", start, len(lacking))
        _add_pages(project, other, label, lacking[start : start + _AT_ONCE], report)
    if renamed := [e.name for e in lacking if report.names[e.name] != e.name]:
        job.on_message(
            f"Pages of {other.folder} that have another scan than their namesakes here: "
            f"{len(renamed)}. They were added under new names, such as {report.names[renamed[0]]}."
        )
    _add_searches(project, other, report)
    return report


def _merge_page(
    project: Project, entry: PageEntry, other: Project, their_entry: PageEntry, reopen: bool
) -> _Outcome | None:
    """None if they have nothing new."""
    with project.store.transaction(), other.store.transaction():
        mine, theirs = Lineage(project, entry.id), Lineage(other, their_entry.id)
        page, their_page = project.page(entry.name), other.page(their_entry.name)
    head, record = theirs.head.id, mine.merged
    is_news = not is_known(head, mine.known)
    undecided, others_undecided = _split(record.undecided, theirs.own)
    declined, others_declined = _split(record.declined, theirs.own)
    disputed = undecided | (declined if reopen else set())
    if is_news:
        # What they have left undecided, with me or with a third copy, is not decided for me.
        with_me, with_others = _split(theirs.merged.undecided, mine.own)
        disputed, others_undecided = disputed | (with_me - declined), with_others | others_undecided
    elif not disputed:
        return None

    _check_same_image(page, their_page, mine.scans, theirs.scans[0])
    with other.reading(f"an earlier version of page {their_entry.name}"):
        shared = bases_of(mine, theirs) if is_news else [content_of(theirs.head.records)]
        bases = [load_page(page.id, records) for records in shared]
    bases = bases or [Page(name=page.name, width=page.width, height=page.height)]
    if not disputed and all(replace(base, name=their_page.name) == their_page for base in bases):
        return None
    *bases, resized = (_resized(version, page) for version in (*bases, their_page))
    merged = merge_pages(bases, page, resized, disputed=disputed)
    keys = {conflict.key for conflict in merged.conflicts}
    is_theirs = replace(merged.page, name=their_page.name) == their_page
    record = replace(
        _record_of(theirs, with_content=not is_theirs) if is_news else record,
        known=sorted(theirs.known.union(record.known) - mine.own),
        undecided=others_undecided | ({head: sorted(keys)} if keys else {}),
        declined=others_declined | ({head: sorted(declined - keys)} if declined - keys else {}),
    )
    return _Outcome(page, merged, record)


def _split(
    conflicts: Mapping[str, list[str]], revisions: Collection[str]
) -> tuple[set[str], dict[str, list[str]]]:
    """The keys of the conflicts with one of these revisions, and the rest."""
    keys = {key for revision in conflicts if revision in revisions for key in conflicts[revision]}
    return keys, {revision: own for revision, own in conflicts.items() if revision not in revisions}


def _record_of(theirs: Lineage, *, with_content: bool) -> MergeRecord:
    known, content = sorted(theirs.known), content_of(theirs.head.records)
    return MergeRecord(
        known, theirs.head.id, known, content if with_content else None, theirs.merged.undecided
    )


def _check_same_image(page: Page, their_page: Page, scans: list[Scan], their_scan: Scan) -> None:
    """Their scan may be one that I have since replaced, but not the other way round."""
    if all(scan.difference(their_scan) for scan in scans):
        raise InputError("it has another scan there. Adopt the same scan here, and merge again.")
    if page.rotation != their_page.rotation or _resized(their_page, page).crop != page.crop:
        raise InputError("it is turned or cropped otherwise than here.")


def _resized(page: Page, like: Page) -> Page:
    return scale_page(page, like.width / page.width, like.height / page.height)


def _save(project: Project, label: str, outcomes: list[_Outcome], report: MergeReport) -> None:
    project.edit(
        label,
        {o.before.name: partial(_replaced, o.before, o.merged.page) for o in outcomes},
        other_records={Address(PAGES, o.before.id, MERGED): dump(o.record) for o in outcomes},
    )
    report.taken += [o.before.name for o in outcomes if o.merged.page != o.before]
    report.undecided += [o.merged for o in outcomes if o.merged.conflicts]


def _replaced(before: Page, after: Page, now: Page) -> Page:
    if now != before:
        raise EditError(f"Page {now.name} has been edited meanwhile. Merge again.")
    return after


def _removed(project: Project, other: Project, entry: PageEntry) -> bool:
    """Whether this project has removed the page, and they have not worked on it since."""
    with project.store.transaction() as db:
        query = "SELECT 1 FROM revisions WHERE page = ? AND id = ?"
        is_seen = db.execute(query, (entry.id, entry.revision)).fetchone()
    return bool(is_seen) and project.id == other.id


def _add_pages(
    project: Project, other: Project, label: str, entries: list[PageEntry], report: MergeReport
) -> None:
    taken = {entry.name.casefold() for entry in project.entries()}
    added, records, order = [], {}, project.next_order()
    for number, entry in enumerate(entries):
        scan = other.scan(entry.name)
        in_folder = f"{scan.path.parent.name}_{entry.name}"
        names = ((entry.name, in_folder)[n] if n < 2 else f"{in_folder}_{n}" for n in count())
        name = next(name for name in names if name.casefold() not in taken)
        taken.add(name.casefold())
        with other.store.transaction():
            page, lineage = other.page(entry.name), Lineage(other, entry.id)
        page = replace(page, id=new_id() if project.has_had(page.id) else page.id, name=name)
        added.append(NewPage(page, scan, PagePosition(entry.document, order + number)))
        records[Address(PAGES, page.id, MERGED)] = dump(_record_of(lineage, with_content=False))
        report.names[entry.name] = name
    lacking = {entry.document for entry in entries} - {d.id for d in project.documents()}
    documents = {d.id: d for d in other.documents() if d.id in lacking}
    project.edit(label, added=added, documents=documents, other_records=records)
    report.added += [new.page.name for new in added]


def _add_searches(project: Project, other: Project, report: MergeReport) -> None:
    known = {search.id for search in project.searches()}
    searches = {
        # A page that is not here must not lend its places to a namesake.
        search.id: search.renamed(lambda name: report.names.get(name, f"{name} (removed)"))
        for search in other.searches()
        if search.id not in known
    }
    project.edit("Merge searches", searches=searches)
    report.searches = len(searches)


def settle(project: Project, choices: Iterable[tuple[MergedPage, Collection[str]]]) -> None:
    """Take their side of the conflicts with the given keys, and keep mine of the rest, in one step.

    What is declined is offered again only once they change it, or if the merge reopens it.
    """
    edits, records = {}, {}
    with project.store.transaction(write=True) as db:
        for merged, take in choices:
            edits[merged.page.name] = partial(_replaced, merged.page, merged.settled(take))
            address = Address(PAGES, merged.page.id, MERGED)
            record = MergeRecord.load(history.read(db, address))
            keys = sorted(conflict.key for conflict in merged.conflicts)
            undecided, declined = dict(record.undecided), dict(record.declined)
            if head := next((r for r in reversed(undecided) if undecided[r] == keys), None):
                del undecided[head]
                declined[head] = sorted({*declined.get(head, ()), *keys}.difference(take))
            records[address] = dump(replace(record, undecided=undecided, declined=declined))
        project.edit("Choose between two versions", edits, other_records=records)
