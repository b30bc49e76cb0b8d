"""Keeps a project's indexes in the cache up to date with its pages."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from ms_workbench.errors import Cancelled, StoreError
from ms_workbench.jobs.job import Job
from ms_workbench.search.descriptors.metric import adapted_metric
from ms_workbench.search.descriptors.registry import DEFAULT, PREVIEW, descriptor_named
from ms_workbench.search.index.base import Index
from ms_workbench.search.index.contents import (
    IndexContents,
    IndexModel,
    NeighbourGraph,
    plain_vectors,
)
from ms_workbench.search.index.disk.index import DiskIndex
from ms_workbench.search.index.disk.manifest import IndexManifest, PageSummary
from ms_workbench.search.index.disk.store import DiskStore
from ms_workbench.search.index.disk.writer import DiskWriter
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.index.page_index import PageIndex
from ms_workbench.search.lines.frames import Frames
from ms_workbench.services.indexing.builder import SAMPLE_WORDS, IndexBuilder
from ms_workbench.services.indexing.files import IndexFiles
from ms_workbench.services.indexing.residents import residents_among, summarise_pages
from ms_workbench.services.indexing.source import ProjectPages
from ms_workbench.services.indexing.taught import index_recognizer, taught_model
from ms_workbench.services.recognizers import drop_other_outputs, project_recognizer
from ms_workbench.storage.project import Project

MOST_PAGES = 400
"""A project with more has its index on disk."""
_OUTGROWN = 2  # the descriptor is fitted again when the collection has grown so many times
_AMPLE = 3000  # words; an index on disk is never made again for a model fitted on so many
_FIRST_BATCH = 2  # pages; each later batch makes the unfinished index half as large again


class IndexManager:
    """The only writer of a project's indexes, of which each descriptor has one.

    An update holds a file lock, so other managers wait, whether in this process or another.
    Use each manager from one thread at a time.
    """

    def __init__(self, project: Project) -> None:
        self._project, self._source = project, ProjectPages(project)
        self._contents: dict[str, IndexContents] = {}
        self._indexes: dict[str, Index] = {}

    def read(self, method: str = DEFAULT) -> Index | None:
        """The index as it was last written, whatever has changed since. None if there is none."""
        files, names = IndexFiles(self._project, method), self._names()
        if on_disk := len(names) > MOST_PAGES:
            known = IndexManifest(files.disk).summaries()
            names = residents_among({n: known[n] for n in names if n in known and known[n].words})
        model = files.model(index_recognizer(self._project, method))
        found = ((name, files.page(name)) for name in names)
        pages = {n: page for n, page in found if page and model and page.fitting == model.fitting}
        if not (model and pages):
            return None
        return self._opened(method, IndexContents.linked(model, pages, files.graph()), on_disk)

    def update(
        self,
        job: Job,
        method: str = DEFAULT,
        *,
        adapt: bool | None = None,
        growing: bool = False,
        on_growth: Callable[[Index], None] | None = None,
    ) -> Index | None:
        """Index what is lacking. None if no page has words. Finished pages outlive a cancel.

        `adapt` learns from the pages, or if false forgets what was so learned. `growing` says that
        more pages are about to come, so that fitting can wait. `on_growth` is given unfinished
        indexes, of which the first is a preview. The same index is returned until a word changes.
        """
        earlier = self._indexes.get(method)

        def grown(contents: IndexContents, on_disk: bool) -> None:
            # While a new model describes the pages again, the old and complete index serves.
            if on_growth and (on_disk or not earlier or len(contents.pages) >= len(earlier.pages)):
                on_growth(self._opened(method, contents, on_disk))

        update = _Update(self._project, job, method, grown if on_growth else None)
        with update.locked():
            held = self._contents.get(method)
            update.check(held)
            if on_growth and method == DEFAULT and update.model is None:
                is_early = growing and sum(update.sizes.values()) < SAMPLE_WORDS
                if is_early or not earlier:
                    earlier = self._preview(job, update, every_page=is_early)
                if is_early:
                    return earlier
                if earlier:
                    on_growth(earlier)
            contents = update.run(adapt, growing, check_scans=held is None)
            if contents is None:
                self.forget(method)
                return None
            self._contents[method] = contents
            return self._opened(method, contents, update.on_disk)

    def update_files(self, job: Job, method: str = DEFAULT, adapt: bool | None = None) -> int:
        """As `update`, in less memory, for no search now. Returns how many pages are indexed."""
        update = _Update(self._project, job, method, None, keep_frames=False)
        with update.locked():
            update.check(None)
            contents = update.run(adapt, growing=False, check_scans=True)
            if contents and update.on_disk:
                return len(update.manifest.extents(contents.model.fingerprint))
            return len(contents.pages) if contents else 0

    def forget(self, method: str) -> None:
        """Free the memory of an index that is no longer in use."""
        self._contents.pop(method, None)
        self._indexes.pop(method, None)

    def _preview(self, job: Job, update: "_Update", *, every_page: bool) -> Index | None:
        """A quick index of the page in view, or of a few pages, which is never written."""
        names = [name for name, size in update.sizes.items() if size]
        if not every_page:
            names = [job.first] if job.first in names else names[:1]
        # On this thread, as the workers may be busy analysing. The real run reports bad scans.
        builder = IndexBuilder(self._project, Job(cancel=job.cancel), PREVIEW)
        model = builder.fit({name: update.sizes[name] for name in names}, update.recognizer)
        if not (model and (pages := dict(builder.describe(model, names)))):
            return None
        contents = IndexContents.linked(model, pages, None)
        self._indexes[DEFAULT] = MemoryIndex(contents, descriptor_named(PREVIEW), self._source)
        return self._indexes[DEFAULT]

    def _names(self) -> list[str]:
        return [entry.name for entry in self._project.entries()]

    def _opened(self, method: str, contents: IndexContents, on_disk: bool) -> Index:
        earlier = self._indexes.get(method)
        if earlier and earlier.resident.contents.graph is contents.graph:
            resident = earlier.resident
        else:
            resident = MemoryIndex(contents, descriptor_named(method), self._source)
        index: Index = resident
        if on_disk:
            files = IndexFiles(self._project, method)
            folder = files.disk / contents.model.fingerprint
            store = DiskStore(IndexManifest(files.disk), folder, contents.vector_size)
            index = DiskIndex(store, resident, files.page)
            if isinstance(earlier, DiskIndex) and earlier.resident is resident:
                index = earlier if earlier.store.state == store.state else index
        self._indexes[method] = index
        return index


class _Update:
    """One run of an `IndexManager` over one descriptor's files."""

    def __init__(
        self,
        project: Project,
        job: Job,
        method: str,
        on_growth: Callable[[IndexContents, bool], None] | None,
        *,
        keep_frames: bool = True,
    ) -> None:
        self._project, self._job, self._method = project, job, method
        self._on_growth, self._keep_frames = on_growth, keep_frames
        self._files = IndexFiles(project, method)
        self.manifest, self.on_disk = IndexManifest(self._files.disk), False
        self.sizes: dict[str, int] = {}
        """The number of words on each page that is to be held in memory."""
        self.model: IndexModel | None = None
        self._loaded: dict[str, PageIndex] = {}
        self._builder = IndexBuilder(project, job, method, self._loaded, self._files.write_page)
        self._summaries: dict[str, PageSummary] = {}
        self._pages: dict[str, PageIndex] = {}

    @contextmanager
    def locked(self) -> Iterator[None]:
        from filelock import FileLock, Timeout  # slow to load, and the window starts without it

        lock = FileLock(self._files.lock)
        try:
            self._files.lock.parent.mkdir(parents=True, exist_ok=True)
            while not lock.is_locked:
                try:
                    lock.acquire(timeout=0.2)
                except Timeout:
                    self._job.progress("Waiting for other indexing to finish", 0, 1)
            yield
        except OSError as error:
            place = self._project.cache
            raise StoreError(f"{place} could not be written: {error.strerror or error}.") from error
        finally:
            lock.release()

    def check(self, earlier: IndexContents | None) -> None:
        """Find the model in use, and the pages that are up to date."""
        names = [entry.name for entry in self._project.entries()]
        self.on_disk = len(names) > MOST_PAGES
        if self.on_disk:
            self._summaries = summarise_pages(self._project, self._job, self.manifest)
            names = residents_among(self._summaries)
        if earlier and self._files.is_whole(earlier.pages):
            self._loaded.update(earlier.pages)
            self._graph: NeighbourGraph | None = earlier.graph
        else:
            self._graph = self._files.graph()
        taught = taught_model(self._project, self._method)
        self.recognizer = taught.recognizer if taught else project_recognizer(self._project)
        stored = self._files.model(self.recognizer)
        if stored is None and self._method == DEFAULT:
            drop_other_outputs(self._project, self.recognizer)
        is_current = stored and stored.lesson == (taught.lesson if taught else "")
        self._stored, self.model = stored, stored if is_current else taught
        for name in names:
            page, self.sizes[name] = self._builder.check(name, self.model)
            if page:
                self._hold(name, page)

    def run(self, adapt: bool | None, growing: bool, *, check_scans: bool) -> IndexContents | None:
        """Do what `check` found lacking. Returns the pages that are held in memory."""
        contents = self._update_residents(adapt, growing)
        if contents and self.on_disk:
            self._update_disk(contents, check_scans)
        return contents

    def _update_residents(self, adapt: bool | None, growing: bool) -> IndexContents | None:
        model = self.model
        if model is None or (not growing and self._is_outgrown(model)):
            adapt = (bool(model and model.adapted) or None) if adapt is None else adapt
            model, self._pages = self._builder.fit(self.sizes, self.recognizer), {}
        if model is None:
            return None
        if model is not self._stored:
            self._files.write_model(model)
        try:
            self._describe(model)
        except Cancelled:
            self._linked(model)
            raise
        if adapt is not None and model.lesson:
            self._job.on_message("Search has been taught, which takes the place of adapting.")
        elif adapt is not None and (pages := self._in_order()):
            progress = partial(self._job.progress, "Adapting, round")
            metric = adapted_metric(plain_vectors(pages), progress) if adapt else None
            model = model._replace(metric=metric)
            self._files.write_model(model)
        return self._linked(model)

    def _is_outgrown(self, model: IndexModel) -> bool:
        least = (sum(self.sizes.values()) + 1) / _OUTGROWN
        if self.on_disk:
            least = min(least, _AMPLE)
        return not model.lesson and model.fitted_on < least

    def _describe(self, model: IndexModel) -> None:
        waiting = [name for name, size in self.sizes.items() if size and name not in self._pages]
        shown = len(self._pages)
        for done, (name, page) in enumerate(self._builder.describe(model, waiting), 1):
            self._hold(name, page)
            is_due = len(self._pages) >= shown + max(_FIRST_BATCH, shown / 2)
            if self._on_growth and is_due and done < len(waiting):
                shown = len(self._pages)
                if contents := self._linked(model):
                    self._on_growth(contents, False)

    def _hold(self, name: str, page: PageIndex) -> None:
        if not self._keep_frames:
            page = page._replace(frames=Frames._make(part[:0].copy() for part in page.frames))
        self._pages[name] = page

    def _in_order(self) -> dict[str, PageIndex]:
        return {name: self._pages[name] for name in self.sizes if name in self._pages}

    def _linked(self, model: IndexModel) -> IndexContents | None:
        if not self._pages:
            return None
        contents = IndexContents.linked(model, self._in_order(), self._graph)
        if contents.graph is not self._graph:
            self._graph = contents.graph
            self._files.write_graph(contents.graph)
        return contents

    def _update_disk(self, resident: IndexContents, check_scans: bool) -> None:
        """Without `check_scans`, only edited pages are looked at, which is far quicker."""
        builder, summaries = self._builder, self._summaries
        writer = DiskWriter(self.manifest, self._files.disk, resident)
        for name in writer.extents.keys() - summaries.keys():
            writer.remove(name)
        scans, waiting = self._project.scans() if check_scans else {}, []
        for done, (name, summary) in enumerate(summaries.items()):
            extent = writer.extents.get(name)
            is_current = extent and extent.revision == summary.revision
            if is_current and name not in scans:
                continue
            self._job.progress("Checking page", done, len(summaries))
            if extent and is_current and scans[name].key == extent.stamp:
                continue
            if page := builder.check(name, resident.model)[0]:
                writer.add(name, page)
            else:
                waiting.append(name)
        shown = writer.words.count
        for name, page in builder.describe(resident.model, waiting):
            writer.add(name, page)
            if writer.words.count > 2 * shown + 20_000:
                shown = writer.words.count
                self._compress(writer)
                if self._on_growth:
                    self._on_growth(resident, True)
        self._compress(writer)

    def _compress(self, writer: DiskWriter) -> None:
        words = writer.words
        while True:
            self._job.progress("Compressing the index, word", words.compressed, words.count)
            if not words.compress():
                return
