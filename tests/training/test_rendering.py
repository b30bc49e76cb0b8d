import shutil
import unicodedata
from itertools import islice

import numpy as np
import pytest
from PIL import features

from ms_workbench.bundled import resource
from ms_workbench.training.datasets.line_store import STORED_HEIGHT, load_lines
from ms_workbench.training.datasets.rendering import fonts, line_texts, stroke_hand
from ms_workbench.training.datasets.rendering.__main__ import main
from ms_workbench.training.datasets.rendering.packages import package_folder
from ms_workbench.training.datasets.rendering.sets import rendered_lines, rendered_words
from ms_workbench.training.datasets.rendering.text_sources import clean

GERMAN = "Zwölf Boxkämpfer jagen Viktor quer über den großen Sylter Deich, sagt Jakob."
GREEK = "ξεσκεπάζω τὴν ψυχοφθόρα βδελυγμία, καὶ ἐν ἀρχῇ ἦν ὁ λόγος"


@pytest.fixture
def materials(tmp_path):
    (tmp_path / "texts").mkdir()
    for language, text in {"deu": GERMAN, "eng": GERMAN, "grc": GREEK}.items():
        (tmp_path / "texts" / f"{language}.txt").write_text(f"{text}\n" * 20, "utf-8")
    return tmp_path


@pytest.mark.parametrize(
    ("style", "text"),
    [
        (stroke_hand.KURRENT, f"{GERMAN} ABCDEFGHIJKLMNOPQRSTUVWXYZ 0123456789"),
        (stroke_hand.ROUND_HAND, f"{GERMAN} ABCDEFGHIJKLMNOPQRSTUVWXYZ (&?!)"),
        (stroke_hand.GREEK_CURSIVE, f"{GREEK} ΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ"),
        (stroke_hand.MINUSCULE, GREEK),
    ],
)
def test_a_stroke_hand_writes_its_whole_alphabet_and_nothing_else(style, text):
    for seed in range(5):
        hand = stroke_hand.StrokeHand(style, np.random.default_rng(seed))
        ink, written = hand.write(f"{text} ש")
        assert written == text
        assert 0.5 < ink.shape[1] / hand.x_height / len(text) < 3
        assert 0.005 < ink.mean() < 0.2


def test_the_command_writes_the_same_framed_lines_for_the_same_seed(materials):
    out = materials / "out"
    main(["render", str(materials), str(out), "--sets", "kurrent", "--lines", "5"])
    saved = load_lines(out / "rendered-kurrent.npz")
    again, other = (list(islice(rendered_lines(materials, "kurrent", n), 5)) for n in (0, 1))
    assert saved.language == "deu"
    assert [line.text for line in saved.lines] == [x.text for x in again] != [x.text for x in other]
    for line, twin in zip(saved.lines, again, strict=True):
        assert np.array_equal(line.pixels, twin.pixels)
        assert len(line.pixels) == STORED_HEIGHT
        assert abs(line.ink().sum(1).argmax() - STORED_HEIGHT / 2) < 7


def test_missing_materials_are_named(tmp_path):
    with pytest.raises(SystemExit, match=r"deu\.txt is missing"):
        main(["render", str(tmp_path), str(tmp_path), "--sets", "kurrent"])


@pytest.mark.skipif(not features.check("raqm"), reason="Pillow lacks Raqm")
def test_a_font_leaves_out_what_it_lacks(materials, monkeypatch):
    folder = package_folder(materials, "apt:cardo")
    folder.mkdir(parents=True)
    shutil.copy(resource("fonts/Cardo104s.ttf"), folder)
    monkeypatch.setitem(fonts.FONTS, "english", [("apt:cardo", "Cardo104s.ttf")])
    (materials / "texts" / "eng.txt").write_text("wo漢rd " * 100, "utf-8")
    for image, text in islice(rendered_words(materials, "english-fonts"), 5):
        assert text.lower().strip("-") in "word"
        assert np.ptp(image) > 30


def test_cleaning_types_text_as_a_transcriber_would():
    assert clean("das ſie an dem [zu] ihnen\nkom̅enden , ja", "deu") == (
        "das sie an dem zu ihnen kommenden, ja"
    )
    assert clean(GERMAN, "grc") == ""


def test_monotonic_words_get_breathings_and_keep_their_letters():
    text = line_texts.polytonic("είναι ο υπουργός", np.random.default_rng(0))
    assert line_texts.without_marks(text).lower().replace(",", "").replace(".", "") == (
        "ειναι ο υπουργος"
    )
    for word in unicodedata.normalize("NFD", text).split():
        assert word.count("\u0313") + word.count("\u0314") == 1
