"""Separates words that touch or overlap, and divides a line into the words of its text."""

import math
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import cv2
import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.errors import EditError
from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.letter_metrics import slant_of
from ms_workbench.layout.words.tracing import Labels
from ms_workbench.layout.words.word_ink import HEIGHT, NeighbouringWords, Patch, own_outlines
from ms_workbench.model.edits.cutting import Stroke, cut_words
from ms_workbench.model.edits.placing import around_words, put_line
from ms_workbench.model.edits.regrouping import labelled_anew
from ms_workbench.model.geometry import as_points
from ms_workbench.model.page import Element, Line, Origin, Page, Word
from ms_workbench.model.tree import find, find_all, line_of, put

_WIDTHS = dict.fromkeys("mwæœω", 1.5) | dict.fromkeys("fijlrstſι", 0.7)  # of a usual letter's
_INK_COST = 25.0  # of cutting through solid ink, against a word of unlikely length
_MOST_PLACES = 800
_TOO_LITTLE = "There is too little ink here for so many words."


class _Division(NamedTuple):
    seeds: Labels
    """Numbered from the left."""
    cuts: list[Stroke]


def separate_words(image: Image, page: Page, ids: Sequence[str]) -> Page:
    """One word is split in two at the likeliest place. Several share out their ink."""
    words = find_all(page, ids, Word)
    line = line_of(page, words[0].id)
    patch = Patch.around(image, line, words)
    neighbours = NeighbouringWords.of(patch, page, words)
    if len(words) == 1:
        parts, step = words[0].text.split(), -1 if line.right_to_left else 1
        known = parts[::step] if len(parts) == 2 else None
        seeds, (cut,) = _divide(patch, words[0], line, neighbours, known)
        page, place = cut_words(page, cut, words[0].id), line.words.index(words[0])
        words = list(find(page, line.id, Line).words[place : place + 2])[::step]
    else:
        cores = np.array([patch.core(word, line_of(page, word.id)) for word in words])
        seeds = np.where(cores.sum(0) == 1, cores.argmax(0) + 1, 0).astype(np.int32)
    outlines = own_outlines(patch, page, seeds, [patch.inside(w) for w in words], neighbours)
    for word, outline in zip(words, outlines, strict=True):
        page = put(page, replace(word, boundary=outline, origin=Origin.PERSON))
        page = put_line(page, around_words(line_of(page, word.id)))
    return page


def fit_words_to_text(image: Image, page: Page, line_id: str) -> Page:
    """One labelled word for each word of the line's text, in place of the words that it has."""
    line = find(page, line_id, Line)
    tokens, step = line.text.split(), -1 if line.right_to_left else 1
    if not tokens:
        raise EditError("Type the line's text first: its words are then found from it.")
    patch = Patch.around(image, line, [line])
    neighbours = NeighbouringWords.of(patch, page, line.words)
    seeds, _ = _divide(patch, line, line, neighbours, tokens[::step])
    outlines = own_outlines(patch, page, seeds, [patch.inside(line)] * len(tokens), neighbours)
    return put_line(page, around_words(labelled_anew(line, outlines[::step])))


def _divide(
    patch: Patch,
    element: Element,
    line: Line,
    neighbours: NeighbouringWords,
    tokens: list[str] | None,
) -> _Division:
    """Cut along the slant where the ink is thinnest: into the tokens, or else in two."""
    core = patch.core(element, line, 0.8)  # with the arches, or an m would look like three words
    taken = cv2.dilate(neighbours.cores.view(np.uint8), np.ones((HEIGHT // 3, 3), np.uint8)) > 0
    ys, xs = np.nonzero(core & ~taken if taken[core].sum() < core.sum() / 2 else core)
    if len(xs) < 20 or len(np.unique(xs)) < 8 * len(tokens or "ab"):
        raise EditError(_TOO_LITTLE)
    shear = math.tan(math.radians(slant_of([patch.ink & patch.inside(element)])))
    upright = xs + shear * (ys - ys.mean())
    profile = np.bincount((upright - upright.min()).astype(int)).astype(float)
    solid = min(np.ptp(ys) + 1, 1.5 * np.quantile(profile[profile > 0], 0.95))
    # Broad as well as fine, so that the widest of several blanks wins.
    cost = (
        scipy.ndimage.gaussian_filter1d(profile, 1.5)
        + scipy.ndimage.gaussian_filter1d(profile, 0.3 * solid)
    ) / solid
    places = _spaces(profile, cost, tokens) if tokens else [_thinnest(cost)]
    at = upright.min() + np.array(places) + 0.5

    seeds = np.zeros(patch.ink.shape, np.int32)
    clear = np.abs(upright[:, None] - at).min(1, initial=np.inf) > 2
    seeds[ys, xs] = (np.searchsorted(at, upright) + 1) * clear
    reach = np.outer([-1, 1], [-shear, 1]) * len(seeds)
    ends = (as_points(patch.on_page(np.add(reach, (x, ys.mean())))) for x in at)
    return _Division(seeds, [(top, bottom) for top, bottom in ends])


def _thinnest(cost: NDArray[np.float64]) -> int:
    off = np.abs(np.linspace(-0.5, 0.5, len(cost)))
    return int(np.where(off < 0.42, cost + 0.5 * off**2, np.inf).argmin())


def _width(token: str) -> float:
    def of(character: str) -> float:
        kind = unicodedata.category(character)
        if kind[0] in "MP":
            return 0.5 * (kind[0] == "P")
        return 1.5 if kind == "Lu" else _WIDTHS.get(character, 1)

    return max(sum(map(of, unicodedata.normalize("NFD", token))), 0.5)


def _spaces(profile: NDArray, cost: NDArray, tokens: Sequence[str]) -> list[int]:
    """The cuts that cross least ink and leave each word about as long as its letters."""
    places = np.unique(np.linspace(0, len(cost) - 1, _MOST_PLACES).astype(int))
    # Blanks count for little, since they vary more than letters do.
    written = np.where(profile > 0, 1, 0.1).cumsum()[places]
    widths = np.array([_width(token) for token in tokens])
    letters = (written - written[:, None]) * widths.sum() / np.ptp(written)
    inked = (profile > 0).cumsum()[places]
    empty = inked - inked[:, None] < 6
    best, before = np.where(places == 0, 0, np.inf), []
    for width in widths:
        total = np.where(empty, np.inf, best[:, None] + (letters - width) ** 2 / (0.3 * width))
        before.append(total.argmin(0))
        best = total.min(0) + _INK_COST * cost[places]
    if np.isinf(best[-1]):
        raise EditError(_TOO_LITTLE)
    cuts = [len(places) - 1]
    for came_from in before[:0:-1]:
        cuts.append(came_from[cuts[-1]])
    return places[cuts[:0:-1]].tolist()
