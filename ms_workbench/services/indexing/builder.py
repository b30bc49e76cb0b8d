"""Keeps the search index in the cache up to date with the pages."""

import math
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from ms_workbench.errors import Cancelled
from ms_workbench.jobs.job import Job
from ms_workbench.search.descriptors.metric import adapted_metric
from ms_workbench.search.descriptors.registry import DEFAULT, describer_named
from ms_workbench.search.index.memory import IndexModel, MemoryIndex, plain_vectors
from ms_workbench.search.index.page_index import PageIndex, PageOutlines, make_sheet
from ms_workbench.search.lines.frames import Frames
from ms_workbench.services.indexing.backlog import Backlog
from ms_workbench.services.indexing.filing import Filing
from ms_workbench.services.indexing.fitting import fit
from ms_workbench.services.indexing.index_files import IndexFiles, image_stamp
from ms_workbench.services.indexing.taught import taught_model
from ms_workbench.storage.project import Project

MOST_PAGES = 400
"""A project with more is an archive, whose index stays on disk."""
_OUTGROWN = 2
_AMPLE = 3000  # words; an archive is not described again for a model fitted on so many
_FIRST_BATCH = 2  # pages; each later batch makes the index half as large again


def read_index(project: Project, method: str = DEFAULT) -> MemoryIndex | None:
    """As it was last built, whatever has changed since. None if nothing of it can be read."""
    files, names = IndexFiles(project, method), [entry.name for entry in project.entries()]
    filing = Filing(project, Job(), method) if len(names) > MOST_PAGES else None
    model = files.model()
    found = {name: files.sheet(name) for name in (filing.residents() if filing else names)}
    sheets = {name: s for name, s in found.items() if s and model and s.fitting == model.fitting}
    if not (model and sheets):
        return None
    index = MemoryIndex.linked(model, sheets, files.graph())
    return replace(index, archive=filing.opened(index)) if filing else index


def build_index(
    project: Project,
    job: Job,
    *,
    method: str = DEFAULT,
    adapt: bool | None = None,
    known: MemoryIndex | None = None,
    on_growth: Callable[[MemoryIndex], None] | None = None,
    lean: bool = False,
) -> MemoryIndex | None:
    """Describe what the index lacks; None if no page has words. Finished pages outlive a cancel.

    `adapt` learns from the pages, or if false forgets what was so learned. `known` saves reading
    the cache. `on_growth` is given the unfinished index from time to time. A `lean` index may lack
    its frames, and is not for searching.
    """
    names = [entry.name for entry in project.entries()]
    if len(names) <= MOST_PAGES:
        return _Build(project, job, method, known, names, lean=lean).run(adapt, on_growth)
    filing = Filing(project, job, method)
    filing.survey()
    build = _Build(project, job, method, known, filing.residents())
    sample = build.run(adapt, None if known and known.archive else on_growth, ample=_AMPLE)
    if sample is None:
        return None

    def whole() -> MemoryIndex:
        return replace(sample, archive=filing.opened(sample))

    def grown() -> None:
        if on_growth:
            on_growth(whole())

    filing.file(sample, grown, look_at_scans=known is None)
    return whole()


def update_cache(project: Project, job: Job, method: str, adapt: bool | None = None) -> int:
    """As `build_index`, in less memory, for no search now. Returns how many pages are indexed."""
    index = build_index(project, job, method=method, adapt=adapt, lean=True)
    return len(index.archive.pages if index.archive else index.sheets) if index else 0


