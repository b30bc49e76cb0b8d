import numpy as np
import pytest

from ms_workbench.search.rerankers.contour import misfit, outline_of
from ms_workbench.search.rerankers.features.registration import Strokes, register
from ms_workbench.search.rerankers.features.segments import described, dissimilarities, placements
from tests.search.drawn import drawn, written

CORNER = np.array([[(0, 0), (0, 20), (0, 20), (20, 20)]], float)


def test_a_pair_of_segments_is_described_as_ferrari_does():
    size = 200**0.5
    lengths, between = [np.log(20 / size)] * 2, [0.5**0.5] * 2
    assert described(CORNER)[0] == pytest.approx([5, 15, size, np.pi / 2, 0, *lengths, *between])


def test_pairs_are_alike_whatever_their_place_size_and_order():
    mirrored = CORNER * (1, -1)
    others = described(np.concatenate([3 * CORNER + 7, CORNER[:, ::-1], mirrored]))
    assert dissimilarities(described(CORNER), others)[0] == pytest.approx([0, 0, 4 * 2**0.5])


def test_segments_are_adjacent_across_a_small_gap_but_not_a_wide_one():
    def pairs(gap):
        return len(outline_of(drawn([(10, 40), (60, 40)], [(60 + gap, 5), (60 + gap, 75)])).pairs)

    assert (pairs(7), pairs(25)) == (1, 0)


def test_votes_find_a_word_within_a_longer_one():
    word, longer = written("gash"), written("mini gash")
    example = outline_of(word)
    centre = example.strokes.points.mean(0)
    [(place, scale)] = placements(example.pairs, centre, outline_of(longer).pairs, 1)
    before = longer.darkness.shape[1] - word.darkness.shape[1]
    assert place == pytest.approx(centre + np.array([before, 0]), abs=6)
    assert scale == pytest.approx(1, abs=0.2)


def test_registration_recovers_a_known_bend_despite_stray_points():
    strokes = outline_of(written("shape")).strokes
    x, y = strokes.points.T
    bent = np.c_[1.04 * x + 0.1 * y - 3, y + 4 * np.sin(x / 35)]
    strays = np.random.default_rng(0).random((15, 2)) * bent.max(0)
    fixed = Strokes(np.vstack([bent, strays]), np.vstack([strokes.ways, strokes.ways[:15]]))
    fit = register(strokes, fixed, strokes.points)
    assert np.linalg.norm(strokes.points - bent, axis=1).mean() > 3
    assert np.linalg.norm(fit.warped - bent, axis=1).mean() < 1


def test_a_partial_match_is_precise_but_does_not_cover():
    part, whole = (outline_of(written(text)).strokes for text in ("hand", "handling"))
    fit = register(part, whole, part.points)
    assert fit.precision > 0.75 > 0.6 > fit.coverage
    assert misfit(fit) > misfit(register(part, part, part.points)) + 0.15
