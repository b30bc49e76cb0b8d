"""Measures every page of a project, and lays the measures out as a table."""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from ms_workbench.errors import StoreError
from ms_workbench.files import replacing
from ms_workbench.jobs.job import Job
from ms_workbench.layout.measures import QUANTITIES, Measures, measure_page, measured_layout
from ms_workbench.model.page import Page
from ms_workbench.storage.project import Project, Scan

_METHOD = 1  # raise it when a measure changes, so that cached ones are taken again


class MeasuredPage(NamedTuple):
    name: str
    dpi: float
    measures: Measures


def measure(project: Project, job: Job) -> list[MeasuredPage]:
    """In the pages' order. A page whose scan cannot be read has no measures."""
    entries = project.entries()
    pages: dict[str, MeasuredPage] = {}
    waiting = []
    for done, entry in enumerate(entries):
        job.progress("Reading page", done, len(entries))
        page = project.page(entry.name)
        known = _cached(_cache_file(project, page), page)
        pages[page.name] = MeasuredPage(page.name, page.dpi, known)
        if not known and (page.analysed or page.regions or page.ruling):
            waiting.append(page.name)

    def task_for(name: str) -> Callable[[], Measures]:
        page = project.page(name)
        return partial(_measured, project.scan(name), page, _cache_file(project, page))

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


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]


def _cache_file(project: Project, page: Page) -> Path:
    return project.cache / "measures" / f"{_digest(page.name)}.json"


def _stamp(page: Page) -> str:
    return _digest((_METHOD, measured_layout(page)))


def _cached(file: Path, page: Page) -> Measures:
    with suppress(OSError, ValueError, KeyError, TypeError):
        return dict(json.loads(file.read_bytes())[_stamp(page)])
    return {}


def _measured(scan: Scan, page: Page, file: Path) -> Measures:
    measures = measure_page(page, scan.writing)
    # A cache that cannot be written only costs time.
    with suppress(StoreError), replacing(file) as temporary:
        temporary.write_text(json.dumps({_stamp(page): measures}))
    return measures
