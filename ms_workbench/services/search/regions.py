"""Regions that a coarse filter proposes along the lines. Its readings are kept in the cache."""

from collections.abc import Callable, Sequence
from functools import partial

from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Line
from ms_workbench.model.query import Spot
from ms_workbench.search.lru import LruCache
from ms_workbench.search.rerankers.base import CoarseFilter
from ms_workbench.search.rerankers.registry import FILTERS
from ms_workbench.search.vectors import Arrays
from ms_workbench.services.search.word_images import WordImages
from ms_workbench.storage.project import Project, Scan

_PROPOSED = 300

Proposals = list[tuple[Spot, float]]


class Regions:
    """One filter's proposals. A new one is made when the pages' lines change."""

    def __init__(self, project: Project, word_images: WordImages, name: str) -> None:
        self._project, self._word_images, self._filter = project, word_images, FILTERS[name]
        self._cache = project.page_cache(f"regions-{name}-{self._filter.version}")
        self._surveys: LruCache[object] = LruCache(1)
        self._known: dict[tuple[Spot, frozenset[str] | None], Proposals] = {}

    def known(self, example: Spot, pages: frozenset[str] | None) -> Proposals | None:
        return self._known.get((example, pages))

    def propose(self, example: Spot, pages: frozenset[str] | None, job: Job) -> Proposals:
        if (example, pages) not in self._known:
            names = [name for name in self._word_images.index.pages if not pages or name in pages]
            survey = self._surveys.get(pages, partial(self._survey, names, job))
            word_image = self._word_images.of(example)
            found = [] if survey is None else self._filter.propose(word_image, survey, _PROPOSED)
            self._known[example, pages] = found
        return self._known[example, pages]

    def _survey(self, names: list[str], job: Job) -> object:
        def task_for(name: str) -> Callable[[], Arrays]:
            lines, x_height = list(self._project.page(name).lines), self._word_images.x_height(name)
            return partial(_read, self._filter, self._project.scan(name), lines, x_height)

        readings = {name: kept for name in names if (kept := self._kept(name))}
        lacking = [n for n in names if n not in readings and any(self._project.page(n).lines)]
        for name, arrays in job.map_pages("Surveying the lines of page", lacking, task_for):
            readings[name] = arrays
            self._cache.put(self._project.entry(name).id, arrays, self._stamp(name))
        in_order = {name: readings[name] for name in names if name in readings}
        return self._filter.survey(in_order) if in_order else None

    def _stamp(self, name: str) -> str:
        indexed = self._word_images.index.pages[name]
        return f"{indexed.lines_key} {indexed.scan_key}"

    def _kept(self, name: str) -> Arrays | None:
        return self._cache.get(self._project.entry(name).id, self._stamp(name))


def _read(coarse: CoarseFilter, scan: Scan, lines: Sequence[Line], x_height: float) -> Arrays:
    return coarse.read(scan.writing(), lines, x_height)
