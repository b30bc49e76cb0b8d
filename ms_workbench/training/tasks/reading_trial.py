"""Tests the default search on the pages that teaching has not seen."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.evaluation.reading import character_error
from ms_workbench.evaluation.retrieval import average_precision
from ms_workbench.jobs.job import Job
from ms_workbench.recognition import ctc
from ms_workbench.recognition.layers import STRIDE
from ms_workbench.recognition.line_ink import FramedLine
from ms_workbench.recognition.network_recognizer import NetworkRecognizer
from ms_workbench.recognition.scripts import in_their_scripts
from ms_workbench.search.descriptors.metric import taught_metric
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.search.descriptors.taught.embedding import Regression
from ms_workbench.search.descriptors.taught.phoc import Phoc, letters
from ms_workbench.search.index.contents import IndexModel, plain_vectors
from ms_workbench.search.index.page_index import PageIndex, PageOutlines
from ms_workbench.search.lines.frames import frames_of
from ms_workbench.search.lines.matching import spelled
from ms_workbench.search.neighbours import averaged, find_neighbours
from ms_workbench.search.typed import Typed, folded
from ms_workbench.search.vectors import Rows, Vectors, unit
from ms_workbench.services.indexing.builder import IndexBuilder
from ms_workbench.services.indexing.files import IndexFiles
from ms_workbench.storage.project import Project
from ms_workbench.training.fine_tuning import LineExample
from ms_workbench.training.tasks import confirmed

TYPED, BY_EXAMPLE, CHARACTERS = "Typed words", "By example", "Characters read right"
_MOST_QUERIES, _MOST_LABELS = 300, 4000
_LEAST_FOR_ATTRIBUTES = 1000  # labelled words


class TrialWords(NamedTuple):
    """The words of some pages, as vectors."""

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
    """Scores recognisers on the `held` pages."""

    project: Project
    job: Job
    samples: Mapping[str, list[LineExample]]
    held: list[str]

    def scores_of(
        self, recognizer: NetworkRecognizer, model: IndexModel | None
    ) -> dict[str, float]:
        """Without a model, untaught search. By example counts if enough words are labelled."""
        stored = IndexFiles(self.project, DEFAULT).model(recognizer)
        model = model or (stored if stored and not stored.lesson else None)
        scores = self._reading_scores(recognizer)
        if sum(map(bool, self._labels(self.held))) >= confirmed.LEAST_HELD_OUT:
            builder = IndexBuilder(self.project, self.job)
            model = model or self._fitted(builder, recognizer)
            pages = self._described(builder, model, self.held)
            words = self._words(self.held, pages)
            if words.repeats >= confirmed.LEAST_HELD_OUT:
                scores[BY_EXAMPLE] = words.precision(model.metric)
        return scores

    def taught(self, recognizer: NetworkRecognizer) -> tuple[IndexModel, dict[str, float]]:
        """A model round the recogniser, with the metric that suits the held-out words best."""
        builder = IndexBuilder(self.project, self.job)
        model, scores = self._fitted(builder, recognizer), self._reading_scores(recognizer)
        if sum(map(bool, self._labels(self.held))) < confirmed.LEAST_HELD_OUT:
            return model, scores
        others, count = list[str](), 0
        for name in self.samples:
            own = sum(map(bool, self._labels([name])))
            if own and name not in self.held and count < _MOST_LABELS:
                others, count = [*others, name], count + own
        pages = self._described(builder, model, self.held + others)
        held = self._words(self.held, pages)
        if held.repeats < confirmed.LEAST_HELD_OUT:
            return model, scores
        scores[BY_EXAMPLE] = held.precision(None)
        if others and (seen := self._words(others, pages)).repeats >= confirmed.LEAST_HELD_OUT:
            for way in (TrialWords.shrinking, TrialWords.attributes)[
                : 1 + (count >= _LEAST_FOR_ATTRIBUTES)
            ]:
                if (score := held.precision(way(seen))) > scores[BY_EXAMPLE]:
                    scores[BY_EXAMPLE] = score
                    model = model._replace(metric=way(self._words(self.held + others, pages)))
        return model, scores

    def _fitted(self, builder: IndexBuilder, recognizer: NetworkRecognizer) -> IndexModel:
        sizes = {
            page.name: len(PageOutlines.of(page).keys) for page in confirmed.pages_of(self.project)
        }
        if model := builder.fit(sizes, recognizer):
            return model
        raise InputError("No scan of the project can be read.")

    def _labels(self, names: Sequence[str]) -> list[str]:
        layouts = (PageOutlines.of(self.project.page(name)) for name in names)
        return ["".join(letters(word.text)) for layout in layouts for _, word in layout.words]

    def _described(
        self, builder: IndexBuilder, model: IndexModel, names: Sequence[str]
    ) -> dict[str, tuple[PageIndex, list[str]]]:
        """Each page with its words' labels, which are found by outline as editing may go on."""
        found = {}
        for name, page in builder.describe(model, names, "Testing on page"):
            now = PageOutlines.of(self.project.page(name))
            texts = {key: word.text for key, (_, word) in zip(now.keys, now.words, strict=True)}
            found[name] = page, ["".join(letters(texts.get(key, ""))) for key in page.keys.tolist()]
        if len(found) < len(names):
            raise InputError(self.job.problems[-1])
        return found

    @staticmethod
    def _words(
        names: Sequence[str], pages: Mapping[str, tuple[PageIndex, list[str]]]
    ) -> TrialWords:
        vectors = plain_vectors({name: pages[name][0] for name in names})
        return TrialWords(vectors, [label for name in names for label in pages[name][1]])

    def _reading_scores(self, recognizer: NetworkRecognizer) -> dict[str, float]:
        """Of the held-out lines as they are read, and of searches for the words that they hold."""
        samples = [sample for name in self.held for sample in self.samples[name]]
        inks = [np.pad(sample.ink, ((0, 0), (2 * STRIDE, 2 * STRIDE))) for sample in samples]
        lines = [FramedLine(ink, np.zeros((ink.shape[1] // STRIDE, 2)), 1) for ink in inks]
        outputs = in_their_scripts([recognizer.read_framed(line) for line in lines])
        frames = frames_of(outputs, whole_page=False)
        opens = np.diff(frames.line, prepend=-1) > 0
        words = [set(words_of([sample])) for sample in samples]
        queries, precisions = sorted(set().union(*words)), []
        for query in queries[:: len(queries) // _MOST_QUERIES + 1]:
            if spelling := Typed.of(query, recognizer.codec.alphabet).spelling:
                trace = spelled(spelling, frames.costs, opens, opens | np.roll(opens, -1))
                order = np.argsort(-np.maximum.reduceat(trace.scores, np.flatnonzero(opens)))
                precisions.append(average_precision(np.array([query in words[n] for n in order])))
            else:
                precisions.append(0)
        read = (recognizer.codec.decode(ctc.best_path(o.probabilities)[0]) for o in outputs)
        error = character_error(zip((sample.text for sample in samples), read, strict=True))
        return {TYPED: confirmed.mean(precisions), CHARACTERS: max(1 - error, 0)}


def words_of(samples: Sequence[LineExample]) -> list[str]:
    return [folded(word) for sample in samples for word in sample.text.split()]
