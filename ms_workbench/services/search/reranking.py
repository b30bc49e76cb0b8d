"""The slow part of a search by a matcher. It may run in the background."""

from collections import defaultdict
from itertools import chain
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Spot
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.lines.frame_links import frame_links
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.comparing import Comparer, Pair, Shortlist
from ms_workbench.search.rerankers.registry import FILTERS, MATCHERS
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.services.search.regions import Regions
from ms_workbench.services.search.word_images import WordImages
from ms_workbench.storage.project import Project


class Why(NamedTuple):
    example: WordImage
    hit: WordImage
    explanation: Explanation
    measures: dict[str, float]


class Reranking:
    """Outlives an index, so that an edit does not lose what has been compared."""

    def __init__(self, project: Project, index: MemoryIndex) -> None:
        self._project, self.figures = project, WordImages(project, index)
        self.comparers = {name: Comparer(matcher) for name, matcher in MATCHERS.items()}
        self.regions = self._regions()

    def _regions(self) -> dict[str, Regions]:
        return {name: Regions(self._project, self.figures, name) for name in FILTERS}

    def follow(self, index: MemoryIndex) -> None:
        def lines(index: MemoryIndex) -> list[tuple[str, int]]:
            return [(name, sheet.lines_key) for name, sheet in index.sheets.items()]

        earlier, self.figures.index = self.figures.index, index
        if earlier is not index and lines(earlier) != lines(index):
            self.regions = self._regions()

    def compare(self, matcher: str, shortlist: Shortlist, job: Job) -> None:
        """A page at a time, that of the best candidate first. An unreadable one is passed over."""
        comparer = self._fitted(matcher)
        comparer.make_room()
        pairs = comparer.missing(shortlist)
        by_page: dict[str, list[Pair]] = defaultdict(list)
        for pair in pairs:
            by_page[pair[1].page].append(pair)
        done = 0
        with self.figures.ahead(comparer.unshaped(chain(*by_page.values()))) as figure_of:
            for waiting in by_page.values():
                try:
                    for pair in waiting:
                        job.progress("Comparing word", done, len(pairs))
                        comparer.compare(pair, figure_of)
                        done += 1
                except InputError as error:
                    if str(error) not in job.problems:
                        job.problem(str(error))

    def why(self, matcher: str, example: Spot, hit: Spot) -> Why:
        comparer, pair, figure_of = self._fitted(matcher), (example, hit), self.figures.of
        measures = dict(zip(comparer.matcher.terms, comparer.compare(pair, figure_of), strict=True))
        return Why(figure_of(example), figure_of(hit), comparer.explain(pair, figure_of), measures)

    def why_by_frames(self, example: Spot, hit: Spot, upper: Frames, lower: Frames) -> Why:
        figures = self.figures.of(example), self.figures.of(hit)
        return Why(*figures, *frame_links(upper, lower, figures))

    def _fitted(self, matcher: str) -> Comparer:
        comparer = self.comparers[matcher]
        if comparer.model is None:
            comparer.model = comparer.matcher.fit(self.figures.sample())
        return comparer
