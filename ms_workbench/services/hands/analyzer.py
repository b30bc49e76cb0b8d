"""Compares the handwriting of a project's pages."""

from collections.abc import Callable, Collection, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ms_workbench.errors import InputError
from ms_workbench.hands import overview
from ms_workbench.hands.likeness import DEFAULT, METHODS, Combined, HandSpace
from ms_workbench.hands.writing import Vector
from ms_workbench.jobs.job import Job
from ms_workbench.services.analysing import analyse
from ms_workbench.services.hands.features import HandFeatures, Passage
from ms_workbench.storage.project import Project

T = TypeVar("T")
_AT_ONCE = 200  # pages, when all are ranked


class Likeness(NamedTuple):
    """A page, and how like its hand is to the one asked about."""

    page: str
    score: float


class Compared(NamedTuple):
    """The pages that have enough writing, in order."""

    names: list[str]
    vectors: list[Vector]
    space: HandSpace

    def ranked(self, scores: NDArray, without: str, top: int | None) -> list[Likeness]:
        order = np.argsort(-scores, kind="stable")[: top and top + 1]
        others = (n for n in order.tolist() if self.names[n] != without)
        return [Likeness(self.names[n], float(scores[n])) for n in others][:top]


class Overview(NamedTuple):
    """The pages' places on the map of hands, and the changes of hand along them."""

    names: list[str]
    points: NDArray[np.float64]
    changes: overview.Changes


class HandAnalyzer:
    """Keeps what it has measured and learned for the next question. For one thread at a time."""

    def __init__(self, project: Project) -> None:
        self.project, self.traits = project, HandFeatures(project)
        self._compared: dict[str, Compared] = {}
        self._learned: dict[str, tuple[object, Any]] = {}

    def remembered(self, topic: str, grounds: object, learn: Callable[[], T]) -> T:
        """What was last learned of a topic, unless its grounds have changed."""
        if topic not in self._learned or self._learned[topic][0] != grounds:
            self._learned[topic] = grounds, learn()
        return self._learned[topic][1]

    def compared(self, job: Job, method: str = DEFAULT) -> Compared:
        pages = self.traits.of_pages(method, job)
        if len(pages) < 2:
            raise InputError("Hands can be compared once two pages have lines of writing.")
        vectors, known = [traits["vector"] for traits in pages.values()], self._compared.get(method)
        if not known or list(map(id, known.vectors)) != list(map(id, vectors)):
            known = Compared(list(pages), vectors, METHODS[method].space(np.array(vectors)))
            self._compared[method] = known
        return known

    def similar(
        self, job: Job, passage: Passage, method: str = DEFAULT, top: int | None = None
    ) -> list[Likeness]:
        """The other pages, most alike first."""
        vector = self.traits.of(method, job, passage)["vector"]
        compared = self.compared(job, method)
        return compared.ranked(compared.space.scores(vector[None])[0], passage.page, top)

    def rankings(
        self, job: Job, method: str = DEFAULT, top: int | None = None
    ) -> Iterator[tuple[str, list[Likeness]]]:
        """For every page in turn. One with too little writing is like none, and is named."""
        compared = self.compared(job, method)
        rows = {name: row for row, name in enumerate(compared.names)}
        for name in self.traits.revisions():
            if (row := rows.get(name)) is None:
                job.on_message(f"Page {name} has too little writing to be compared.")
                yield name, []
                continue
            if row % _AT_ONCE == 0:
                scores = compared.space.scores(np.array(compared.vectors[row : row + _AT_ONCE]))
            yield name, compared.ranked(scores[row % _AT_ONCE], name, top)

    def overview(self, job: Job) -> Overview:
        names, _, space = self.compared(job)
        assert isinstance(space, Combined)

        def survey() -> Overview:
            job.progress("Drawing the map", 0, 1)
            return Overview(names, overview.mapped(space.pages), overview.changes(space.pages))

        return self.remembered("overview", space, survey)


def find_lines(project: Project, job: Job, names: Collection[str] | None = None) -> None:
    """Analyse only the pages that have no lines yet."""
    entries = (e for e in project.entries() if not e.analysed and (not names or e.name in names))
    analyse(project, job, [e.name for e in entries if not any(project.page(e.name).lines)])
