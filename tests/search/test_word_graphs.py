from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from scipy.optimize import linear_sum_assignment

from ms_workbench.imaging.skeleton import skeleton_of
from ms_workbench.search.rerankers.comprehensive import extenders, loop_features
from ms_workbench.search.rerankers.features.codebook import codebook, fuzzy_centres, memberships
from ms_workbench.search.rerankers.features.context_graph import word_graph
from ms_workbench.search.rerankers.features.contexts import (
    RINGS,
    SECTORS,
    chi_squared,
    context_distance,
    local_contexts,
    shape_contexts,
)
from ms_workbench.search.rerankers.features.edit_distance import edge_costs, edit
from ms_workbench.search.rerankers.features.tensor_voting import bridges, support
from ms_workbench.search.rerankers.filters.embedding import embedding
from ms_workbench.search.rerankers.graph import merged
from ms_workbench.search.rerankers.topological import node_features
from tests.search.drawn import drawn, ring

CROSS = [(20, 40), (100, 40)], [(60, 10), (60, 70)]


@pytest.mark.parametrize(
    ("strokes", "degrees", "parts"),
    [
        ([[(10, 40), (100, 40)]], [1, 1], 1),
        ([[(20, 10), (20, 60), (90, 60)]], [1, 1, 2], 1),
        ([[(20, 20), (100, 20)], [(60, 20), (60, 70)]], [1, 1, 1, 3], 1),
        (CROSS, [1, 1, 1, 1, 4], 1),
        ([ring(60, 40, 28, 28)], [2], 1),
        ([[(60, 30), (60, 70)], [(60, 10), (60, 10)]], [0, 1, 1], 2),
    ],
    ids=["bar", "L", "T", "cross", "ring", "i"],
)
def test_the_graph_of_a_plain_sign(strokes, degrees, parts):
    graph = word_graph(drawn(*strokes))
    assert sorted(np.bincount(graph.edges.ravel(), minlength=len(graph.points))) == degrees
    assert len(set(graph.parts)) == parts


def test_voting_mends_a_broken_stroke_but_does_not_join_parallel_ones():
    broken = drawn([(10, 40), (54, 40)], [(62, 40), (110, 40)])
    assert len(skeleton_of(broken.ink).branches) == 2
    assert len(word_graph(broken).edges) == 1
    assert not bridges(skeleton_of(drawn([(40, 10), (40, 70)], [(48, 10), (48, 70)]).ink))


def test_a_vote_fades_along_its_stick_and_is_not_cast_aside():
    places, along = np.array([[3.0, 0], [0, 3.0]]), np.array([[1.0, 0]] * 2)
    votes = support(np.zeros((1, 2)), along[:1], places, along, 6.0)
    assert votes == pytest.approx([np.exp(-9 / 36), 0])


def test_a_shape_context_counts_a_point_in_its_direction():
    context = shape_contexts(np.zeros((1, 2)), np.array([[0.0, 50.0]]), 10).reshape(RINGS, SECTORS)
    assert context.sum(0)[SECTORS // 4] == pytest.approx(1, abs=1e-3)
    assert context.sum(1).argmax() == RINGS - 1


def test_shape_contexts_ignore_place_and_size_but_not_a_turn():
    shape = np.random.default_rng(0).random((40, 2)) * (90, 30)
    own, moved, turned = (shape_contexts(s, s) for s in (shape, 3 * shape + 17, -shape))
    assert moved == pytest.approx(own, abs=1e-4)
    assert chi_squared(own, turned).diagonal().mean() > 0.3


def test_a_local_context_does_not_see_the_next_word():
    alone, beside = (
        word_graph(drawn(*strokes, size=(220, 80)))
        for strokes in (CROSS, [*CROSS, [(160, 10), (200, 70)]])
    )
    same = [np.abs(beside.points - point).sum(1).argmin() for point in alone.points]
    costs = chi_squared(local_contexts(alone), local_contexts(beside)[same])
    assert costs.diagonal().max() < 0.03
    assert costs.max() > 0.3


def test_worked_examples_of_the_distances_between_contexts():
    first, second = np.float32([[1, 0], [0.5, 0.5]]), np.float32([[0, 1]])
    assert chi_squared(first, second).ravel() == pytest.approx([1, 1 / 3])
    assert context_distance(chi_squared(first, second)) == pytest.approx(2 / 3 + 1 / 3)


def cheapest_edit(costs, insertion):
    """Each vertex in turn is deleted or becomes any that is left."""
    if not len(costs):
        return insertion * costs.shape[1]
    options = [insertion + cheapest_edit(costs[1:], insertion)]
    for n, cost in enumerate(costs[0]):
        options.append(cost + cheapest_edit(np.delete(costs[1:], n, axis=1), insertion))
    return min(options)


@given(
    arrays(
        float,
        array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=4),
        elements=st.floats(0, 1),
    ),
    st.sampled_from([0.2, 0.5]),
)
def test_the_edit_distance_is_that_of_the_cheapest_of_all_edits(costs, insertion):
    expected = cheapest_edit(costs, insertion) / max(*costs.shape, 1)
    assert edit(costs, insertion).distance == pytest.approx(expected)


