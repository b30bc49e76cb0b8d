"""Merging two versions of a page's lines: their outlines, text, words and other fields."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from ms_workbench.model.edits.text import in_step, labels
from ms_workbench.model.ids import new_id
from ms_workbench.model.merging.choices import Chooser, Subject, Versions, with_blank_bases
from ms_workbench.model.merging.matching import shared_areas
from ms_workbench.model.page import Line, Word, is_automatic

_SAME_INK = 0.7  # the share of its width that a line or word keeps when it is only adjusted


def said(line: Line) -> str:
    words = " ".join(word.text or "_" for word in line.words)
    return line.text or (words if words.strip("_ ") else "(no text)")


def merge_lines(
    chooser: Chooser,
    lines: Versions[Mapping[str, Line]],
    subject_of: Callable[[str, Line], Subject],
) -> dict[str, Line]:
    """The lines that remain, by id."""
    kept: dict[str, Line] = {}
    for name in lines.mine:
        mine, theirs = lines.mine.get(name), lines.theirs.get(name)
        if mine and theirs and mine != theirs and not _same_ink(mine, theirs):
            pieces = _pieces(lines, name)
            subject = subject_of(name, mine).part("extent", "its extent and text")
            work = pieces.map(lambda own: [(x.boundary, x.text, _words_of(x)) for x in own])
            by_people = all(
                any(not is_automatic(x) for x in own) for own in (pieces.mine, pieces.theirs)
            )
            if subject.key in chooser.disputed or (work.clash and by_people):
                chosen = chooser.ask(subject, pieces, lambda own: " / ".join(map(said, own)))
                kept |= {line.id: line for line in chosen}
                lines = _without(lines, {line.id for line in (*pieces.mine, *pieces.theirs)})
    kept |= chooser.members(lines, subject_of, partial(_merge_line, chooser), said)
    return _with_unique_words(kept)


def _pieces(lines: Versions[Mapping[str, Line]], name: str) -> Versions[list[Line]]:
    """A line that one side has cut or joined, with the lines cut from it or joined to it.

    They are one matter for a choice, since the text of one side does not fit the other's pieces.
    """
    ids = {name}
    for own, other in ((lines.mine, lines.theirs), (lines.theirs, lines.mine)):
        alone = [line for line in own.values() if line.id not in other]
        shared, area, _ = shared_areas(alone, [other[name]])
        ids.update(x.id for x, share in zip(alone, shared / area, strict=True) if share > _SAME_INK)
    return lines.map(lambda own: [line for line in own.values() if line.id in ids])


def _words_of(line: Line) -> list[tuple[object, ...]]:
    return [(word.boundary, word.text, word.tags, word.note) for word in line.words]


def _without(lines: Versions[Mapping[str, Line]], ids: set[str]) -> Versions[Mapping[str, Line]]:
    return lines.map(lambda own: {name: line for name, line in own.items() if name not in ids})


def _with_unique_words(lines: dict[str, Line]) -> dict[str, Line]:
    """A word that one side moved to another line can be in both, once conflicts are decided."""
    seen: set[str] = set()
    for name, line in lines.items():
        if not seen.isdisjoint(word.id for word in line.words):
            words = (replace(w, id=new_id()) if w.id in seen else w for w in line.words)
            lines[name] = replace(line, words=tuple(words))
        seen.update(word.id for word in line.words)
    return lines


def _merge_line(chooser: Chooser, subject: Subject, versions: Versions[Any]) -> Line:
    line: Versions[Line] = with_blank_bases(versions)
    merged = chooser.element(subject, line, "type", "right_to_left")
    outline = line.map(lambda v: (v.boundary, v.baseline))
    boundary, baseline = chooser.value(subject.part("outline"), outline, lambda _: "The outline")
    hand = line.map(lambda v: (v.hand, v.hand_predicted))
    if hand.clash and (line.mine.hand_predicted or line.theirs.hand_predicted):
        name, predicted = hand.mine if line.theirs.hand_predicted else hand.theirs
    else:
        name, predicted = chooser.value(subject.part("hand"), hand, lambda v: v[0] or "(none)")
    text, words = _text_and_words(chooser, subject, line)
    merged = replace(
        merged,
        boundary=boundary,
        baseline=baseline,
        hand=name,
        hand_predicted=predicted,
        text=text,
        words=tuple(words[::-1] if merged.right_to_left else words),
        readings=line.of("readings").newer,
    )
    is_mixed = (text, labels(merged)) not in [(v.text, labels(v)) for v in (line.mine, line.theirs)]
    return in_step(merged) if is_mixed else merged


def _same_ink(a: Line | Word, b: Line | Word) -> bool:
    """Measured along the longer side, since cutting and joining change that one."""
    first, second = a.box, b.box
    axis = 0 if max(first.width, second.width) >= max(first.height, second.height) else 1
    starts, ends = (first[axis], second[axis]), (first[axis + 2], second[axis + 2])
    return min(ends) - max(starts) >= _SAME_INK * (max(ends) - min(starts))


def _left_to_right(line: Line) -> dict[str, Word]:
    return {word.id: word for word in (line.words[::-1] if line.right_to_left else line.words)}


def _text_and_words(
    chooser: Chooser, subject: Subject, line: Versions[Line]
) -> tuple[str, list[Word]]:
    """The words run from left to right. The text and the labels are one matter for a choice."""
    words = line.map(_left_to_right)
    outlined, is_whole = _outlined_side(chooser, subject, line)
    pairs = {
        name: with_blank_bases(_word(words, name))
        for name in words.mine
        if name in words.theirs and _same_ink(words.mine[name], words.theirs[name])
    }
    about_text, texts = subject.part("text", ""), line.of("text")
    parts = [texts, *(pair.of("text") for pair in pairs.values())]
    chosen = None
    if any(chooser.is_conflict(about_text, part) for part in parts):
        chosen = chooser.ask(about_text, line, said)
    merged = []
    for name, word in _left_to_right(outlined).items():
        if (pair := pairs.get(name)) and pair.mine != pair.theirs and not is_whole:
            about_word = subject.part(name, f"word {list(words.mine).index(name) + 1}")
            word = replace(
                chooser.element(about_word, pair, "production"),
                boundary=word.boundary,
                text=_left_to_right(chosen)[name].text if chosen else pair.of("text").newer,
                readings=pair.of("readings").newer,
            )
        merged.append(word)
    return chosen.text if chosen else texts.newer, merged


def _word(words: Versions[dict[str, Word]], name: str) -> Versions[Word | None]:
    return words.map(lambda own: own.get(name))


def _outlined_side(chooser: Chooser, subject: Subject, line: Versions[Line]) -> tuple[Line, bool]:
    """The side whose words' outlines are kept, and whether its words are then kept as they are."""
    about_words = subject.part("words", "its words")
    outlines = line.map(lambda v: [(w.id, w.boundary) for w in _left_to_right(v).values()])
    kept, other = (line.mine, line.theirs)[:: 1 if outlines.mine_changed else -1]
    is_conflict = chooser.is_conflict(about_words, outlines)
    if outlines.clash and about_words.key not in chooser.disputed:
        for first, second in ((line.mine, line.theirs), (line.theirs, line.mine)):
            if second.words and all(map(is_automatic, second.words)):
                kept, other, is_conflict = first, second, False
                break
    if is_conflict or _loses_work(other, kept, line):
        return chooser.ask(about_words, line, _words_said), True
    return kept, False


def _words_said(line: Line) -> str:
    return " | ".join(word.text or "_" for word in line.words) or "(no words)"


def _loses_work(side: Line, kept: Line, line: Versions[Line]) -> bool:
    """Whether that side worked on a word which the other has cut, joined or deleted."""

    def work(word: Word | None) -> tuple[object, ...]:
        # A label that the line's text holds too is not lost with its word.
        return (word.tags, word.note, "" if side.text else word.text) if word else ((), "", "")

    remaining, bases = _left_to_right(kept), [_left_to_right(base) for base in line.bases]
    return any(
        work(word) != work(base.get(word.id))
        for word in side.words
        if word.id not in remaining or not _same_ink(word, remaining[word.id])
        for base in bases
    )
