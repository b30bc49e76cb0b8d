import unicodedata

import pytest
from bidi import get_display
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.text.bidi import (
    logical_order,
    logical_permutation,
    reads_right_to_left,
    visual_order,
    visual_permutation,
)
from ms_workbench.text.folding import fold
from ms_workbench.text.graphemes import clusters, graphemes

YEAR, BOOK, OLD = "שנת", "كتاب", "قديم"


def test_a_grapheme_is_a_letter_with_its_marks():
    assert graphemes("किताब") == ["कि", "ता", "ब"]
    assert graphemes(" q\u0304  e\u0301 \u0303") == ["q\u0304", " ", "é", " ", "\u0303"]


@pytest.mark.parametrize(
    ("words", "on_the_page"),
    [
        ([YEAR, "12.5", YEAR], [YEAR[::-1], "12.5", YEAR[::-1]]),
        ([YEAR, "1450-1460"], ["1450-1460", YEAR[::-1]]),
        ([BOOK, "Liber primus", OLD, OLD], [OLD[::-1], OLD[::-1], "Liber primus", BOOK[::-1]]),
        ([BOOK, OLD, "Constantinople."], [".Constantinople", OLD[::-1], BOOK[::-1]]),
        ([BOOK, "١٢٣"], ["١٢٣", BOOK[::-1]]),
        ([BOOK, "12-15", OLD], [OLD[::-1], "15-12", BOOK[::-1]]),
        (["id est", YEAR, "annus"], ["id est", YEAR[::-1], "annus"]),
        (["ש\u05b8נ"], ["נש\u05b8"]),
        ([], []),
    ],
)
def test_numbers_and_foreign_words_keep_their_own_direction(words, on_the_page):
    logical, visual = " ".join(words), " ".join(on_the_page)
    assert visual_order(logical) == visual
    assert logical_order(visual) == logical
    assert visual_order(clusters(logical)) == clusters(visual)


tokens = st.sampled_from([YEAR, BOOK, OLD + ".", "Liber", "12.5", "1450-1460", "١٢", "7%", ":"])


@given(st.lists(tokens, max_size=6).map(" ".join), st.booleans())
def test_the_order_is_the_unicode_algorithms_and_can_be_undone(text, right_to_left):
    visual = visual_order(text, right_to_left)
    assert visual == get_display(text, base_dir="R" if right_to_left else "L")
    assert visual_order(logical_order(visual, right_to_left), right_to_left) == visual


@given(st.text(st.sampled_from("aא1ب \u2067\u202e\u200d\n\u0301\ue000"), max_size=8))
def test_no_character_is_lost_in_either_order(text):
    for permutation in (visual_permutation, logical_permutation):
        assert sorted(permutation(list(text))) == list(range(len(text)))


def test_a_line_reads_as_most_of_its_words_do():
    assert reads_right_to_left("هذا من Constantinople") is True
    assert reads_right_to_left("id est בראשית") is False
    assert reads_right_to_left("12.5") is None


@pytest.mark.parametrize(
    "pair", ["й и", "ї і", "ў у", "が か", "ぱ は", "क्त कत", "ज़ ज", "ไม่ ไม", "க் க", "ཀི ཀ"]
)
def test_folding_keeps_different_letters_apart(pair):
    marked, plain = pair.split()
    assert fold(marked) != fold(plain)
    assert fold(marked) == fold(unicodedata.normalize("NFD", marked.upper()))


@pytest.mark.parametrize(
    "pair",
    [
        "VIRÓ uiro",
        "q\u0304ſ qs",
        "ᾠδῆς ωδησ",
        "كِتَابٌ كتاب",
        "בְּרֵאשִׁית בראשית",
        "ܡܰܠܟܳܐ ܡܠܟܐ",
        "мо\u0301й мой",
        "бг\u0483ъ бгъ",
        "ｶﾞ ガ",
    ],
)
def test_folding_ignores_accents_and_vowel_points(pair):
    marked, plain = pair.split()
    assert fold(marked) == plain
