"""What is measured on a page to tell its hand, kept in the cache by its outlines and its scan."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.hands import edges, fragments, likeness, srs_lbp
from ms_workbench.hands.letters import letters_of
from ms_workbench.hands.tiles import tiles_of
from ms_workbench.hands.writing import TooLittleWriting, amount_of, spread_over, writing_of
from ms_workbench.imaging.pixels import Image
from ms_workbench.jobs.job import Job
from ms_workbench.layout.measures import measure_page
from ms_workbench.model.page import Page, Region
from ms_workbench.storage.caches import PageCache, fingerprint_of
from ms_workbench.storage.project import Project, Scan

Arrays = dict[str, NDArray]
LETTERS, ZONES, CONTOURS, TILES, SCRAP = "letters", "zones", "contours", "tiles", "scrap"
"""The kinds of trait, beside a vector for each of `likeness.METHODS`."""
_VERSION = 1  # raise it when a trait or the shipped reference changes
_BULKY = (ZONES, CONTOURS, TILES)  # read from the cache each time
_ZONED_LINES = 6


class Passage(NamedTuple):
    """A page, or some lines of it."""

    page: str
    lines: frozenset[str] = frozenset()

    def within(self, page: Page) -> Page:
        if not self.lines:
            return page
        lines = tuple(line for line in page.lines if line.id in self.lines)
        return replace(page, regions=(Region(boundary=page.box.corners, lines=lines),))


def traits_of(kind: str, image: Image, page: Page) -> Arrays:
    """Raises TooLittleWriting."""
    lines = list(page.lines)
    if kind == SCRAP:
        outline = edges.outline_of(image)
        cues = fragments.cues_of(image, page, outline, measure_page(page, lambda: image))
        return cues | {"outline": outline}
    if kind == LETTERS:
        return {k: v.astype(np.float16) for k, v in letters_of(image, lines)._asdict().items()}
    if method := likeness.METHODS.get(kind):
        writing = writing_of(image, lines, method.zoom)
        vector = method.describe(writing).astype(np.float16)
        return {"vector": vector, "amount": np.array([amount_of(writing)])}
    writing = writing_of(image, lines)
    if kind == ZONES:
        zoned = [srs_lbp.zoned(line) for line in spread_over(writing, _ZONED_LINES)]
        return {"lines": np.sqrt(zoned).astype(np.float16)}
    if kind == CONTOURS:
        return {"lines": np.array([likeness.contour_counts(line) for line in writing])}
    return {"tiles": tiles_of(writing)}


class Known(NamedTuple):
    """The features of a page that are in memory, and what they were measured on."""

    revision: str
    image: str
    layout: str
    arrays: Arrays
    """Empty where there is too little writing."""


class HandFeatures:
    """For one thread at a time."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._known: dict[str, dict[str, Known]] = defaultdict(dict)
        self._passage: tuple[object, dict[str, Arrays]] = None, {}

    def revisions(self) -> dict[str, str]:
        """Of every page, in order."""
        return {entry.name: entry.revision for entry in self.project.entries()}

    def of_pages(
        self, kind: str, job: Job, names: Iterable[str] | None = None
    ) -> dict[str, Arrays]:
        """Without the pages that have too little writing, or no readable scan."""
        revisions = self.revisions() if names is None else self._revisions_of(names)
        found = dict(self._each(kind, job, revisions))
        return {name: found[name] for name in revisions if found.get(name)}

    def prepare(self, kind: str, job: Job, names: Iterable[str]) -> None:
        """Measure many pages in parallel, ahead of questions about each."""
        for _ in self._each(kind, job, self._revisions_of(names)):
            pass

    def _revisions_of(self, names: Iterable[str]) -> dict[str, str]:
        return {name: self.project.entry(name).revision for name in names}

    def _each(self, kind: str, job: Job, revisions: dict[str, str]) -> Iterator[tuple[str, Arrays]]:
        known, waiting = self._known[kind], []

        def taken(name: str, found: Known) -> tuple[str, Arrays]:
            if kind not in _BULKY:
                known[name] = found
            return name, found.arrays

        def task_for(name: str) -> Callable[[], Known]:
            scan, page = self.project.scan(name), self.project.page(name)
            return partial(_measured, kind, scan, page, revisions[name])

        for done, (name, revision) in enumerate(revisions.items()):
            if name in known and known[name].revision == revision:
                yield name, known[name].arrays
                continue
            job.progress("Reading page", done, len(revisions))
            if cached := self._cached(kind, name, revision):
                yield taken(name, cached)
            else:
                waiting.append(name)
        for name, found in job.map_pages("Studying the writing of page", waiting, task_for):
            self.keep(kind, name, found)
            yield taken(name, found)

    def _cached(self, kind: str, name: str, revision: str) -> Known | None:
        """A page is loaded only if it has changed, to see whether its outlines have."""
        found = self._known[kind].get(name) or self._kept(kind, name)
        if found and found.image != self.project.scan(name).key:
            found = None
        if found and found.revision == revision:
            return found
        page = self.project.page(name)
        if found and found.layout == _layout(kind, page):
            self.keep(kind, name, found := found._replace(revision=revision))
            return found
        return None if kind == SCRAP or any(page.lines) else Known(revision, "", "", {})

    def of(self, kind: str, job: Job, passage: Passage) -> Arrays:
        """Raises TooLittleWriting, or InputError if the scan cannot be read."""
        entry = self.project.entry(passage.page)
        if not passage.lines:
            if found := self.of_pages(kind, job, {entry.name}):
                return found[entry.name]
            if any(self.project.page(entry.name).lines):
                self.project.scan(entry.name).writing()  # which says so if the scan is the cause
            raise TooLittleWriting
        if self._passage[0] != (passage, entry.revision):
            self._passage = (passage, entry.revision), {}
        if kind not in (kinds := self._passage[1]):
            page = passage.within(self.project.page(entry.name))
            kinds[kind] = traits_of(kind, self.project.scan(entry.name).writing(), page)
        return kinds[kind]

    def _cache(self, kind: str) -> PageCache:
        return self.project.page_cache(f"hands-{_VERSION}/{kind}")

    def _kept(self, kind: str, name: str) -> Known | None:
        if fields := self._cache(kind).get(self.project.entry(name).id):
            revision, image, layout = map(str, fields.pop("stamps"))
            return Known(revision, image, layout, fields)
        return None

    def keep(self, kind: str, name: str, known: Known) -> None:
        self._cache(kind).put(self.project.entry(name).id, {"stamps": known[:3], **known.arrays})


def _measured(kind: str, scan: Scan, page: Page, revision: str) -> Known:
    stamp, arrays = scan.key, {}
    with suppress(TooLittleWriting):
        arrays = traits_of(kind, scan.writing(), page)
    return Known(revision, stamp, _layout(kind, page), arrays)


def _layout(kind: str, page: Page) -> str:
    """Of all that the traits depend on. Transcribing and cataloguing change none of it."""
    parts: list[Any] = [(line.boundary, line.baseline) for line in page.lines]
    if kind == SCRAP:
        parts += [page.ruling, page.ruling_class, [word.production for word in page.words]]
    return fingerprint_of(parts)
