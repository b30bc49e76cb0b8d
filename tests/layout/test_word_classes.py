from dataclasses import replace

import numpy as np
import pytest

from ms_workbench.bundled import resource
from ms_workbench.formats.images.reading import read_image
from ms_workbench.layout.page import analyse_page
from ms_workbench.layout.words.word_classes import vote
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Origin, Page, Production, Region, Word
from ms_workbench.model.tree import put
from ms_workbench.training.datasets.printing import printed

HAND, PRINT, NOISE = Production.HANDWRITTEN, Production.PRINTED, Production.NOISE


def analysed(image, *regions):
    height, width = image.shape[:2]
    return analyse_page(image, Page(name="leaf", width=width, height=height, regions=regions))


def share(page, production):
    return np.mean([word.production is production for word in page.words])


@pytest.fixture(scope="module")
def print_page():
    random = np.random.default_rng(1)
    paper = random.normal(220, 2, (700, 900)).astype(np.float32)
    text = ["blessed", "is", "the", "man", "that", "walketh", "not", "in", "counsel"] * 40
    return printed(paper, text, [resource("fonts/Cardo104s.ttf")], 44, random)[0]


def test_print_in_a_font_not_trained_on_is_printed(print_page):
    assert share(analysed(print_page), PRINT) > 0.9


@pytest.mark.parametrize("name", ["latin-09c-1col", "latin-15c-book-of-hours"])
def test_a_book_hand_is_neither_print_nor_noise(data, name):
    page = analysed(read_image(sorted(data.glob(f"lines/{name}/*.jpg"))[2]))
    assert share(page, HAND) > 0.95


def test_only_automatic_words_without_a_class_are_given_one(print_page):
    page = analysed(print_page)
    first, second, third, *_ = page.words
    kept = [
        replace(first, production=NOISE, origin=Origin.PERSON),
        replace(second, production=Production.UNKNOWN, origin=Origin.IMPORTED),
    ]
    again = analyse_page(
        print_page, put(page, *kept, replace(third, production=Production.UNKNOWN))
    )
    assert list(again.words)[:3] == [*kept, third]


def test_words_without_area_or_off_the_page_do_not_stop_analysis(print_page):
    outlines = ((5, 5),), Box(-50, -50, -10, -10).corners, Box(0, 0, 5000, 5000).corners
    line = Line(boundary=outlines[2], words=tuple(Word(boundary=o) for o in outlines))
    page = analysed(print_page, Region(boundary=outlines[2], lines=(line,)))
    assert share(page, Production.UNKNOWN) == 0


def test_a_line_outvotes_a_doubtful_word_and_shields_it_from_noise():
    probabilities = np.array([[1, 0, 0], [1, 0, 0], [0.3, 0.7, 0], [0, 0, 1], [0, 1, 0], [0, 0, 1]])
    lines = np.array([0, 0, 0, 0, 1, 2])
    verdicts = vote(probabilities, np.ones(6), lines, np.zeros(6, int))
    assert verdicts == [HAND, HAND, HAND, HAND, PRINT, NOISE]
