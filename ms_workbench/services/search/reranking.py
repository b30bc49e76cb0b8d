"""The slow part of a search by a reranker."""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Spot
from ms_workbench.search.index.contents import IndexContents
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.comparing import Comparer, Pair, Shortlist
from ms_workbench.search.rerankers.frame_links import frame_links
from ms_workbench.search.rerankers.registry import FILTERS, RERANKERS
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.services.search.regions import Regions
from ms_workbench.services.search.word_images import WordImages
from ms_workbench.storage.project import Project


class Why(NamedTuple):
    """Two words, and what a method made of them."""

    example: WordImage
    hit: WordImage
    explanation: Explanation
    measures: dict[str, float]


class Reranking:
    """The rerankers' results so far. They outlive an index, so that an edit does not lose them."""

    def __init__(self, project: Project, index: IndexContents) -> None:
        self._project, self.word_images = project, WordImages(project, index)
        self.comparers = {name: Comparer(reranker) for name, reranker in RERANKERS.items()}
        self.regions = self._regions()

    def _regions(self) -> dict[str, Regions]:
        return {name: Regions(self._project, self.word_images, name) for name in FILTERS}

    def follow(self, index: IndexContents) -> None:
        def lines(index: IndexContents) -> list[tuple[str, int]]:
            return [(name, indexed.lines_key) for name, indexed in index.pages.items()]

        earlier, self.word_images.index = self.word_images.index, index
        if earlier is not index and lines(earlier) != lines(index):
            self.regions = self._regions()

    def compare(self, reranker: str, shortlist: Shortlist, job: Job) -> None:
        """A page at a time, that of the best candidate first. An unreadable one is passed over."""
        comparer = self.comparers[reranker]
        comparer.make_room()
        if not (pairs := comparer.missing(shortlist)):
            return
        job.progress("Comparing word", 0, len(pairs))
        self._fitted(reranker)
        by_page: dict[str, list[Pair]] = defaultdict(list)
        for pair in pairs:
            by_page[pair[1].page].append(pair)
        done = 0
        with self.word_images.ahead(comparer.unshaped(chain(*by_page.values()))) as word_image_of:
            for waiting in by_page.values():
                try:
                    for pair in waiting:
                        job.progress("Comparing word", done, len(pairs))
                        comparer.compare(pair, word_image_of)
                        done += 1
                except InputError as error:
                    if str(error) not in job.problems:
                        job.problem(str(error))

    def why(self, reranker: str, example: Spot, hit: Spot) -> Why:
        comparer, pair, word_image_of = self._fitted(reranker), (example, hit), self.word_images.of
        measures = dict(
            zip(comparer.reranker.terms, comparer.compare(pair, word_image_of), strict=True)
        )
        return Why(
            word_image_of(example),
            word_image_of(hit),
            comparer.explain(pair, word_image_of),
            measures,
        )

    def why_by_frames(self, example: Spot, hit: Spot, upper: Frames, lower: Frames) -> Why:
        word_images = self.word_images.of(example), self.word_images.of(hit)
        return Why(*word_images, *frame_links(upper, lower, word_images))

    def _fitted(self, reranker: str) -> Comparer:
        comparer = self.comparers[reranker]
        if comparer.model is None:
            comparer.model = comparer.reranker.fit(self.word_images.sample())
        return comparer
