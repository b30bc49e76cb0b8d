import numpy as np
import pytest

from ms_workbench.search.descriptors import metric
from ms_workbench.search.feedback.rules import RULES, Judged, WordVectors
from ms_workbench.search.fusion import FUSIONS
from ms_workbench.search.neighbours import find_neighbours
from ms_workbench.search.vectors import unit
from ms_workbench.training.tasks.confirmed import precision_by_example


def test_updated_neighbours_are_those_of_a_fresh_start():
    old, new = unit(np.random.default_rng(0).normal(size=(2, 200, 16)))
    vectors = np.vstack([new[:7], old[5:]])
    updated = find_neighbours(vectors, find_neighbours(old), np.r_[[-1] * 7, 5:200])
    assert np.array_equal(updated.rows, find_neighbours(vectors).rows)


@pytest.mark.parametrize("name", RULES)
def test_feedback_favours_what_is_like_the_accepted_and_unlike_the_rejected(name):
    vectors = unit(np.array([[1, 0, 0], [1, 1, 0], [1, -1, 0], [1, 0.8, 0.1], [1, -0.7, 0.1]]))
    words = WordVectors.of(vectors, find_neighbours(vectors))

    def lead(wanted, rejected):
        scores = RULES[name].score(
            words, Judged(vectors[wanted], vectors[rejected], wanted, rejected)
        )
        return scores[3] - scores[4]

    assert lead([0, 2], []) < 0 < lead([0, 1], [])
    assert name in FUSIONS or lead([0], [2]) > 0


def test_a_taught_metric_helps_with_words_it_has_not_seen():
    rng = np.random.default_rng(0)
    labels = np.arange(400) // 10
    wobble = rng.normal(size=(400, 32)) * np.r_[[4] * 4, [0.4] * 28]
    vectors = unit(rng.normal(size=(40, 32))[labels] + wobble)
    taught = unit(vectors @ metric.taught_metric(vectors[:200], labels[:200]))
    before, after = (precision_by_example(v[200:], labels[200:]) for v in (vectors, taught))
    assert after > before + 0.2
