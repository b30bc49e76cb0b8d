import itertools
from collections import defaultdict

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.recognition.alphabet import BLANK
from ms_workbench.recognition.codec import Codec, decomposed
from ms_workbench.recognition.decoding import Decoder, Languages
from ms_workbench.recognition.drafts import Drafter, OwnText
from ms_workbench.recognition.language_model import (
    LanguageModel,
    hashes_of,
    probability,
    shipped_languages,
    shipped_model,
)
from ms_workbench.recognition.recognizer import LineOutput
from ms_workbench.recognition.scripts import in_their_scripts, script_read

CODEC = Codec.of(["", *" abcdefghilmnoprstuAÆ.12\u0301\u0303αβοאבג"])


def output_of(*frames):
    """Each frame is a character, or the probabilities of some. A blank follows each."""
    rows = np.full((2 * len(frames), len(CODEC.labels)), 1e-7, np.float32)
    rows[1::2, BLANK] = 1
    for row, frame in zip(rows[::2], frames, strict=True):
        for label, share in (frame if isinstance(frame, dict) else {frame: 1}).items():
            row[CODEC.labels.index(label)] = share
    return LineOutput(CODEC, rows, rows[:, :1], np.zeros((len(rows), 2)), 1)


@pytest.mark.parametrize("text", ["Á dñs.", "אב 12.1 ג", "αβο"])
def test_a_text_comes_back_from_its_classes(text):
    assert CODEC.decode(CODEC.encode(text)) == text


def test_hebrew_classes_run_from_the_left_but_its_numbers_do_not_turn():
    assert "".join(CODEC.labels[c] for c in CODEC.encode("אב 12.1")) == "12.1 בא"


def test_a_label_of_several_characters_is_one_class():
    assert Codec.of(["", " ", "e", "é", "ct", "c"]).encode("éctec?").tolist() == [3, 4, 2, 5]


def test_search_sees_capitals_as_letters_accents_as_nothing_and_a_tilde_as_a_nasal_too():
    letters = output_of("A", "\u0301", "\u0303").letters[::2]
    seen = ["".join(CODEC.alphabet[c] for c in np.flatnonzero(row > 0.2)) for row in letters]
    assert seen == ["a", "\0", "\0mn"]


@given(st.integers(0, 10_000))
def test_without_a_language_the_search_sums_every_path_of_the_likeliest_text(seed):
    rows = np.random.default_rng(seed).dirichlet([2, 2, 2], 4).astype(np.float32).clip(0.01)
    totals = defaultdict(float)
    for path in itertools.product(range(3), repeat=4):
        totals[tuple(c for c, _ in itertools.groupby(path) if c)] += rows[range(4), path].prod()
    empty = LanguageModel.of([]).table
    decoder = Decoder(Codec.of(["", " ", "a"]), Languages(empty, empty, 0.0, 0.0, 0.0))
    best = decoder.best(rows)[0]
    assert np.exp(best.visual) == pytest.approx(max(totals.values()), rel=1e-4)
    assert totals[tuple(best.classes)] == pytest.approx(max(totals.values()))


@pytest.mark.parametrize("most", [10**6, 25])
@pytest.mark.parametrize("context", [" ", "in princ", "zzz"])
def test_the_next_characters_share_all_the_probability(context, most):
    model = LanguageModel.of(["in principio erat verbum", "et verbum erat apud deum"], most)
    codes = np.arange(32, 332, dtype=np.uint64)
    assert sum(probability(model.table, hashes_of(context), c) for c in codes) == pytest.approx(
        1, 1e-4
    )
    packed = LanguageModel.unpacked(model.packed())
    assert packed.cost("erat verbum") == pytest.approx(model.cost("erat verbum"), abs=0.05)


@pytest.mark.parametrize(
    ("language", "text"),
    [("lat", "et dixit ad eum omnia"), ("deu", "und er ist nicht da"), ("ara", "في هذا الكتاب")],
)
def test_each_shipped_language_knows_its_own_text_best(language, text):
    costs = {name: shipped_model(name).cost(decomposed(text)) for name in shipped_languages()}
    assert min(costs, key=costs.get) == language


def test_the_language_settles_a_doubtful_letter_and_keeps_the_other_reading():
    output = output_of(*"et domin", {"n": 0.6, "u": 0.4}, *"s deus")
    drafter = Drafter([output])
    assert drafter.line(output).text == "et dominus deus"
    assert "dominns" in [CODEC.decode(x.classes) for x in drafter.words(output)[1].hypotheses]


def test_a_name_is_learned_from_the_confirmed_text():
    output = output_of(*"et ab", {"e": 0.6, "c": 0.4}, *"rat")
    own = OwnText.of(["et abcrat dicit"] * 300)
    assert Drafter([output]).line(output).text == "et aberat"
    assert Drafter([output], own).line(output).text == "et abcrat"


def test_a_doubtful_letter_takes_the_script_of_its_page_and_a_clear_line_keeps_its_own():
    page = [output_of(*"αβοαβοαβο")] * 9
    doubtful, latin = output_of("β", {"o": 0.9, "ο": 0.1}), output_of(*"abc def ghi lmn " * 4)
    *_, doubtful, latin = in_their_scripts([*page, doubtful, latin])
    assert CODEC.decode(doubtful.probabilities.argmax(1)) == "βο"
    assert script_read(latin) == "Latin"
    assert doubtful.probabilities.sum(1) == pytest.approx(1, abs=1e-3)
