"""Transcription, with a line's text and its words' labels kept in step."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import TypeVar

from ms_workbench.model.markup.changes import TextChange, applied, changes_between
from ms_workbench.model.markup.following import follow
from ms_workbench.model.page import Line, Origin, Page, Word
from ms_workbench.model.readings import Reading, with_readings
from ms_workbench.model.tree import by_hand, find, find_all, line_of, put
from ms_workbench.text.bidi import reads_right_to_left
from ms_workbench.text.graphemes import all_marks

Written = TypeVar("Written", Line, Word)


def labels(line: Line) -> list[str]:
    return [word.text for word in line.words]


def tokens_of(page: Page) -> list[str]:
    """Its transcribed words, whether they are outlined or not."""
    return [
        token
        for line in page.lines
        for token in line.text.split() or [word.text for word in line.words if word.text]
    ]


def unsuggested(part: Written) -> Written:
    return replace(part, readings=())


def with_reading(part: Written, reading: Reading) -> Written:
    """It replaces the reading of the same source. An empty text removes that."""
    return replace(part, readings=with_readings(part.readings, [reading]))


def _expected(line: Line) -> list[str]:
    return [word.text or word.suggestion for word in line.words]


def _labelled(line: Line, texts: Iterable[str]) -> Line:
    words = tuple(
        word if text == word.text else by_hand(unsuggested(word), text=text)
        for word, text in zip(line.words, texts, strict=True)
    )
    return replace(line, words=words)


def _pairs(old: Sequence[str], new: Sequence[str], *, changed: bool = False) -> dict[int, int]:
    """Where each item of `old` is in `new`. With `changed`, also items replaced one for one."""
    return {
        a + offset: b + offset
        for kind, a, a_end, b, b_end in SequenceMatcher(None, old, new, False).get_opcodes()
        if kind == "equal" or (changed and a_end - a == b_end - b)
        for offset in range(a_end - a)
    }


def in_step(line: Line) -> Line:
    """Fill whichever of the text and the labels the other one settles."""
    tokens, known = line.text.split(), labels(line)
    if not tokens and known and all(known):
        return replace(unsuggested(line), text=" ".join(known))
    if len(tokens) == len(known) and all(k in ("", t) for k, t in zip(known, tokens, strict=True)):
        return _labelled(line, tokens)
    return line


def directed(line: Line, right_to_left: bool) -> Line:
    if line.right_to_left == right_to_left:
        return line
    return by_hand(line, right_to_left=right_to_left, words=line.words[::-1])


def transcribe(page: Page, line_id: str, text: str, before: Line | None = None) -> Page:
    """Set a line's text. Its words take it as labels when there is one word for each.

    `before` is the line when typing began, so that half-typed text leaves no trace in the labels.
    """
    line = find(page, line_id, Line)
    if before and _outlines(before) == _outlines(line):
        line = replace(_as_before(line, before), words=before.words)
        line = replace(line, right_to_left=before.right_to_left)
    return put(page, _transcribed(line, text))


def change_text(
    page: Page, line_id: str, changes: Sequence[TextChange], before: Line | None = None
) -> Page:
    """As `transcribe`, where the very characters that changed are known, as they are in typing."""
    text = applied(find(page, line_id, Line).text, changes)
    return _put_changed(page, find(transcribe(page, line_id, text, before), line_id, Line), changes)


def _put_changed(page: Page, line: Line, changes: Sequence[TextChange]) -> Page:
    marks = follow(page, [find(page, line.id, Line)], [line], changes)
    return replace(put(page, line), spans=marks.spans, glyphs=marks.glyphs)


def _as_before(line: Line, before: Line) -> Line:
    return replace(line, text=before.text, readings=before.readings)


def accept_line(line: Line) -> Line:
    """Its suggestion becomes its text, and so do those of its words that agree with it."""
    turned = _turned_for(line, line.suggestion)
    if not any(word.suggestion for word in line.words):
        return _transcribed(line, line.suggestion)
    # Equal numbers of words and outlines may hide one word cut in two and another two joined.
    expected = _expected(turned)
    agreed = _pairs(expected, line.suggestion.split())
    texts = [expected[n] if n in agreed else word.text for n, word in enumerate(turned.words)]
    return by_hand(unsuggested(_labelled(turned, texts)), text=line.suggestion)


def _outlines(line: Line) -> set[Word]:
    """Its words, but for what typing changes."""
    return {replace(unsuggested(word), text="", origin=Origin.PERSON) for word in line.words}


def _turned_for(line: Line, text: str) -> Line:
    # Only a turn of script sets the direction, so that a person's own choice stands.
    backwards = reads_right_to_left(text)
    if backwards is not None and backwards != bool(reads_right_to_left(line.text)):
        return directed(line, backwards)
    return line


def _transcribed(line: Line, text: str) -> Line:
    line = _turned_for(unsuggested(line) if text else line, text)
    old, new = line.text.split(), text.split()
    if len(new) == len(line.words):
        texts = new
    else:
        in_old, in_new = _pairs(labels(line), old), _pairs(old, new, changed=True)
        texts = labels(line)
        for word, token in in_old.items():
            texts[word] = new[in_new[token]] if token in in_new else ""
    return by_hand(_labelled(line, texts), text=text)


def relabelled(line: Line, words: Sequence[Word]) -> Line:
    """The line with other words, its text following where it held the old words' labels."""
    tokens = line.text.split()
    whole = bool(tokens) and " ".join(labels(line)).split() == tokens
    changed = replace(line, words=tuple(words))
    if whole and all(labels(changed)):
        return replace(changed, text=" ".join(labels(changed)))
    return in_step(changed)


