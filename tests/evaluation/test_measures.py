import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import average_precision_score, ndcg_score

from ms_workbench.evaluation import retrieval
from ms_workbench.evaluation.agreement import ease_correlation, footrule
from ms_workbench.evaluation.distortion import OVERLAPS, VARIANTS, Curves, distorted, predicted
from ms_workbench.evaluation.segmentation import overlaps, word_tally
from ms_workbench.evaluation.trial import margin
from ms_workbench.model.geometry import Box

BOX = Box(100, 200, 300, 260)


@given(st.lists(st.booleans(), min_size=2, max_size=40).filter(any).map(np.array))
def test_average_precision_and_ndcg_agree_with_scikit_learn(right):
    scores = -np.arange(len(right))
    assert retrieval.average_precision(right) == pytest.approx(
        average_precision_score(right, scores)
    )
    assert retrieval.ndcg(right) == pytest.approx(ndcg_score([right], [scores]))


def test_precisions_of_a_worked_ranking():
    right = np.array([1, 0, 0, 1, 1, 0, 0, 0, 0, 1], bool)
    assert retrieval.precision_at(right, 5) == 0.6
    assert retrieval.r_precision(right) == 0.5
    assert retrieval.average_precision(right[:5], relevant=4) == pytest.approx(2.1 / 4)
    assert retrieval.precision_by_recall(right).tolist() == [1] * 6 + [0.6] * 10 + [0.4] * 5


def test_footrule_and_ease():
    order = np.arange(4)[None]
    assert [footrule(order, o) for o in (order, order[:, ::-1], [[1, 0, 2, 3]])] == [0, 1, 0.25]
    easy = np.array([0.1, 0.2, 0.8, 0.9])
    assert ease_correlation(easy, easy / 2) == pytest.approx(1)
    assert ease_correlation(easy, easy[::-1]) == pytest.approx(-1)
    assert ease_correlation(easy, np.ones(4)) is None


def test_the_margin_is_the_usual_one_and_repeats_of_a_word_do_not_narrow_it():
    values, words = np.random.default_rng(0).random(30), np.arange(30)
    usual = 1.96 * values.std(ddof=1) / 30**0.5
    assert margin(values, words) == pytest.approx(usual)
    assert margin(values.repeat(5), words.repeat(5)) == pytest.approx(usual)


@given(st.floats(0.05, 0.95))
def test_the_22_distortions_differ_and_have_the_overlap_asked(overlap):
    boxes = [distorted(BOX, overlap, variant) for variant in range(len(VARIANTS))]
    assert len(set(boxes)) == 22
    assert overlaps([BOX], boxes) == pytest.approx(overlap)


def test_predictions_for_half_the_words_found_exactly():
    curves = Curves(OVERLAPS**2, OVERLAPS)
    naive, conditional = predicted(curves, np.array([1.0, 0.0]), np.array([1.0]))
    assert (naive, conditional) == pytest.approx((2 * 0.25 / 1.25, 2 * 0.5 / 1.5))


def test_a_word_is_matched_once_whatever_its_margins_and_not_if_split():
    tight, halves = BOX._replace(y0=220, y1=245), [BOX._replace(x1=200), BOX._replace(x0=200)]
    assert word_tally([BOX], [tight, BOX]) == (1, 1, 2)
    assert word_tally([BOX], halves) == (0, 1, 2)
    assert word_tally([BOX], []).rates == (0, 0, 0)
