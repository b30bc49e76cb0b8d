"""Keeps the search index in the cache up to date with the pages."""

import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np

from ms_workbench.errors import Cancelled
from ms_workbench.project.index_files import IndexFiles, model_name
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project, Scan
from ms_workbench.spotting.describer import Describer, Specimen
from ms_workbench.spotting.frames import Frames, read_frames
from ms_workbench.spotting.index import DAMAGE, Index, Model, load_model, plain_vectors
from ms_workbench.spotting.methods import DEFAULT, describer_named
from ms_workbench.spotting.metric import adapted_metric
from ms_workbench.spotting.sheets import Layout, Sheet, make_sheet, specimens

_SAMPLE_WORDS, _SAMPLE_PAGES = 1500, 12
_OUTGROWN = 2
_FIRST_BATCH = 2  # pages; each later batch makes the index half as large again


def read_index(project: Project, method: str = DEFAULT) -> Index | None:
    """As it was last built, whatever has changed since. None if nothing of it can be read."""
    files = IndexFiles(project, method)
    if model := files.model():
        found = {entry.name: files.sheet(entry.name) for entry in project.entries()}
        sheets = {name: s for name, s in found.items() if s and s.fitting == model.fitting}
        return Index.linked(model, sheets, files.graph()) if sheets else None
    return None


def build_index(
    project: Project,
    job: Job,
    *,
    method: str = DEFAULT,
    adapt: bool | None = None,
    known: Index | None = None,
    on_growth: Callable[[Index], None] | None = None,
) -> Index | None:
    """Describe what the index lacks; None if no page has words. Finished pages outlive a cancel.

    `adapt` learns from the pages, or if false forgets what was so learned. `known` saves reading
    the cache. `on_growth` is given the unfinished index from time to time.
    """
    return _Build(project, job, method, known).run(adapt, on_growth)


