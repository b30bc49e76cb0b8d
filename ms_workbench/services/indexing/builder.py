"""Fits a descriptor to a collection, and describes its pages."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from ms_workbench.jobs.job import Job
from ms_workbench.recognition.reader import Reader
from ms_workbench.search.descriptors.base import Descriptor, WordSample
from ms_workbench.search.descriptors.registry import DEFAULT, descriptor_named
from ms_workbench.search.index.contents import IndexModel
from ms_workbench.search.index.page_index import PageIndex, PageOutlines, index_page, word_samples
from ms_workbench.search.lines.frames import Frames, read_frames
from ms_workbench.services.indexing.files import IndexFiles
from ms_workbench.storage.project import Project, Scan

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
        self._files, self._default_files = IndexFiles(project, method), IndexFiles(project, DEFAULT)
        self._loaded, self._on_page = loaded or {}, on_page
        self._sampled: dict[str, tuple[int, Frames]] = {}
        self._unreadable: set[str] = set()

    def check(self, name: str, model: IndexModel | None) -> tuple[PageIndex | None, int]:
        """A page's index if no word of it needs describing, and how many words it has."""
        revision = self._project.entry(name).revision
        cached = self._cached(name, model)
        page = cached if cached and model and cached.fitting == model.fitting else None
        if page and page.revision == revision:
            return page, len(page.keys)
        outlines = PageOutlines.of(self._project.page(name), model.reader if model else None)
        if page and page.holds(outlines):
            page = page._replace(revision=revision, automatic=outlines.automatic)
            self._on_page(name, page)
            return page, len(page.keys)
        if cached and not outlines.keys:
            self._on_page(name, None)
        return None, len(outlines.keys)

    def fit(self, sizes: Mapping[str, int], reader: Reader | None = None) -> IndexModel | None:
        """Fit to a sample of some pages, given with their numbers of words. None if unreadable."""
        names = [name for name, size in sizes.items() if size and name not in self._unreadable]
        names = names[:: len(names) // (_SAMPLE_PAGES + 1) + 1]
        if not names:
            return None
        rng, tasks = np.random.default_rng(0), {}
        pages = {name: PageOutlines.of(self._project.page(name), reader) for name in names}
        share = SAMPLE_WORDS / max(sum(len(outlines.keys) for outlines in pages.values()), 1)
        for name, outlines in pages.items():
            if words := outlines.words:
                chosen = rng.permutation(len(words))[: int(share * len(words)) + 1]
                some = outlines._replace(words=[words[number] for number in chosen])
                frames = self._frames(name, outlines, self._cached(name, None))
                scan = self._project.scan(name)
                tasks[name] = partial(_sample, self._descriptor, scan, some, frames, reader)
        read = dict(self._job.map_pages("Sampling the script of page", tasks, tasks.__getitem__))
        self._unreadable |= pages.keys() - read.keys()
        if not read:
            return self.fit(sizes, reader)
        self._sampled |= {name: (pages[name].lines_key, read[name][0]) for name in read}
        samples = [sample for name in names if name in read for sample in read[name][1]]
        arrays = self._descriptor.fit([samples[n] for n in rng.permutation(len(samples))])
        arrays |= reader.arrays if reader else {}
        return IndexModel(arrays, uuid.uuid4().hex, sum(sizes.values()))

    def describe(
        self, model: IndexModel, names: Iterable[str], doing: str = "Indexing page"
    ) -> Iterator[tuple[str, PageIndex]]:
        """Each page as a worker finishes it. One that cannot be read is a problem of the job."""
        stamps = {}

        def task_for(name: str) -> Callable[[], PageIndex | None]:
            # The revision is read before the page, so that an edit in between is noticed later.
            scan = self._project.scan(name)
            stamps[name] = self._project.entry(name).revision, scan.key
            outlines = PageOutlines.of(self._project.page(name), model.reader)
            if not outlines.keys:
                return _nothing
            cached = self._cached(name, model)
            frames = self._frames(name, outlines, cached)
            earlier = cached if cached and cached.fitting == model.fitting else None
            return partial(
                index_page, self._descriptor, model.arrays, scan.writing, outlines, frames, earlier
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

    def _frames(self, name: str, outlines: PageOutlines, cached: PageIndex | None) -> Frames | None:
        """The frames of these lines, if they have been read. All descriptors have the same."""
        lines_key, frames = self._sampled.pop(name, (None, None))
        if lines_key == outlines.lines_key:
            return frames
        if cached and cached.lines_key == outlines.lines_key:
            return cached.frames
        page, stamp = self._default_files.page(name), self._project.scan(name).key
        is_same = page and (page.lines_key, page.scan_key) == (outlines.lines_key, stamp)
        return page.frames if page and is_same else None


def _sample(
    descriptor: Descriptor,
    scan: Scan,
    outlines: PageOutlines,
    frames: Frames | None,
    reader: Reader | None,
) -> tuple[Frames, Sequence[WordSample]]:
    image = scan.writing()
    frames = frames or read_frames(image, outlines.lines, reader)
    return frames, word_samples(descriptor, image, frames, outlines.words, reader)


def _nothing() -> None:
    """The task for a page that has lost its words since it was checked."""