def test_the_edit_distance_agrees_with_the_full_matrix_of_riesen_and_bunke():
    costs = np.random.default_rng(0).random((12, 17)) ** 0.5
    deleted, inserted = (np.where(np.eye(n), 0.2, np.inf) for n in costs.shape)
    full = np.block([[costs, deleted], [inserted, np.zeros((17, 12))]])
    assert edit(costs, 0.2).distance == pytest.approx(full[linear_sum_assignment(full)].sum() / 17)


@given(*[st.lists(st.integers(1, 40), max_size=5)] * 2)
def test_the_edges_of_two_vertices_are_paired_in_the_cheapest_way(mine, theirs):
    first, second = (np.r_[sorted(a)[::-1], np.zeros(5 - len(a))] for a in (mine, theirs))
    size = max(len(mine), len(theirs))
    least = min(
        sum(
            1 - min(a, b) / max(a, b) if a and b else 0.5
            for a, b in zip(first, order, strict=False)
        )
        for order in permutations(second[:size])
    )
    assert edge_costs(first[None], second[None])[0, 0] == pytest.approx(least / max(size, 1))


def test_blocks_are_merged_as_in_wangs_example():
    path = np.array([(1, 1), (2, 2), (2, 3), (3, 3), (4, 3), (5, 3)]) - 1
    assert list(merged(path)) == [(slice(0, 1), slice(0, 1)), (slice(1, 5), slice(1, 3))]


def test_ascenders_and_descenders_are_read_from_left_to_right():
    body = [[(x, 48), (x, 72)] for x in range(10, 115, 8)]
    long = [(26, 8), (26, 60)], [(58, 60), (58, 112)], [(98, 8), (98, 60)]
    assert extenders(drawn(*body, *long, size=(120, 120)).ink) == "ADA"


def test_a_loop_is_measured_like_its_ellipse():
    strokes = ring(30, 40, 15, 15), ring(85, 40, 12, 30), [(55, 5), (55, 75)]
    features = loop_features(word_graph(drawn(*strokes)))
    assert np.exp(features[:, 1]) == pytest.approx([np.pi * 15 * 15, np.pi * 12 * 30], rel=0.1)
    assert features[:, 2] == pytest.approx(np.pi / 4, abs=0.1)


def test_topological_features_count_what_lies_one_and_two_steps_away():
    graph = word_graph(drawn(*CROSS))
    features = node_features(graph, codebook(np.log(graph.lengths)[:, None], 5))
    centre = np.bincount(graph.edges.ravel()).argmax()
    assert features[centre, :2].tolist() == [5, 4]
    assert features[centre, 12:20].tolist() == [1, 0] * 4
    assert np.delete(features, centre, 0)[:, [0, 1, 20, 21]].tolist() == [[2, 1, 5, 4]] * 4


def test_fuzzy_c_means_finds_clusters_and_shares_a_point_between_them():
    samples = np.random.default_rng(0).normal(np.repeat([[0, 0], [10, 0]], 200, axis=0), 0.5)
    centres = fuzzy_centres(samples, 2)
    assert np.sort(centres[:, 0]) == pytest.approx([0, 10], abs=0.15)
    shares = memberships(np.vstack([centres.mean(0), centres[0]]), centres)
    assert shares.ravel() == pytest.approx([0.5, 0.5, 1, 0], abs=1e-4)


def test_the_embedding_sums_to_wangs_formula():
    p = np.random.default_rng(0).dirichlet(np.ones(10), 4)
    edges = np.array([(0, 1), (1, 2), (1, 2), (3, 3)])
    pairs = [
        sum(p[u, i] * p[v, j] + p[u, j] * p[v, i] for u, v in edges)
        for i in range(10)
        for j in range(i, 10)
    ]
    assert embedding(p, edges).sum(0) == pytest.approx([*p.sum(0), *pairs], rel=1e-5)