class _Build:
    """Of the pages that are held in memory. If `lean`, their frames are left in the cache."""

    def __init__(
        self,
        project: Project,
        job: Job,
        method: str,
        known: MemoryIndex | None,
        names: Sequence[str],
        *,
        lean: bool = False,
    ) -> None:
        self._project, self._job, self._lean = project, job, lean
        self._describer, self._files = describer_named(method), IndexFiles(project, method)
        self._taught = taught_model(project, method)
        # Read before the pages are, so that an edit made meanwhile is noticed next time.
        self._revisions = {name: project.entry(name).revision for name in names}
        self._stamps = {name: image_stamp(project.scan(name)) for name in self._revisions}
        self._kept = self._files.model()
        known = known if known and self._files.is_whole(known.sheets) else None
        self._graph = known.graph if known else self._files.graph()
        self._sheets: dict[str, PageIndex] = {}
        for name, stamp in self._stamps.items():
            sheet = (known and known.sheets.get(name)) or self._files.sheet(name)
            if sheet and stamp in ("", sheet.image_stamp):
                self._hold(name, sheet)

    def run(
        self,
        adapt: bool | None,
        on_growth: Callable[[MemoryIndex], None] | None,
        ample: float = math.inf,
    ) -> MemoryIndex | None:
        kept = self._kept
        model = (
            kept if kept and kept.lesson == (self._taught.lesson if self._taught else "") else None
        )
        model = model or self._taught
        backlog, size = self._survey(model)
        if model and not model.lesson and model.fitted_on < min(ample, (size + 1) / _OUTGROWN):
            adapt, model = (model.adapted or None) if adapt is None else adapt, None
            backlog, size = self._survey(model)
        model = model or self._fit(backlog, size)
        if model is None:
            return None
        self._keep_model(model)
        try:
            self._describe(model, backlog, on_growth)
        except Cancelled:
            self._linked(model)
            raise
        if adapt is not None and model.lesson:
            self._job.on_message("Search has been taught, which takes the place of adapting.")
        elif adapt is not None and (sheets := self._finished(model)):
            progress = partial(self._job.progress, "Adapting, round")
            metric = adapted_metric(plain_vectors(sheets), progress) if adapt else None
            model = model._replace(metric=metric)
            self._keep_model(model)
        return self._linked(model)

    def _survey(self, model: IndexModel | None) -> tuple[Backlog, int]:
        """The pages to describe, and the number of words in the collection."""
        backlog = Backlog(self._project, self._earlier_sheets)
        size, reader = 0, model.reader if model else None
        for name, revision in self._revisions.items():
            sheet = self._sheets.get(name)
            usable = sheet if sheet and model and sheet.fitting == model.fitting else None
            if usable and usable.revision == revision:
                size += len(usable.keys)
                continue
            usable = usable and self._with_frames(name)
            layout = PageOutlines.of(self._project.page(name), reader)
            size += len(layout.keys)
            if usable and usable.holds(layout):
                self._keep(name, usable._replace(revision=revision, automatic=layout.automatic))
            elif layout.keys:
                backlog.names.append(name)
            elif self._sheets.pop(name, None):
                self._files.drop_sheet(name)
        return backlog, size

    def _with_frames(self, name: str) -> PageIndex | None:
        sheet = self._sheets.get(name)
        return self._files.sheet(name) if sheet and self._lean else sheet

    def _earlier_sheets(self, name: str) -> Iterator[PageIndex]:
        if sheet := self._with_frames(name):
            yield sheet
        # Every method has the same frames, so the page need not be read again.
        sheet = IndexFiles(self._project, DEFAULT).sheet(name)
        if sheet and sheet.image_stamp == self._stamps[name]:
            yield sheet

    def _fit(self, backlog: Backlog, size: int) -> IndexModel | None:
        arrays = fit(self._project, self._job, self._describer, backlog)
        return None if arrays is None else IndexModel(arrays, uuid.uuid4().hex, size)

    def _describe(
        self, model: IndexModel, backlog: Backlog, on_growth: Callable[[MemoryIndex], None] | None
    ) -> None:
        def task_for(name: str) -> Callable[[], PageIndex | None]:
            layout, frames = backlog.take(name, model.reader)
            if not layout.keys:
                return _nothing  # emptied since the survey; the next build drops its sheet
            earlier = self._sheets.get(name)
            return partial(
                make_sheet,
                self._describer,
                model.arrays,
                self._project.scan(name).writing,
                layout,
                frames,
                earlier if earlier and earlier.fitting == model.fitting else None,
            )

        shown, left = len(self._finished(model)), len(backlog.names)
        for name, sheet in self._job.map_pages("Indexing page", backlog.names, task_for):
            left -= 1
            if sheet is None:
                continue
            revision, stamp = self._revisions[name], self._stamps[name]
            self._keep(
                name, sheet._replace(revision=revision, image_stamp=stamp, fitting=model.fitting)
            )
            ready = len(self._finished(model))
            if on_growth and left and ready >= shown + max(_FIRST_BATCH, shown / 2):
                shown = ready
                if index := self._linked(model):
                    on_growth(index)

    def _keep(self, name: str, sheet: PageIndex) -> None:
        self._hold(name, sheet)
        self._files.keep_sheet(name, sheet)

    def _hold(self, name: str, sheet: PageIndex) -> None:
        if self._lean:
            sheet = sheet._replace(frames=Frames._make(part[:0].copy() for part in sheet.frames))
        self._sheets[name] = sheet

    def _keep_model(self, model: IndexModel) -> None:
        if model is not self._kept:
            self._kept = model
            self._files.keep_model(model)

    def _finished(self, model: IndexModel) -> dict[str, PageIndex]:
        found = ((name, self._sheets.get(name)) for name in self._revisions)
        return {name: sheet for name, sheet in found if sheet and sheet.fitting == model.fitting}

    def _linked(self, model: IndexModel) -> MemoryIndex | None:
        if not (sheets := self._finished(model)):
            return None
        index = MemoryIndex.linked(model, sheets, self._graph)
        if index.graph is not self._graph:
            self._graph = index.graph
            self._files.keep_graph(index.graph)
        return index


def _nothing() -> None:
    return None
