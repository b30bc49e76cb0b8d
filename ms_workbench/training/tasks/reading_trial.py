"""Tests the default search on the pages that a lesson has not seen."""

import uuid
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.evaluation.retrieval import average_precision
from ms_workbench.jobs.job import Job
from ms_workbench.recognition.alphabet import ALPHABET
from ms_workbench.recognition.encoder import STRIDE, FramedLine, read_line
from ms_workbench.recognition.reader import Reader
from ms_workbench.search.descriptors.metric import taught_metric
from ms_workbench.search.descriptors.registry import DEFAULT, METHODS
from ms_workbench.search.descriptors.taught.embedding import Regression
from ms_workbench.search.descriptors.taught.phoc import Phoc, letters
from ms_workbench.search.index.memory import IndexModel, plain_vectors
from ms_workbench.search.index.neighbours import averaged, find_neighbours
from ms_workbench.search.index.page_index import PageIndex, PageOutlines, make_sheet
from ms_workbench.search.lines.frames import frames_of
from ms_workbench.search.lines.matching import spelled
from ms_workbench.search.typed import Typed, folded
from ms_workbench.search.vectors import Rows, Vectors, unit
from ms_workbench.services.indexing.backlog import Backlog
from ms_workbench.services.indexing.builder import read_index
from ms_workbench.services.indexing.fitting import fit
from ms_workbench.storage.project import Project
from ms_workbench.training.reader import Sample
from ms_workbench.training.tasks import confirmed

TYPED, BY_EXAMPLE = "Typed words", "By example"
_MOST_QUERIES, _MOST_LABELS = 300, 4000
_LEAST_FOR_ATTRIBUTES = 1000  # labelled words


class TrialWords(NamedTuple):
    vectors: Vectors
    labels: list[str]
    """With their accents, which tell words apart; empty where there is none."""

    def precision(self, metric: Vectors | None) -> float:
        mapped = self.vectors if metric is None else unit(self.vectors @ metric)
        # As the ranker mixes them.
        ranked = np.hstack([2 * averaged(mapped, find_neighbours(mapped)), mapped])
        return confirmed.precision_by_example(ranked[self.rows], self.numbers)

    @property
    def rows(self) -> Rows:
        return np.flatnonzero([*map(bool, self.labels)])

    @property
    def numbers(self) -> Rows:
        return confirmed.numbered(filter(None, self.labels))

    @property
    def repeats(self) -> int:
        return int(confirmed.repeated(self.numbers).sum()) if any(self.labels) else 0

    def shrinking(self) -> Vectors:
        return taught_metric(self.vectors[self.rows], self.numbers)

    def attributes(self) -> Vectors:
        """To the space shared with PHOCs that have a bin for each accented letter."""
        texts, vectors = [*filter(None, self.labels)], self.vectors[self.rows]
        return Regression(vectors).shared_space(Phoc.of(texts, "mixed").bits(texts))[0][1:]


