import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.recognition.alphabet import ALPHABET, spell, unknown
from ms_workbench.search.lines.matching import peaks, spelled, warped
from ms_workbench.search.typed import Typed
from ms_workbench.search.vectors import unit
from ms_workbench.text.folding import fold


def best_spelled(query, frames):
    """`frames` has a character a frame: _ for blank, and | for a blank that opens a line."""
    costs = np.full((len(frames), len(ALPHABET)), 200, np.uint8)
    costs[range(len(frames)), [max(ALPHABET.find(c), 0) for c in frames]] = 0
    opens = np.array([c == "|" for c in frames])
    scores, starts = spelled(Typed.of(query).spelling, costs, opens, opens.copy())
    end = peaks(scores)[0]
    return scores[end], frames[starts[end] : end + 1]


@pytest.mark.parametrize(
    ("query", "frames", "match"),
    [
        ("the", "|t_h_e_r_e_ _tt_h_e_ _", " _tt_h_e_ "),
        ("*her*", "|t_h_e_r_e_ _", "h_e_r"),
        ("all", "|a_ll_ _a_l_l_. _", " _a_l_l_. "),
        ("Vir", "|u_i_r_ _", "|u_i_r_ "),
    ],
)
def test_a_spelling_is_matched_at_no_cost_where_it_is_read(query, frames, match):
    assert best_spelled(query, frames) == (0, match)


def test_a_spelling_does_not_run_on_into_the_next_line():
    assert best_spelled("*abcd*", "|___a_b_|_c_d___")[0] < -1


@pytest.mark.parametrize(
    "steps", [range(10), [0, 1, 1, 2, 3, 4, 5, 5, 6, 7, 8, 9], [0, 1, 3, 4, 5, 7, 8, 9]]
)
def test_warping_finds_an_example_written_wider_or_narrower(steps):
    frames = unit(np.random.default_rng(0).normal(size=(200, 32)))
    example = frames[:10].copy()
    frames = np.vstack([frames[10:100], example[list(steps)], frames[100:]])
    scores, starts = warped(example, frames, np.arange(len(frames)) == 0)
    end = peaks(scores)[0]
    assert (starts[end], end) == (90, 89 + len(steps))


def test_folding_ignores_case_accents_and_variant_letters():
    assert fold("Iuſtitiæ  VIRÓ") == fold("justitiae uiro")
    assert spell("Ἑλλάς") == spell("ελλασ")
    assert unknown("caña жук") == ["ж", "у", "к"]
    assert spell("мой", ALPHABET + "мои") == spell("мои", ALPHABET + "мои")


@given(st.text())
def test_any_text_is_spelled_in_the_alphabet(text):
    assert all(0 < letter < len(ALPHABET) for letter in Typed.of(text).spelling)
