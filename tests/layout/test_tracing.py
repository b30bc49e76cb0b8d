import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.imaging.skeleton import FREE, skeleton_of
from ms_workbench.layout.binarization.ink import components
from ms_workbench.layout.words.tracing import trace_owners


def stroke(*points, width=4):
    drawn = np.zeros((160, 160), np.uint8)
    return cv2.polylines(drawn, [np.array(points).round().astype(np.int32)], False, 1, width) > 0


def through_the_middle(degrees, before, after):
    along = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return 80 - before * along, 80 + after * along


def owners(first, second, *starts):
    seeds = np.zeros(first.shape, np.int32)
    for label, start in enumerate(starts, 1):
        cv2.circle(seeds, np.round(start).astype(int).tolist(), 5, label, -1)
    found = trace_owners(first | second, seeds)
    return (found[first & ~second] == 1).mean(), (found[second & ~first] == 2).mean()


def test_a_cross_is_one_junction_of_four_branches_in_order():
    skeleton = skeleton_of(stroke((20, 50), (140, 110)) | stroke((20, 110), (140, 50)))
    assert np.allclose(skeleton.junctions, [(80, 80)], atol=2)
    assert [sorted(branch.ends) for branch in skeleton.branches] == [[FREE, 0]] * 4
    assert all(np.abs(np.diff(path, axis=0)).max() == 1 for path, _ in skeleton.branches)
    assert 3.5 < skeleton.stroke < 6.5


def test_a_ring_is_one_branch_and_paper_is_none():
    ring = cv2.circle(np.zeros((60, 60), np.uint8), (30, 30), 20, 1, 3) > 0
    ((path, ends),) = skeleton_of(ring).branches
    assert ends == (FREE, FREE) and len(path) > 100
    assert skeleton_of(np.zeros((5, 5), bool)).branches == []


@pytest.mark.parametrize("turn", [0, 20, 65])
@pytest.mark.parametrize("angle", [40, 60, 90, 130])
def test_each_stroke_keeps_its_far_half_although_the_other_seed_is_nearer(angle, turn):
    a, b = through_the_middle(turn, 70, 60), through_the_middle(turn + angle, 25, 60)
    assert min(owners(stroke(*a), stroke(*b), a[0], b[0])) > 0.9


def test_a_descender_that_ends_on_another_word_is_not_taken_by_it():
    descender, bar = stroke((80, 10), (80, 120)), stroke((60, 120), (150, 120))
    assert min(owners(descender, bar, (80, 10), (60, 120))) > 0.95


def test_one_stroke_between_two_seeds_is_cut_halfway():
    ink, seeds = stroke((10, 80), (150, 80)), np.zeros((160, 160), int)
    seeds[82, 10], seeds[78, 150] = 7, 300
    found = trace_owners(ink, seeds)
    assert set(found[80, 10:75]) == {7} and set(found[80, 85:150]) == {300}


@given(st.integers(0, 10_000), st.integers(1, 40), st.floats(0.2, 0.9))
def test_exactly_the_ink_that_touches_a_seed_gets_an_owner(seed, size, density):
    random = np.random.default_rng(seed)
    ink = cv2.blur(random.random((size, 40)), (2, 2)) < density
    seeds = random.integers(1, 4, ink.shape) * (random.random(ink.shape) < 0.02)
    found = trace_owners(ink, seeds)
    _, parts = components(ink)
    sown = ink & (seeds > 0)
    assert np.array_equal(found > 0, np.isin(parts, parts[sown]))
    assert np.array_equal(found[sown], seeds[sown])
