"""Taking a page's layout and text from its files: at first, later, and again once corrected."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ms_workbench.errors import EditError, InputError
from ms_workbench.formats.markup import read_document
from ms_workbench.formats.page.guesses import is_unchecked
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import with_values
from ms_workbench.model.ids import new_id
from ms_workbench.model.merging.pages import MergedPage
from ms_workbench.model.page import Page
from ms_workbench.services.exporting.exporter import is_untouched
from ms_workbench.services.exporting.manifest import ExportedFile
from ms_workbench.services.importing.corrections import Correction, applied, distance
from ms_workbench.services.importing.file_forms import FileForm, likeliest_layout
from ms_workbench.services.importing.pairing import PageLayouts
from ms_workbench.storage.exchange import IMPORTED, Exchange, made_by
from ms_workbench.storage.project import Project
from ms_workbench.storage.provenance import SeenLayout, remember_layouts, seen_layouts
from ms_workbench.storage.scans import Scan, file_hash


class Undecided(NamedTuple):
    """A file that disagrees with work done in the project."""

    file: Path
    merged: MergedPage
    settle: Callable[[Collection[str]], None]
    """Takes the file's side of the conflicts with these keys, and keeps the project's otherwise."""


@dataclass(frozen=True)
class _Arrival:
    """A file that is new or has changed, and the others of its page that were passed over."""

    file: Path
    content: bytes
    seen: SeenLayout
    others: list[SeenLayout]
    form: FileForm


class LayoutImport:
    """The files of one import. Each is considered once, so that no later import undoes an undo.

    On the pages named in `reopen`, a file that a person has refused is offered again.
    """

    def __init__(self, project: Project, reopen: Collection[str] = ()) -> None:
        self._project, self._reopen, self._exchange = project, reopen, Exchange(project)
        self._step = new_id()
        self.changed: dict[str, Path] = {}
        """The pages that took something from a file, and that file."""
        self.undecided: list[Undecided] = []

    def add_page(self, blank: Page, scan: Scan, layouts: PageLayouts, job: Job) -> None:
        """With the layout of its likeliest file. If that is broken, the page is not added."""
        page, form = blank, FileForm(blank, scan, IMPORTED)
        if arrival := self._arrival(layouts, layouts.in_order(), form, job):
            page = form.read(arrival.content, arrival.file, job.on_message)
        with self._project.store.transaction(write=True):
            self._project.add_page(page, scan)
            if arrival:
                self._remember(page.name, arrival)

    def take_new(self, name: str, layouts: PageLayouts, job: Job) -> None:
        """From the files of a page that the project already has."""
        before = seen_layouts(self._project, name) if layouts.ranks else []
        fresh = [file for file in layouts.in_order() if self._is_fresh(name, file, before)]
        if not fresh:
            return
        page, scan = self._project.page(name), self._project.scan(name)
        arrival = self._arrival(layouts, fresh, FileForm(page, scan, IMPORTED), job)
        if arrival is None:
            return
        version = self._last_version(arrival.seen, before)
        if not version and is_untouched(page):
            described = arrival.form.read(arrival.content, arrival.file, job.on_message)
            if self._replace_analysis(name, described, arrival):
                return
        version = version or self._nearest_export(page, scan, arrival)
        form = FileForm(page, scan, made_by(version) or IMPORTED)
        self._correct(name, replace(arrival, form=form), self._base(form, version), version, job)

    def take_back(
        self, name: str, file: Path, exported: ExportedFile, is_unchanged: bool, job: Job
    ) -> None:
        """From a file that still lies where the project exported it."""
        run, seen = exported.run or "unknown", SeenLayout.of(self._project, file)
        before = [s for s in seen_layouts(self._project, name) if s.run == run]
        before = list(filter(seen.is_same_place, before))
        if (is_unchanged and not before) or not self._is_fresh(name, file, before):
            return
        page, scan = self._project.page(name), self._project.scan(name)
        form = FileForm(page, scan, exported.made or IMPORTED, tuple(exported.lines))
        seen = seen._replace(digest=file_hash(file), run=run)
        version = self._last_version(seen, before) or exported.version
        base = self._base(form, version)
        if exported.lines and not version:
            base = form.with_texts(exported.lines.values(), file)
        self._correct(name, _Arrival(file, read_document(file), seen, [], form), base, version, job)

    def report(self, job: Job) -> None:
        if self.changed:
            name, file = next(iter(self.changed.items()))
            more = f" Other pages changed: {len(self.changed) - 1}." * (len(self.changed) > 1)
            job.on_message(f"Page {name} has taken over what was new in {file}.{more}")

    def _is_fresh(self, name: str, file: Path, before: list[SeenLayout]) -> bool:
        now = SeenLayout.of(self._project, file)
        for seen in filter(now.is_same_place, before):
            if seen.refused and name in self._reopen:
                return True
            if now.is_same(seen) or (seen.digest and seen.digest == file_hash(file)):
                return False
        return True

    def _arrival(
        self, layouts: PageLayouts, files: list[Path], form: FileForm, job: Job
    ) -> _Arrival | None:
        seen = {file: SeenLayout.of(self._project, file) for file in files}
        found = likeliest_layout(layouts, files, form.page.name, job)
        if found is None:
            return None
        file, content = found
        chosen = seen.pop(file)._replace(digest=file_hash(file))
        return _Arrival(file, content, chosen, list(seen.values()), form)

    def _last_version(self, now: SeenLayout, before: list[SeenLayout]) -> str:
        """The version that the file has grown from, if it was here before."""
        for seen in filter(now.is_same_place, before):
            return seen.earlier if seen.refused and seen.digest == now.digest else seen.version
        return ""

    def _nearest_export(self, page: Page, scan: Scan, arrival: _Arrival) -> str:
        """The exported version that a file from elsewhere has most likely grown from, if any.

        At a tie it is the oldest, which leaves more to a person's choice.
        """
        versions = [v for v in self._exchange.versions(page.id) if FileForm.is_exported_xml(v)]
        if not versions:
            return ""
        theirs = arrival.form.read(arrival.content, arrival.file)
        if any(map(is_unchecked, theirs.lines)):
            return ""  # a recogniser has read the exported lines, and corrects nothing
        bases = {v: self._base(FileForm(page, scan, made_by(v)), v) for v in versions}
        found = [(distance(theirs, base), version) for version, base in bases.items() if base]
        nearest, version = min(found, default=(float("inf"), ""))
        return version if nearest < float("inf") else ""

    def _base(self, form: FileForm, version: str) -> Page | None:
        content = self._exchange.content(form.page.id, version) if version else None
        try:
            return None if content is None else form.read(content, Path(version))
        except InputError:
            return None  # the page has been cut or turned since

    def _replace_analysis(self, name: str, described: Page, arrival: _Arrival) -> bool:
        """False if somebody has begun to work on the page meanwhile."""
        with self._project.store.transaction(write=True):
            if not is_untouched(now := self._project.page(name)):
                return False
            catalogue = with_values(described.catalogue, now.catalogue)
            page = replace(described, catalogue=catalogue, scribbles=now.scribbles)
            self._change(name, page, arrival.file, "Import layout")
            self._remember(name, arrival)
        return True

    def _correct(
        self, name: str, arrival: _Arrival, base: Page | None, version: str, job: Job
    ) -> None:
        theirs = arrival.form.read(arrival.content, arrival.file, job.on_message)
        correction = Correction(theirs, base, arrival.form.keeps_markup)
        arrival = replace(arrival, seen=arrival.seen._replace(earlier=version))
        with self._project.store.transaction(write=True):
            merged = self._merge(name, arrival, correction, ())
            if not merged.conflicts:
                self._remember(name, arrival)
                return
        settle = partial(self._settle, name, arrival, correction, merged)
        self.undecided.append(Undecided(arrival.file, merged, settle))

    def _settle(
        self,
        name: str,
        arrival: _Arrival,
        correction: Correction,
        shown: MergedPage,
        take: Collection[str],
    ) -> None:
        with self._project.store.transaction(write=True):
            conflicts = self._merge(name, arrival, correction, take).conflicts
            if not set(conflicts) <= set(shown.conflicts):
                raise EditError(f"Page {name} has been edited meanwhile. Import its file again.")
            refused = any(conflict.key not in take for conflict in conflicts)
            self._remember(name, replace(arrival, seen=arrival.seen._replace(refused=refused)))

    def _merge(
        self, name: str, arrival: _Arrival, correction: Correction, take: Collection[str]
    ) -> MergedPage:
        page = self._project.page(name)
        mine = arrival.form.as_written(page)
        merged = correction.merged(mine, take)
        self._change(name, applied(page, mine, merged.page), arrival.file, "Import corrections")
        return merged

    def _change(self, name: str, page: Page, file: Path, label: str) -> None:
        if page != self._project.page(name):
            self._project.edit(label, {name: lambda _: page}, run=f"{label} {self._step}")
            self.changed.setdefault(name, file)

    def _remember(self, name: str, arrival: _Arrival) -> None:
        page_id = self._project.entry(name).id
        version = self._exchange.keep(page_id, arrival.content, arrival.form.made)
        seen = [*arrival.others, arrival.seen._replace(version=version)]
        remember_layouts(self._project, name, seen)
