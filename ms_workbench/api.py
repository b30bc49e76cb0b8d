"""The Python interface for notebooks and scripts: see docs/python.md. All else may change."""

import warnings
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Self

from ms_workbench.errors import InputError, WorkbenchError
from ms_workbench.imaging.pixels import Image, crop
from ms_workbench.jobs.job import Job
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Page
from ms_workbench.model.query import Hit, Query, Spot
from ms_workbench.services.exporting.exporter import ExportOptions, export
from ms_workbench.services.search.engine import SearchEngine
from ms_workbench.storage.project import Project

__all__ = ["Collection", "WorkbenchError", "open_project"]

Place = tuple[str, Sequence[float]]
"""A page's name, and a box: left, top, right, bottom."""


def open_project(path: str | PathLike[str]) -> "Collection":
    """A project, or a folder of scans that has been opened in the window."""
    return Collection(Project(Path(path).expanduser()))


class Collection:
    """Changes none of the project's pages. The window may have it open meanwhile."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._engine: tuple[object, SearchEngine] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._project.close()

    def page_names(self) -> list[str]:
        return [entry.name for entry in self._project.entries()]

    def page(self, name: str) -> Page:
        return self._project.page(name)

    def image(self, name: str, box: Sequence[float] | None = None) -> Image:
        """The scan, or a part of it, as a grey or RGB array."""
        image = self._project.scan(name).read()
        return (image if box is None else crop(image, _spot((name, box)).box)).copy()

    def search(
        self,
        query: str | Place,
        *,
        top: int = 20,
        accept: Iterable[Place] = (),
        reject: Iterable[Place] = (),
        pages: Iterable[str] | None = None,
        method: str = "",
    ) -> list[Hit]:
        """By typed text or by an example, best first. It brings the index up to date first."""
        if top < 1:
            raise InputError("top must be 1 or more.")
        state = method, self._project.store.outside_version()
        if self._engine is None or self._engine[0] != state:
            self._engine = state, SearchEngine.indexed(self._project, _job(), method)
        asked = Query(
            example=None if isinstance(query, str) else _spot(query),
            text=query if isinstance(query, str) else "",
            accept=tuple(map(_spot, accept)),
            reject=tuple(map(_spot, reject)),
        )
        names = _names(pages)
        return [] if names == [] else self._engine[1].search(asked, top, names, _job()).hits

    def export(
        self,
        out: str | PathLike[str],
        profile: str = "archive",
        *,
        pages: Iterable[str] | None = None,
    ) -> list[str]:
        """Returns what was repaired or left out, a sentence for each."""
        folder = Path(out).expanduser()
        report = export(self._project, folder, profile, _job(), ExportOptions(_names(pages)))
        return list(map(str, report.findings))


def _job() -> Job:
    return Job(on_message=lambda message: warnings.warn(message, stacklevel=2))


def _names(pages: Iterable[str] | None) -> list[str] | None:
    return None if pages is None else [pages] if isinstance(pages, str) else list(pages)


def _spot(place: Place) -> Spot:
    try:
        page, box = place
        return Spot(str(page), Box(*map(float, box)))
    except (TypeError, ValueError) as error:
        raise InputError(f"{place!r} is not a page's name with a box of four numbers.") from error