class SearchTrial(NamedTuple):
    project: Project
    job: Job
    samples: Mapping[str, list[Sample]]
    held: list[str]

    def scores_of(self, model: IndexModel | None) -> dict[str, float]:
        """None is untaught search. Search by example counts if enough words are labelled."""
        index = read_index(self.project)
        model = model or (index.model if index and not index.model.lesson else None)
        scores = {TYPED: self._typed_precision(model.reader if model else None)}
        if sum(map(bool, self._labels(self.held))) >= confirmed.LEAST_HELD_OUT:
            backlog = Backlog(self.project)
            model = model or self._fitted(None, backlog)
            sheets = self._sheets(model, self.held, index.sheets if index else {}, backlog)
            words = self._words(self.held, sheets)
            if words.repeats >= confirmed.LEAST_HELD_OUT:
                scores[BY_EXAMPLE] = words.precision(model.metric)
        return scores

    def taught(self, reader: Reader) -> tuple[IndexModel, dict[str, float]]:
        """A model round the reader, with the metric that suits the held-out words best."""
        backlog = Backlog(self.project)
        model, scores = self._fitted(reader, backlog), {TYPED: self._typed_precision(reader)}
        if sum(map(bool, self._labels(self.held))) < confirmed.LEAST_HELD_OUT:
            return model, scores
        others, count = list[str](), 0
        for name in self.samples:
            own = sum(map(bool, self._labels([name])))
            if own and name not in self.held and count < _MOST_LABELS:
                others, count = [*others, name], count + own
        sheets = self._sheets(model, self.held + others, {}, backlog)
        held = self._words(self.held, sheets)
        if held.repeats < confirmed.LEAST_HELD_OUT:
            return model, scores
        scores[BY_EXAMPLE] = held.precision(None)
        if others and (seen := self._words(others, sheets)).repeats >= confirmed.LEAST_HELD_OUT:
            for way in (TrialWords.shrinking, TrialWords.attributes)[
                : 1 + (count >= _LEAST_FOR_ATTRIBUTES)
            ]:
                if (score := held.precision(way(seen))) > scores[BY_EXAMPLE]:
                    scores[BY_EXAMPLE] = score
                    model = model._replace(metric=way(self._words(self.held + others, sheets)))
        return model, scores

    def _fitted(self, reader: Reader | None, backlog: Backlog) -> IndexModel:
        sizes = {
            page.name: len(PageOutlines.of(page).keys) for page in confirmed.pages_of(self.project)
        }
        backlog.names += [name for name, size in sizes.items() if size]
        arrays = fit(self.project, self.job, METHODS[DEFAULT], backlog, reader)
        if arrays is None:
            raise InputError("No scan of the project can be read.")
        return IndexModel(arrays, uuid.uuid4().hex, sum(sizes.values()))

    def _labels(self, names: Sequence[str]) -> list[str]:
        layouts = (PageOutlines.of(self.project.page(name)) for name in names)
        return ["".join(letters(word.text)) for layout in layouts for _, word in layout.words]

    def _sheets(
        self,
        model: IndexModel,
        names: Sequence[str],
        known: Mapping[str, PageIndex],
        backlog: Backlog,
    ) -> dict[str, tuple[PageIndex, list[str]]]:
        """With the labels of their words as they were then, since editing may go on."""
        labels = {}

        def task_for(name: str) -> Callable[[], PageIndex]:
            layout, frames = backlog.take(name, model.reader)
            labels[name] = ["".join(letters(word.text)) for _, word in layout.words]
            sheet = known.get(name)
            if not (sheet and sheet.fitting == model.fitting and sheet.holds(layout)):
                sheet = None
            own = sheet.frames if sheet else frames
            image = self.project.scan(name).writing
            return partial(make_sheet, METHODS[DEFAULT], model.arrays, image, layout, own, sheet)

        sheets = dict(self.job.map_pages("Testing on page", names, task_for))
        if len(sheets) < len(names):
            raise InputError(self.job.problems[-1])
        return {name: (sheet, labels[name]) for name, sheet in sheets.items()}

    @staticmethod
    def _words(
        names: Sequence[str], sheets: Mapping[str, tuple[PageIndex, list[str]]]
    ) -> TrialWords:
        vectors = plain_vectors({name: sheets[name][0] for name in names})
        return TrialWords(vectors, [label for name in names for label in sheets[name][1]])

    def _typed_precision(self, reader: Reader | None) -> float:
        """Of searches among the held-out lines, for the words that they hold."""
        samples = [sample for name in self.held for sample in self.samples[name]]
        inks = [np.pad(sample.ink, ((0, 0), (2 * STRIDE, 2 * STRIDE))) for sample in samples]
        lines = [FramedLine(ink, np.zeros((ink.shape[1] // STRIDE, 2)), 1) for ink in inks]
        frames = frames_of([read_line(line, reader) for line in lines], whole_page=False)
        opens = np.diff(frames.line, prepend=-1) > 0
        words = [set(words_of([sample])) for sample in samples]
        queries, precisions = sorted(set().union(*words)), []
        for query in queries[:: len(queries) // _MOST_QUERIES + 1]:
            if spelling := Typed.of(query, reader.alphabet if reader else ALPHABET).spelling:
                trace = spelled(spelling, frames.costs, opens, opens | np.roll(opens, -1))
                order = np.argsort(-np.maximum.reduceat(trace.scores, np.flatnonzero(opens)))
                precisions.append(average_precision(np.array([query in words[n] for n in order])))
            else:
                precisions.append(0)
        return confirmed.mean(precisions)


def words_of(samples: Sequence[Sample]) -> list[str]:
    return [folded(word) for sample in samples for word in sample.text.split()]
