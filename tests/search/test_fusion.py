import numpy as np
import pytest

from ms_workbench.search.fusion import FUSIONS, even, learned_weights, reassigned

# The ranks of words a to e are 1 2 3 4 5, then 5 2 3 1 4, then 4 2 1 5 3.
ROWS = np.array([[10, 4, 3, 2, 1], [1, 4, 3, 5, 2], [2, 4, 4.5, 1, 3]]) / 10


@pytest.mark.parametrize(
    ("name", "order"),
    [
        ("early", "abcde"),  # means of .43 .4 .35 .27 .2
        ("combmax", "adcbe"),  # z-scores of 1.90 .86 1.25 1.41 .08
        ("borda", "bcade"),  # rank sums of 10 6 7 10 12
        ("rank-position", "cbade"),  # 1.45 1.5 1.67 1.45 .78
        ("minimum-rank", "cadbe"),  # 1 2 1 1 3, ties by the mean rank
    ],
)
def test_each_rule_orders_a_worked_example(name, order):
    keys = FUSIONS[name].fuse(ROWS, even(3)).round(9)
    assert "".join("abcde"[n] for n in np.argsort(-keys, kind="stable")) == order


def test_weighted_fusion_ignores_scale_and_follows_the_weight():
    fuse = FUSIONS["weighted"].fuse
    assert np.allclose(fuse(ROWS * [[100], [1], [3]] + 7, even(3)), fuse(ROWS, even(3)))
    assert np.argsort(fuse(ROWS, np.array([0, 1, 0]))).tolist() == np.argsort(ROWS[1]).tolist()


def test_dealing_keeps_the_scores_and_changes_their_owners():
    assert reassigned(np.array([0.9, 0.5, 0.1]), np.array([1, 3, 2])).tolist() == [0.1, 0.9, 0.5]


def test_weight_goes_to_the_method_that_foresaw_the_verdicts_as_they_mount():
    rng = np.random.default_rng(0)
    right, wrong = rng.normal((0, 3), 1, (20, 2)), rng.normal((0, 0), 1, (20, 2))
    few, many = (learned_weights(right[:n], wrong[:n], even(2)) for n in (1, 20))
    assert abs(few[1] - 0.5) < 0.2 and many[1] > 0.85 and many.sum() == pytest.approx(1)
    for unhelpful in ((right, wrong[:0]), (-right * [0, 1], wrong * [0, 1])):
        assert learned_weights(*unhelpful, even(2)).tolist() == [0.5, 0.5]