def label_word(page: Page, word_id: str, text: str, before: Line | None = None) -> Page:
    """Set a word's label. `before` is its line when typing began, as in `transcribe`."""
    line = line_of(page, word_id)
    shown = line
    if before and [w.id for w in before.words] == [w.id for w in line.words]:
        line, shown = _as_before(_labelled(line, labels(before)), before), before
    place = [word.id for word in line.words].index(word_id)
    guessed = line.suggestion.split()
    if text.strip() and (at := _pairs(_expected(shown), guessed).get(place)) is not None:
        guessed[at] = text.strip()
        line = with_reading(line, replace(line.readings[0], text=" ".join(guessed)))
    tokens, texts = line.text.split(), labels(line)
    token = _pairs(texts, tokens).get(place)
    whole = bool(tokens) and " ".join(texts).split() == tokens
    texts[place] = text = text.strip()
    line = _labelled(line, texts)
    if whole:
        # With a label missing, the text would no longer be the whole line's, so it stays.
        return put(page, replace(line, text=" ".join(texts)) if text else line)
    if token is not None and text:
        tokens[token] = text
        line = replace(line, text=" ".join(tokens))
    return put(page, in_step(line) if text else line)


def set_direction(page: Page, line_ids: Iterable[str], right_to_left: bool) -> Page:
    for line in find_all(page, line_ids, Line):
        if line.right_to_left != right_to_left:
            turned = directed(line, right_to_left)
            whole = labels(line) == line.text.split()
            page = put(page, _labelled(turned, labels(line)) if whole else turned)
    return page


def pattern_for(wanted: str, *, match_case: bool, whole_words: bool) -> re.Pattern[str]:
    """Matches the text as typed, with its accents composed or not."""
    spellings = {wanted, *(unicodedata.normalize(form, wanted) for form in ("NFC", "NFD"))}
    marks = "\u0300-\u036f\u1ab0-\u1aff\u1dc0-\u1dff\u3099\u309a"
    pattern = f"(?:{'|'.join(map(re.escape, sorted(spellings)))})(?![{marks}])"
    if whole_words:
        letter = f"[\\w{all_marks()}\ue000-\uf8ff]"  # MUFI letters lie in the private use area
        pattern = f"(?<!{letter}){pattern}(?!{letter})"
    return re.compile(pattern, 0 if match_case else re.IGNORECASE)


def occurrences(line: Line, pattern: re.Pattern[str]) -> int:
    return len(pattern.findall(line.text)) or sum(len(pattern.findall(t)) for t in labels(line))


def replace_text(
    page: Page,
    pattern: re.Pattern[str],
    replacement: str | Callable[[re.Match[str]], str],
    line_ids: Iterable[str],
) -> Page:
    """A string replaces each match as it is; a function gives the replacement for a match."""

    def substitute_one(found: re.Match[str]) -> str:
        return replacement if isinstance(replacement, str) else replacement(found)

    def substitute(text: str) -> str:
        return pattern.sub(substitute_one, text)

    for line in find_all(page, line_ids, Line):
        if line.text.split() == labels(line):
            changed = _transcribed(line, substitute(line.text))
        else:
            changed = _labelled(line, map(substitute, labels(line)))
            changed = by_hand(changed, text=substitute(line.text))
        changes = [
            TextChange(found.start() + start, found.start() + end, text)
            for found in pattern.finditer(line.text)
            for start, end, text in changes_between(found[0], substitute_one(found))
        ]
        page = _put_changed(page, changed, changes)
    return page


def context(line: Line, word: Word) -> tuple[str, str, str]:
    """The text before a word, its own, and the text after it, as far as they are known."""
    place, texts, tokens = line.words.index(word), labels(line), line.text.split()
    if (token := _pairs(texts, tokens).get(place)) is not None:
        place, texts = token, tokens
    before, after = (
        " ".join(text or "…" for text in part) if any(part) else ""
        for part in (texts[:place], texts[place + 1 :])
    )
    return before, word.text, after
