"""Giving lines another division into words, round the words that somebody has worked on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ms_workbench.model.edits.placing import reading_axis, with_words
from ms_workbench.model.geometry import Points, extent, middle
from ms_workbench.model.page import Line, Origin, Page, Word
from ms_workbench.model.tree import put

_SAME = 0.9  # the share of their joint length that two outlines of one word have in common


def is_worked_on(word: Word) -> bool:
    return word.origin is not Origin.AUTOMATIC or bool(word.text)


def regrouped(line: Line, offered: Sequence[Word], *, sparing: bool = True) -> list[Word]:
    """The words that a line would have. One that stays as it was keeps its id, label and notes."""
    axis = reading_axis(line)
    spans = {word.id: extent(word.boundary, axis) for word in (*line.words, *offered)}

    def lengths(a: Word, b: Word) -> tuple[float, float, float]:
        """What two words share along the line, the shorter of them, and both together."""
        (a0, a1), (b0, b1) = spans[a.id], spans[b.id]
        return min(a1, b1) - max(a0, b0), min(a1 - a0, b1 - b0), max(a1, b1) - min(a0, b0)

    def clashes(word: Word, others: Sequence[Word]) -> bool:
        return any(shared > 0.5 * less for shared, less, _ in (lengths(word, o) for o in others))

    words = [word for word in line.words if sparing and is_worked_on(word)]
    for word in [word for word in offered if not clashes(word, words)]:
        old = max(line.words, key=lambda old: lengths(word, old)[0], default=None)
        shared, _, both = lengths(word, old) if old else (0, 0, 0)
        if old and shared >= _SAME * both and old not in words:
            words.append(old)
        elif old and shared > 0:
            words.append(replace(word, production=old.production))
        else:
            words.append(word)
    # Where an offered word was refused, the ink beside the spared one keeps its old outlines.
    return words + [old for old in line.words if old not in words and not clashes(old, words)]


def regroup(page: Page, offered: Mapping[str, Sequence[Word]], *, sparing: bool = True) -> Page:
    """`offered` holds words by line id. The lines' own text is never lost."""
    lines = []
    for line in page.lines:
        if line.id in offered:
            words = regrouped(line, offered[line.id], sparing=sparing)
            if set(words) != set(line.words):
                lines.append(with_words(line, words))
    return put(page, *lines)


def labelled_anew(line: Line, outlines: Sequence[Points]) -> Line:
    """The line with an outline for each word of its text. Tags and notes go to the nearest."""
    axis = reading_axis(line)
    words = [
        Word(boundary=outline, text=token, origin=Origin.PERSON)
        for outline, token in zip(outlines, line.text.split(), strict=True)
    ]
    for old in line.words:
        apart = [abs(middle(w.boundary, axis) - middle(old.boundary, axis)) for w in words]
        heir = words[place := apart.index(min(apart))]
        words[place] = replace(
            heir,
            tags=tuple(dict.fromkeys(heir.tags + old.tags)),
            note="\n".join(filter(None, (heir.note, old.note))),
        )
    return replace(line, words=tuple(words))