class _Build:
    def __init__(self, project: Project, job: Job, method: str, known: Index | None) -> None:
        self._project, self._job = project, job
        self._describer, self._files = describer_named(method), IndexFiles(project, method)
        self._taught = _taught_model(project, method)
        # Read before the pages are, so that an edit made meanwhile is noticed next time.
        self._revisions = {entry.name: entry.revision for entry in project.entries()}
        self._stamps = {name: _stamp(project.scan(name)) for name in self._revisions}
        self._kept = self._files.model()
        known = known if known and self._files.is_whole(known.sheets) else None
        self._graph = known.graph if known else self._files.graph()
        self._sheets: dict[str, Sheet] = {}
        for name, stamp in self._stamps.items():
            sheet = (known and known.sheets.get(name)) or self._files.sheet(name)
            if sheet and stamp in ("", sheet.image_stamp):
                self._sheets[name] = sheet
        self._waiting: dict[str, Layout] = {}
        self._frames: dict[str, Frames] = {}

    def run(self, adapt: bool | None, on_growth: Callable[[Index], None] | None) -> Index | None:
        kept = self._kept
        model = (
            kept if kept and kept.lesson == (self._taught.lesson if self._taught else "") else None
        )
        model = model or self._taught
        size = self._survey(model)
        if model and not model.lesson and size >= _OUTGROWN * model.fitted_on:
            adapt, model = (model.adapted or None) if adapt is None else adapt, None
            self._survey(model)
        model = model or self._fit(size)
        if model is None:
            return None
        self._keep_model(model)
        try:
            self._describe(model, on_growth)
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

    def _survey(self, model: Model | None) -> int:
        """Finds the pages to describe. Returns the number of words in the collection."""
        size = 0
        for name, revision in self._revisions.items():
            sheet = self._sheets.get(name)
            usable = sheet if sheet and model and sheet.fitting == model.fitting else None
            if usable and usable.revision == revision:
                size += len(usable.keys)
                continue
            layout = Layout.of(self._project.page(name))
            size += len(layout.keys)
            if usable and usable.holds(layout):
                self._keep(name, usable._replace(revision=revision, automatic=layout.automatic))
            elif layout.keys:
                self._waiting[name] = layout
                if sheet and sheet.lines_key == layout.lines_key:
                    self._frames[name] = sheet.frames
            elif self._sheets.pop(name, None):
                self._files.drop_sheet(name)
        return size

    def _fit(self, size: int) -> Model | None:
        """Pages that turn out to be unreadable are no longer waited for."""
        chance, waiting = np.random.default_rng(0), self._waiting
        names = list(waiting)[:: len(waiting) // (_SAMPLE_PAGES + 1) + 1]
        share = _SAMPLE_WORDS / max(sum(len(waiting[name].keys) for name in names), 1)
        tasks = {}
        for name in names:
            words = waiting[name].words
            chosen = chance.permutation(len(words))[: int(share * len(words)) + 1]
            layout = waiting[name]._replace(words=[words[number] for number in chosen])
            scan = self._project.scan(name)
            tasks[name] = partial(_sample, self._describer, scan, layout, self._frames.get(name))
        read = dict(self._job.map_pages("Sampling the script of page", names, tasks.__getitem__))
        for name in set(names) - set(read):
            del waiting[name]
        if not read:
            return self._fit(size) if waiting else None
        self._frames |= {name: frames for name, (frames, _) in read.items()}
        sample = [specimen for name in names if name in read for specimen in read[name][1]]
        arrays = self._describer.fit([sample[n] for n in chance.permutation(len(sample))])
        return Model(arrays, uuid.uuid4().hex, size)

    def _describe(self, model: Model, on_growth: Callable[[Index], None] | None) -> None:
        def task_for(name: str) -> Callable[[], Sheet]:
            earlier = self._sheets.get(name)
            return partial(
                make_sheet,
                self._describer,
                model.arrays,
                self._project.scan(name).writing,
                self._waiting[name],
                self._frames.pop(name, None),
                earlier if earlier and earlier.fitting == model.fitting else None,
            )

        shown, left = len(self._finished(model)), len(self._waiting)
        for name, sheet in self._job.map_pages("Indexing page", self._waiting, task_for):
            revision, stamp = self._revisions[name], self._stamps[name]
            self._keep(
                name, sheet._replace(revision=revision, image_stamp=stamp, fitting=model.fitting)
            )
            left -= 1
            ready = len(self._finished(model))
            if on_growth and left and ready >= shown + max(_FIRST_BATCH, shown / 2):
                shown = ready
                if index := self._linked(model):
                    on_growth(index)

    def _keep(self, name: str, sheet: Sheet) -> None:
        self._sheets[name] = sheet
        self._files.keep_sheet(name, sheet)

    def _keep_model(self, model: Model) -> None:
        if model is not self._kept:
            self._kept = model
            self._files.keep_model(model)

    def _finished(self, model: Model) -> dict[str, Sheet]:
        found = ((name, self._sheets.get(name)) for name in self._revisions)
        return {name: sheet for name, sheet in found if sheet and sheet.fitting == model.fitting}

    def _linked(self, model: Model) -> Index | None:
        if not (sheets := self._finished(model)):
            return None
        index = Index.linked(model, sheets, self._graph)
        if index.graph is not self._graph:
            self._graph = index.graph
            self._files.keep_graph(index.graph)
        return index


def _taught_model(project: Project, method: str) -> Model | None:
    content = project.model(model_name(method))
    with suppress(*DAMAGE):
        return load_model(content) if content else None
    return None


def _stamp(scan: Scan) -> str:
    """Changes when the image does. Empty if it is missing."""
    try:
        status = scan.path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {scan.frame}"


def _sample(
    describer: Describer, scan: Scan, layout: Layout, frames: Frames | None
) -> tuple[Frames, list[Specimen]]:
    image = scan.writing()
    frames = frames or read_frames(image, layout.lines)
    return frames, specimens(describer, image, frames, layout.words)
