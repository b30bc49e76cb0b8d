from dataclasses import replace

import cv2
import numpy as np
import pytest
import shapely

from ms_workbench.errors import EditError
from ms_workbench.layout.words.separating import fit_words_to_text, separate_words
from ms_workbench.model.geometry import Box, polygon
from ms_workbench.model.page import Line, Origin, Word
from ms_workbench.model.problems import problems
from tests.pages import page_of, scan_of, three_lines


def written(text, x, y):
    drawn = np.zeros((600, 800), np.uint8)
    return cv2.putText(drawn, text, (x, y), cv2.FONT_HERSHEY_SIMPLEX, 1.6, 255, 2) > 127


def scan(ink):
    return cv2.GaussianBlur(np.where(ink, 40, 230).astype(np.uint8), (0, 0), 0.6)


def line_round(name, ink, y, text="", **more):
    ys, xs = np.nonzero(ink)
    box = Box(*map(float, (xs.min(), ys.min(), xs.max(), ys.max()))).grown(4, 4)
    word = Word(id=f"{name}0", boundary=box.corners, text=text)
    baseline = (box.x0, y), (box.x1, y)
    return Line(id=name, boundary=box.corners, baseline=baseline, words=(word,), **more)


def share(word, ink):
    ys, xs = np.nonzero(ink)
    return shapely.contains_xy(polygon(word.boundary), xs + 0.5, ys + 0.5).mean()


@pytest.mark.parametrize("backwards", [False, True])
def test_two_words_joined_by_a_stroke_are_split_there_with_their_labels(backwards):
    left, right = written("minimum", 60, 100), np.zeros((600, 800), bool)
    end = np.nonzero(left)[1].max()
    right |= written("una", end + 22, 100)
    ink = left | right
    ink[95:97, end - 2 : end + 29] = True
    text = "una minimum" if backwards else "minimum una"
    page = page_of(line_round("a", ink, 100, text, right_to_left=backwards))
    words = list(separate_words(scan(ink), page, ["a0"]).words)
    assert [word.text for word in words] == text.split()
    first, second = words[::-1] if backwards else words
    assert min(share(first, left), share(second, right)) > 0.98
    assert max(share(first, right), share(second, left)) < 0.03


def test_words_of_two_lines_each_keep_the_stroke_that_crosses_the_other():
    upper, lower = written("mane", 100, 100), written("nona", 100, 190)
    tail = cv2.line(np.zeros((600, 800), np.uint8), (107, 95), (190, 148), 1, 3) > 0
    stem = cv2.line(np.zeros((600, 800), np.uint8), (107, 172), (185, 112), 1, 3) > 0
    page = page_of(line_round("a", upper | tail, 100, "mane"), line_round("b", lower | stem, 190))
    after = separate_words(scan(upper | tail | lower | stem), page, ["a0", "b0"])
    a, b = after.words
    assert (a.id, a.text, a.origin, b.origin) == ("a0", "mane", Origin.PERSON, Origin.PERSON)
    assert min(share(a, tail), share(a, upper), share(b, stem), share(b, lower)) > 0.95
    assert max(share(a, stem), share(b, tail)) < 0.4
    assert not [problem for problem in problems(after) if "outside" in problem.message]


def test_a_loose_outline_does_not_take_its_neighbours_letters():
    page = three_lines()
    image, (first, second, third) = scan_of(page), page.regions[0].lines[1].words
    loose = replace(first, boundary=first.box._replace(x1=170).corners)
    page = page_of(replace(page.regions[0].lines[1], words=(loose, second, third)))
    words = list(separate_words(image, page, ["b0"]).words)
    assert words[1].box.x1 < 140 and words[2:] == [second, third]


@pytest.mark.parametrize("ids", [["a0"], ["a0", "a1"]])
def test_blank_paper_is_refused(ids):
    with pytest.raises(EditError, match="ink"):
        separate_words(np.full((600, 800), 230, np.uint8), three_lines(), ids)


@pytest.mark.parametrize("backwards", [False, True])
def test_the_text_tells_which_of_several_equal_gaps_part_words(backwards):
    tokens = ["ad", "nonam", "e", "ona"]
    inks, x = [], 60
    for token in tokens:
        inks.append(written(token, x, 100))
        x = int(np.nonzero(inks[-1])[1].max()) + 4
    step, ink = -1 if backwards else 1, np.any(inks, axis=0)
    line = line_round("a", ink, 100, right_to_left=backwards)
    noted = replace(line.words[0], note="erased?")
    page = page_of(replace(line, text=" ".join(tokens[::step]), words=(noted,)))
    words = list(fit_words_to_text(scan(ink), page, "a").words)[::step]
    assert [word.text for word in words] == tokens
    assert min(map(share, words, inks)) > 0.95
    assert "".join(word.note for word in words) == "erased?"


@pytest.mark.parametrize("text", ["", "a " * 80])
def test_a_text_that_cannot_be_the_lines_is_refused(text):
    page = page_of(replace(next(three_lines().lines), text=text))
    with pytest.raises(EditError):
        fit_words_to_text(scan_of(page), page, "a")
