"""Worked examples and independent references."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from ms_workbench.hands import contour, letters, likeness, overview, reference, srs_lbp
from ms_workbench.hands.writing import unit, writing_of
from tests.scribes import leaf


def counted(ink, name):
    return contour.shares(contour.counts(np.pad(ink, 3), 4), name)


def test_relative_run_lengths_of_a_worked_word():
    rows = "##########", "..#......#", "#.#######.", "#........."
    runs = counted(np.array([[c == "#" for c in row] for row in rows]), "runs across")
    # Leading 2/8; middle 6/8 and 1/2; trailing 1/2, and a lone run of 9 in 10.
    assert (5 * runs).round(3).reshape(3, 4).tolist() == [[0, 1, 0, 0], [0, 0, 1, 1], [0, 0, 1, 1]]


def test_the_hinges_of_a_level_bar_are_straight_with_upright_normals():
    hinges = counted(np.ones((20, 600), bool), "modified hinge").reshape(12, 24)
    assert hinges[11, 6] == pytest.approx(hinges[11, 18]) and hinges[11, 6] > 0.45


def test_chi_squared_divides_by_the_sum():
    assert contour.chi_squared(np.array([1, 0, 0]), np.array([0.5, 0.5, 0])) == pytest.approx(2 / 3)


def test_descriptors_have_their_published_sizes():
    image, page = leaf(0)
    lines = writing_of(image, list(page.lines)[:2])
    radii = srs_lbp.signature(lines).reshape(12, 256)
    assert radii.sum(1) == pytest.approx(1, abs=1e-4) and not radii[:, 0].any()
    assert srs_lbp.zoned(lines[0]).shape == (9216,)
    assert likeness.contour_shares(lines).shape == (756,)


def test_combined_scores_equal_the_plain_computation():
    vectors = reference.shipped().hands[::4]
    placed = likeness.standard()(vectors)
    own = likeness.Damping(placed, 0.5)(placed)
    plain = 1 - 0.65 * cdist(own, own, "cosine") - 0.35 * cdist(placed, placed, "cosine")
    assert likeness.Combined(vectors).scores(vectors) == pytest.approx(plain, abs=1e-3)


@pytest.mark.parametrize("method", likeness.METHODS.values(), ids=likeness.METHODS)
@pytest.mark.parametrize("count", [2, 25])
def test_identical_pages_have_finite_scores_and_places(method, count):
    vectors = reference.shipped().hands[[0] * count].clip(0)
    assert np.isfinite(method.space(vectors).scores(vectors)).all()
    assert np.isfinite(overview.mapped(unit(vectors))).all()


@given(st.lists(st.integers(4, 9), min_size=1, max_size=4))
def test_changes_are_found_between_stints_and_nowhere_else(stints):
    random = np.random.default_rng(0)
    hands = np.repeat(random.normal(size=(len(stints), 500)), stints, axis=0)
    steps, bar = overview.changes(unit(hands + 0.6 * random.normal(size=hands.shape)))
    assert np.flatnonzero(steps > bar).tolist() == np.cumsum(stints)[:-1].tolist()


def test_the_shipped_reference_is_what_the_code_measures(data):
    """If this fails, make the reference again: see resources/models/hands.md."""
    from ms_workbench.training.hand_reference import dated_pages, page_at

    image, lines = page_at(next(dated_pages(data / "training"))[0])
    shipped = reference.shipped()
    hand = likeness.combined(writing_of(image, lines))
    forms = letters.departure(letters.letters_of(image, lines).forms, shipped.usual_forms)
    assert np.prod(likeness.standard()(np.array([hand, shipped.hands[0]])), axis=0).sum() > 0.97
    assert forms @ shipped.forms[0] > 0.97
