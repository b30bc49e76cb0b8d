"""One method put to the labelled words."""

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.evaluation import retrieval
from ms_workbench.evaluation.labelled import LabelledWords
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Query
from ms_workbench.services.search.engine import SearchEngine

MEASURES = {
    "mAP": retrieval.average_precision,
    "P@1": lambda right: retrieval.precision_at(right, 1),
    "P@5": lambda right: retrieval.precision_at(right, 5),
    "P@10": lambda right: retrieval.precision_at(right, 10),
    "R-precision": retrieval.r_precision,
    "nDCG": retrieval.ndcg,
}


class MethodScores(NamedTuple):
    """One method's rankings for all queries."""

    orders: NDArray[np.int32]
    """For each query the other labelled words, best first."""
    right: retrieval.Right
    seconds: float = 0.0
    """For one query, as a median."""

    @classmethod
    def of(cls, scores: NDArray, labelled: LabelledWords, seconds: float = 0.0) -> "MethodScores":
        """From a row of scores for each query."""
        queries, labels = labelled.queries, labelled.labels
        scores[np.arange(len(queries)), queries] = -np.inf
        orders = np.argsort(-scores, kind="stable")[:, :-1].astype(np.int32)
        return cls(orders, labels[orders] == labels[queries, None], seconds)

    def each(self, measure: str) -> NDArray[np.float64]:
        return np.array(list(map(MEASURES[measure], self.right)))

    @property
    def precision_by_recall(self) -> NDArray[np.float64]:
        return np.mean(list(map(retrieval.precision_by_recall, self.right)), 0)


def run_trial(
    engine: SearchEngine, labelled: LabelledWords, fusion: str, job: Job, doing: str
) -> MethodScores:
    rows, scores, seconds = labelled.rows_in(engine.index.resident), [], []
    # The bar counts queries, not each query's comparisons.
    quiet = Job(on_message=job.on_message, problems=job.problems, cancel=job.cancel)
    for number, word in enumerate(labelled.queries):
        job.progress(doing, number, len(labelled.queries))
        query, start = Query(example=labelled.spots[word], fusion=fusion), time.perf_counter()
        scores.append(engine.word_scores(query, quiet)[rows])
        seconds.append(time.perf_counter() - start)
    return MethodScores.of(np.array(scores), labelled, float(np.median(seconds)))


def random_trial(labelled: LabelledWords) -> MethodScores:
    shape = len(labelled.queries), len(labelled.spots)
    return MethodScores.of(np.random.default_rng(0).random(shape), labelled)


def margin(values: NDArray, groups: NDArray) -> float:
    """Half the 95% interval of a mean, where values of one group, one word, go together."""
    apart = np.bincount(np.unique(groups, return_inverse=True)[1], values - values.mean())
    count = len(apart)
    return 1.96 * float(np.sqrt((apart**2).sum() * count / max(count - 1, 1))) / len(values)
