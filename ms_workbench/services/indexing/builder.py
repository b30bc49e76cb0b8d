"""Fits a descriptor to a collection, and describes its pages."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial

import numpy as np

from ms_workbench.jobs.job import Job
from ms_workbench.recognition.page_reader import PageReader
from ms_workbench.recognition.recognizer import LineRecognizer
from ms_workbench.search.descriptors.base import DescribesWhileFitting, Descriptor, WordSample
from ms_workbench.search.descriptors.registry import DEFAULT, descriptor_named
from ms_workbench.search.index.contents import IndexModel
from ms_workbench.search.index.page_index import PageIndex, PageOutlines, index_page, word_samples
from ms_workbench.search.lines.frames import frames_of
from ms_workbench.search.vectors import Arrays, Vectors
from ms_workbench.services.indexing.files import IndexFiles
from ms_workbench.services.recognizers import page_reader
from ms_workbench.storage.project import Project

SAMPLE_WORDS, _SAMPLE_PAGES = 1500, 12


class IndexBuilder:
    """Computes the parts of an index, for memory, for disk or for a trial. It writes no file.

    It reuses what the cache holds. A page is loaded only when its turn comes, so memory stays
    level, and a page that is edited while it waits is indexed as it then stands.
    """

    def __init__(
        self,
        project: Project,
        job: Job,
        method: str = DEFAULT,
        loaded: Mapping[str, PageIndex] | None = None,
        on_page: Callable[[str, PageIndex | None], None] = lambda name, page: None,
    ) -> None:
        """`loaded` saves reading the cache. `on_page` gets what differs from the cache."""
        self._project, self._job, self._descriptor = project, job, descriptor_named(method)
        self._files = IndexFiles(project, method)
        self._loaded, self._on_page = {} if loaded is None else loaded, on_page
        self._vectors: dict[tuple[str, str], dict[int, Vectors]] = {}
        """By fitting and page, the vectors of the words that a model was fitted to."""
        self._unreadable: set[str] = set()

    def check(self, name: str, model: IndexModel | None) -> tuple[PageIndex | None, int]:
        """A page's index if no word of it needs describing, and how many words it has."""
        revision = self._project.entry(name).revision
        cached = self._cached(name, model)
        page = cached if cached and model and cached.fitting == model.fitting else None
        if page and page.revision == revision:
            return page, len(page.keys)
        outlines = PageOutlines.of(self._project.page(name))
        if page and page.holds(outlines):
            page = page._replace(revision=revision, automatic=outlines.automatic)
            self._on_page(name, page)
            return page, len(page.keys)
        if cached and not outlines.keys:
            self._on_page(name, None)
        return None, len(outlines.keys)

    def fit(self, sizes: Mapping[str, int], recognizer: LineRecognizer) -> IndexModel | None:
        """Fit to a sample of some pages, given with their numbers of words. None if unreadable."""
        names = [name for name, size in sizes.items() if size and name not in self._unreadable]
        names = names[:: len(names) // (_SAMPLE_PAGES + 1) + 1]
        if not names:
            return None
        rng, tasks, keys = np.random.default_rng(0), {}, {}
        pages = {name: PageOutlines.of(self._project.page(name)) for name in names}
        share = SAMPLE_WORDS / max(sum(len(outlines.keys) for outlines in pages.values()), 1)
        for name, outlines in pages.items():
            if words := outlines.words:
                chosen = rng.permutation(len(words))[: int(share * len(words)) + 1]
                some = outlines._replace(words=[words[number] for number in chosen])
                keys[name] = [(name, outlines.keys[number]) for number in chosen]
                reader = page_reader(self._project, name, recognizer)
                tasks[name] = partial(_sample, self._descriptor, reader, some)
        read = dict(self._job.map_pages("Sampling the script of page", tasks, tasks.__getitem__))
        self._unreadable |= pages.keys() - read.keys()
        if not read:
            return self.fit(sizes, recognizer)
        words_read = [w for n in names if n in read for w in zip(keys[n], read[n], strict=True)]
        places, samples = zip(
            *(words_read[n] for n in rng.permutation(len(words_read))), strict=True
        )
        # In a worker: LAPACK would hold up the window, and its threads cost more than they gain.
        task, fitting = partial(_fit, self._descriptor, list(samples)), uuid.uuid4().hex
        fitted = list(self._job.map_pages("Fitting search", ["to the script"], lambda _: task))
        if not fitted:
            return None
        arrays, vectors = fitted[0][1]
        for (name, key), vector in zip(places, vectors, strict=False):
            self._vectors.setdefault((fitting, name), {})[key] = vector
        return IndexModel(arrays, recognizer, fitting, sum(sizes.values()))

    def describe(
        self, model: IndexModel, names: Iterable[str], doing: str = "Indexing page"
    ) -> Iterator[tuple[str, PageIndex]]:
        """Each page as a worker finishes it. One that cannot be read is a problem of the job."""
        stamps = {}

        def task_for(name: str) -> Callable[[], PageIndex | None]:
            # The revision is read before the page, so that an edit in between is noticed later.
            scan = self._project.scan(name)
            stamps[name] = self._project.entry(name).revision, scan.key
            outlines = PageOutlines.of(self._project.page(name))
            if not outlines.keys:
                return _nothing
            cached = self._cached(name, model)
            reader = page_reader(self._project, name, model.recognizer)
            earlier = cached if cached and cached.fitting == model.fitting else None
            known = self._vectors.pop((model.fitting, name), {})
            return partial(
                index_page, self._descriptor, model.arrays, reader, outlines, earlier, known
            )

        readable = [name for name in names if name not in self._unreadable]
        for name, page in self._job.map_pages(doing, readable, task_for):
            if page:
                revision, stamp = stamps.pop(name)
                page = page._replace(revision=revision, scan_key=stamp, fitting=model.fitting)
                self._on_page(name, page)
                yield name, page

    def _cached(self, name: str, model: IndexModel | None) -> PageIndex | None:
        """The page's last index, unless its scan has changed."""
        page = self._loaded.get(name)
        if not page or (model and page.fitting != model.fitting):
            page = self._files.page(name)
        return page if page and page.scan_key == self._project.scan(name).key else None


def _sample(descriptor: Descriptor, reader: PageReader, outlines: PageOutlines) -> list[WordSample]:
    return word_samples(descriptor, reader, frames_of(reader.read(outlines.lines)), outlines.words)


def _fit(descriptor: Descriptor, samples: list[WordSample]) -> tuple[Arrays, Vectors]:
    """The model, and the samples' vectors if they come at no cost; otherwise no rows."""
    if isinstance(descriptor, DescribesWhileFitting):
        return descriptor.fit_and_describe(samples)
    return descriptor.fit(samples), np.zeros((0, 0), np.float32)


def _nothing() -> None:
    """The task for a page that has lost its words since it was checked."""
