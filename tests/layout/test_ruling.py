from dataclasses import replace

import cv2
import numpy as np
import pytest

from ms_workbench.formats.images.reading import read_image
from ms_workbench.layout.marking import ruling_of
from ms_workbench.layout.page import analyse_page
from ms_workbench.layout.ruling.removal import without_ruling
from ms_workbench.layout.script_size import measure_script
from ms_workbench.model.edits.ruling import set_paper
from ms_workbench.model.page import Origin, Page, Paper, RulingLine

PAPER = 225
ROWS, COLUMNS = range(65, 700, 50), range(60, 860, 40)


def written():
    image = np.random.default_rng(0).normal(PAPER, 2, (750, 900)).astype(np.uint8)
    for row in range(11):
        text = "  ".join(np.roll(["pen", "manor", "household", "quay", "glyph"], row))
        cv2.putText(image, text, (150, 112 + 50 * row), 0, 1.2, 40, 2, cv2.LINE_AA)
    return image


def ruled(image, rows=(), columns=(), tone=PAPER - 15):
    lines = np.full_like(image, 255)
    for y in rows:
        lines[y : y + 2, 40:860] = tone
    for x in columns:
        lines[40:710, x : x + 2] = tone
    return np.minimum(image, lines)


@pytest.mark.parametrize(
    ("rows", "columns", "paper"),
    [((), (), Paper.VOID), (ROWS, (), Paper.LINED), (ROWS, COLUMNS, Paper.CHECKED)],
)
def test_the_class_has_the_best_score_and_the_lines_lie_on_the_ruling(rows, columns, paper):
    lines, found = ruling_of(ruled(written(), rows, columns))
    assert found.paper is paper is list(Paper)[np.argmax(found.scores)]
    assert sum(found.scores) == pytest.approx(1, abs=0.01)
    places = [line.box.centre[int(n < len(rows))] - 1 for n, line in enumerate(lines)]
    assert places == pytest.approx([*rows, *columns], abs=2)


def test_a_bounding_line_is_shown_but_a_fold_away_from_the_writing_is_not():
    lines, found = ruling_of(ruled(written(), columns=[146]))
    assert found.paper is Paper.VOID
    assert [line.box.centre[0] for line in lines] == pytest.approx([147], abs=2)
    assert not ruling_of(ruled(written(), columns=[90])).lines


def test_a_grid_darker_than_the_writing_does_not_upset_the_skew():
    image = ruled(written(), range(40, 710, 25), range(40, 860, 25), tone=30)
    assert measure_script(image).skew == pytest.approx(0, abs=0.3)
    assert ruling_of(image).found.paper is Paper.CHECKED


def test_a_persons_class_outlives_analysis_and_void_keeps_the_lines_away():
    image = ruled(written(), ROWS)
    page = analyse_page(image, Page(name="leaf", width=900, height=750))
    assert page.ruling_class.paper is Paper.LINED and page.ruling
    drawn = RulingLine(boundary=((0, 9), (99, 9)), origin=Origin.PERSON)
    stated = set_paper(replace(page, ruling=(*page.ruling, drawn)), Paper.VOID)
    assert stated.ruling == (drawn,) and stated.ruling_class.scores == page.ruling_class.scores
    again = analyse_page(image, replace(stated, ruling=()), afresh=True)
    assert again.ruling_class == stated.ruling_class and not again.ruling


def test_removal_erases_the_grid_and_spares_the_writing(command, tmp_path):
    cv2.imwrite(str(tmp_path / "scan.png"), ruled(written(), ROWS, COLUMNS, tone=70))
    writing = written() < 128
    grid = ruled(np.full(writing.shape, 255, np.uint8), ROWS, COLUMNS) < 255
    arguments = "binarise", tmp_path / "scan.png", tmp_path / "ink.png", "--method", "otsu"
    assert command(*arguments, "--without-ruling")[0] == 0
    ink = cv2.imread(str(tmp_path / "ink.png"), 0) < 128
    assert ink[grid & ~writing].mean() < 0.1 and ink[writing].mean() > 0.95


@pytest.mark.parametrize(
    "ends",
    [((0, 111), (900, 111)), ((5, 5), (5, 5)), ((-90, -9), (-5, -9)), ((0, 0), (2000, 1900))],
)
def test_a_line_that_is_not_in_the_ink_erases_nothing(ends):
    ink = written() < 128
    assert (without_ruling(ink, [RulingLine(boundary=ends)]) == ink).all()


@pytest.mark.parametrize(
    ("name", "paper"), [("D-7*", Paper.CHECKED), ("D-8*", Paper.VOID)], ids=["squared", "plain"]
)
def test_real_notebook_pages(data, name, paper):
    (path,) = data.glob(f"lines/french-20c-squared-paper/{name}.jpg")
    lines, found = ruling_of(read_image(path))
    assert found.paper is paper
    assert len(lines) > 80 if paper is Paper.CHECKED else not lines
