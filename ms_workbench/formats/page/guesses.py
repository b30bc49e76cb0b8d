"""Telling a recogniser's guess from text that a person has checked.

OCR4all, LAREX and Calamari keep checked text in the `TextEquiv` of index 0, and the recogniser's
at index 1. A guess is imported as a suggestion, and goes back into the archive as it came.
"""

import re

from lxml import etree

from ms_workbench.formats.markup import Node, child, detach
from ms_workbench.formats.page import extras
from ms_workbench.formats.page.carrying import GUESSED, first_text, readings
from ms_workbench.model.page import Element, Line, Origin

_TOOLS = re.compile("larex|ocr4all|calamari", re.IGNORECASE)


def mark_guesses(root: Node, *, is_done: bool) -> None:
    """Mark the regions, lines and words that have only a guess."""
    lines = list(root.iter("TextLine"))
    makers = " ".join(node.text or "" for node in root.iterfind("Metadata/Creator"))
    keeps_apart = bool(_TOOLS.search(makers)) or any(0 in _indices(line) for line in lines)
    for line in lines:
        is_guess = _was_guess(line) or (not is_done and _has_only_guess(line, keeps_apart))
        if is_guess:
            line.set(GUESSED, "")
        for word in line.findall("Word"):
            is_stale = 0 in _indices(line) and _has_only_guess(word, keeps_apart)
            if _was_guess(word) or is_stale or (is_guess and 0 not in _indices(word)):
                word.set(GUESSED, "")
    for region in root.iter("TextRegion"):
        # A region's text mostly repeats that of its lines.
        own = region.findall("TextLine")
        is_guess = any(GUESSED in line.attrib for line in own)
        if first_text(region) and (is_guess or _has_only_guess(region, keeps_apart)):
            region.set(GUESSED, "")


def _was_guess(node: Node) -> bool:
    """By our own archive, unless another editor has corrected it since."""
    return first_text(node) in extras.take(node, "guess", extras.string)


def _indices(node: Node) -> list[int]:
    stated = (reading.get("index", "").strip() for reading in node.findall("TextEquiv"))
    return [int(index) for index in stated if index.isdecimal()]


def _has_only_guess(node: Node, keeps_apart: bool) -> bool:
    filled = _filled(node)
    if not filled or any(reading.get("index", "0") == "0" for reading in filled):
        return False
    return keeps_apart or (len(filled) == 1 and _confidence(filled[0]) < 1)


def _filled(node: Node) -> list[Node]:
    return [reading for reading in readings(node) if reading.findtext("Unicode")]


def _confidence(reading: Node) -> float:
    return float(reading.get("conf", 1))


def take_guess(node: Node) -> tuple[str, float]:
    """The guess of a marked node and its confidence, which is 0 if unknown."""
    for reading in readings(node):
        if not reading.findtext("Unicode"):
            detach(reading)
    best = next(iter(readings(node)), None)
    return ("", 0) if best is None else (first_text(node), float(best.get("conf", 0)))


def put_text_beside_guess(node: Node, text: str) -> None:
    """For a marked node: checked text goes first, at index 0, and the guess stays behind it."""
    del node.attrib[GUESSED]
    guesses = readings(node)
    if text:
        for index, guess in enumerate(guesses, 1):
            guess.set("index", str(index))
        node.insert(0, checked := etree.Element("TextEquiv", index="0"))
        child(checked, "Unicode").text = text
    elif guesses:
        extras.put(node, "guess", first_text(node))


def is_unchecked(line: Line) -> bool:
    """Whether its text is still as imported, with a recogniser's confidence of less than 1.

    That may be a guess, but editors also leave the confidence on text that was corrected.
    """

    def has_confidence(element: Element, text: str) -> bool:
        if element.origin is not Origin.IMPORTED or 'conf="' not in element.carried:
            return False
        node = etree.fromstring(element.carried)
        best = next(iter(readings(node)), None)
        if best is None or first_text(node) != text or GUESSED in node.attrib:
            return False
        return best.get("index") != "0" and _confidence(best) < 1

    if not line.text or line.origin is not Origin.IMPORTED:
        return False
    return has_confidence(line, line.text) or any(has_confidence(w, w.text) for w in line.words)
