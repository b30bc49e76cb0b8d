"""Measures every page of a project, and lays the measures out as a table."""

import json
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

from ms_workbench.jobs.job import Job
from ms_workbench.layout.measures import QUANTITIES, Measures, measure_page, measured_layout
from ms_workbench.model.page import Page
from ms_workbench.storage.caches import PageCache, fingerprint_of
from ms_workbench.storage.project import Project, Scan

_METHOD = 1  # raise it when a measure changes, so that cached ones are taken again


class MeasuredPage(NamedTuple):
    """A row of the table of measurements."""

    name: str
    dpi: float
    measures: Measures


def measure(project: Project, job: Job) -> list[MeasuredPage]:
    """In the pages' order. A page whose scan cannot be read has no measures."""
    entries, cache = project.entries(), project.page_cache(f"measures-{_METHOD}")
    pages: dict[str, MeasuredPage] = {}
    waiting = []
    for done, entry in enumerate(entries):
        job.progress("Reading page", done, len(entries))
        page = project.page(entry.name)
        cached = cache.get(page.id, _fingerprint(project.scan(page.name), page))
        known = json.loads(cached["measures"]) if cached else {}
        pages[page.name] = MeasuredPage(page.name, page.dpi, known)
        if not known and (page.analysed or page.regions or page.ruling):
            waiting.append(page.name)

    def task_for(name: str) -> Callable[[], Measures]:
        return partial(_measured, project.scan(name), project.page(name), cache)

    for name, measures in job.map_pages("Measuring page", waiting, task_for):
        pages[name] = pages[name]._replace(measures=measures)
    return list(pages.values())


def table(pages: Iterable[MeasuredPage]) -> Iterator[list[object]]:
    """A heading, then a row a page. Each length comes in pixels and, if known, millimetres."""
    units = {"px": ("_px", "_mm"), "°": ("_degrees",), "": ("",)}
    columns = [(quantity, unit) for quantity in QUANTITIES for unit in units[quantity.unit]]
    yield ["page", "dpi", *(quantity.key + unit for quantity, unit in columns)]
    for name, dpi, measures in pages:
        values = (
            quantity.value(measures, dpi if unit == "_mm" else 0) if dpi or unit != "_mm" else None
            for quantity, unit in columns
        )
        yield [name, *(None if v is None else round(v, 2) + 0 for v in (dpi or None, *values))]


def _fingerprint(scan: Scan, page: Page) -> str:
    return fingerprint_of(scan.key, measured_layout(page))


def _measured(scan: Scan, page: Page, cache: PageCache) -> Measures:
    fingerprint, measures = _fingerprint(scan, page), measure_page(page, scan.writing)
    cache.put(page.id, {"measures": json.dumps(measures)}, fingerprint)
    return measures
