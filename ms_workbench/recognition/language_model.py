"""Character n-grams with interpolated Kneser-Ney smoothing (Chen and Goodman, 1999).

They are over text as a recogniser meets it: see `codec.decomposed`. An n-gram is known by a hash.
"""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.bundled import resource
from ms_workbench.imaging.compiled import compiled
from ms_workbench.recognition.codec import decomposed

ORDER = 7
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_KEY_SHIFT = np.uint64(32)
_DISCOUNT = 0.85
_UNSEEN = 1 / 300  # the probability of a character about which nothing is known
# A taught recogniser may tell these forms apart. To the language they are the same.
_FORMS = str.maketrans("ſꝛꝺϲ¬⸗_’\u0304", "srdσ---'\u0303")

Table = NDArray[np.float32]
Hashes = NDArray[np.uint64]
"""Of the last 0, 1, 2 ... characters of a text."""


class LanguageModel(NamedTuple):
    """p(c | context) = share(context + c) + rest(context) * p(c | a shorter context)."""

    table: Table
    """A hash table, with a row for each key: the key's bits, its share and its rest."""

    @classmethod
    def holding(cls, keys: NDArray[np.uint32], shares: NDArray, rests: NDArray) -> "LanguageModel":
        """For sorted keys. Each stands in its own row, or in the first free one after that."""
        buckets, ranks = keys.astype(np.int64) * 2 * len(keys) >> 32, np.arange(len(keys))
        rows = np.maximum.accumulate(buckets - ranks) + ranks
        table = np.zeros((3 * len(keys), 3), np.float32)
        table.view(np.uint32)[rows, 0], table[rows, 1], table[rows, 2] = keys, shares, rests
        return cls(table)

    @classmethod
    def of(cls, lines: Iterable[str], most: int = 2_000_000) -> "LanguageModel":
        """Keeps about the `most` commonest n-grams."""
        codes = code_points(" " * ORDER + " ".join(map(decomposed, lines)) + " ")
        hashes = [np.ones(len(codes), np.uint64)]
        for _ in range(ORDER):
            hashes.append((np.roll(hashes[-1], 1) + codes) * _MULTIPLIER)
        grams = [np.unique(own, return_index=True, return_counts=True) for own in hashes]
        counts = np.sort(np.concatenate([count for *_, count in grams]))
        rarest = counts[-most] if len(counts) > most else 0
        shares, rests = [np.ones(1)], list[NDArray]()
        for n in range(1, ORDER + 1):
            keys, places, weights = grams[n]
            if n < ORDER:  # a shorter n-gram counts once for each character that it follows
                weights = np.bincount(np.searchsorted(keys, hashes[n][grams[n + 1][1]]))
            contexts = np.searchsorted(grams[n - 1][0], hashes[n - 1][places - 1])
            totals = np.bincount(contexts, weights)[contexts]
            shares.append((weights - _DISCOUNT) / totals * (grams[n][2] > rarest))
            rests.append(1 - np.bincount(contexts, shares[-1], len(grams[n - 1][0])))
        rests.append(np.ones(len(shares[-1])))
        all_keys = (np.concatenate([own[0] for own in grams]) >> _KEY_SHIFT).astype(np.uint32)
        share, rest = (np.concatenate(own).astype(np.float32) for own in (shares, rests))
        kept = np.flatnonzero(share)
        kept = kept[np.unique(all_keys[kept], return_index=True)[1]]
        return cls.holding(all_keys[kept], share[kept], rest[kept])

    def cost(self, text: str) -> float:
        """In nats a character, for text that is decomposed already."""
        return _total_cost(self.table, code_points(text), hashes_of(" ")) / max(len(text), 1)

    def packed(self) -> NDArray[np.uint8]:
        """Six rows of bytes, which compress well: four for steps between keys, one a logarithm."""
        rows = self.table[self.table[:, 1] > 0]
        steps = (
            np.diff(rows.view(np.uint32)[:, 0], prepend=np.uint32(0)).astype("<u4").view(np.uint8)
        )
        levels = (-12 * np.log(rows[:, 1:].T.clip(1e-9, 1))).round()
        return np.vstack([steps.reshape(-1, 4).T, levels.astype(np.uint8)])

    @classmethod
    def unpacked(cls, rows: NDArray[np.uint8]) -> "LanguageModel":
        keys = rows[:4].T.copy().view("<u4").ravel().cumsum(dtype=np.uint32)
        return cls.holding(keys, *np.exp(rows[4:] / np.float32(-12)))


@cache
def shipped_languages() -> dict[str, str]:
    """The script of each language that has a model, by its ISO 639-3 code."""
    with np.load(resource("models/languages.npz")) as file:
        return dict(name.split("-") for name in file.files)


@cache
def shipped_model(language: str) -> LanguageModel:
    with np.load(resource("models/languages.npz")) as file:
        return LanguageModel.unpacked(file[f"{language}-{shipped_languages()[language]}"])


def code_points(text: str) -> NDArray[np.uint64]:
    return np.array([*map(ord, text.translate(_FORMS))], np.uint64)


def hashes_of(text: str) -> Hashes:
    hashes = np.zeros(ORDER, np.uint64)
    hashes[0] = 1
    for code in code_points(text[-ORDER:]):
        hashes[1:] = (hashes[:-1] + code) * _MULTIPLIER
    return hashes


@compiled
def advance(hashes: Hashes, code: np.uint64) -> None:
    """Appends a character, in place."""
    for n in range(ORDER - 1, 0, -1):
        hashes[n] = (hashes[n - 1] + code) * _MULTIPLIER


@compiled
def probability(table: Table, hashes: Hashes, code: np.uint64) -> float:
    keys, found = table.view(np.uint32), _UNSEEN
    buckets = np.uint64(len(table) // 3 * 2)
    for step in range(2 * ORDER):  # each context, and then the context with the character
        hashed = (hashes[step // 2] + code) * _MULTIPLIER if step % 2 else hashes[step // 2]
        key = hashed >> _KEY_SHIFT
        row = np.intp(key * buckets >> _KEY_SHIFT)
        while table[row, 1] and keys[row, 0] < key:
            row += 1
        if keys[row, 0] == key:
            found = found + table[row, 1] if step % 2 else found * table[row, 2]
        elif not step % 2:
            break
    return found


@compiled
def _total_cost(table: Table, codes: NDArray[np.uint64], hashes: Hashes) -> float:
    total = 0.0
    for code in codes:
        total -= np.log(probability(table, hashes, code))
        advance(hashes, code)
    return total
