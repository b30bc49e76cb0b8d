"""CTC prefix beam search under a character language model (Hannun and others, 2014)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.compiled import compiled
from ms_workbench.recognition.codec import Codec
from ms_workbench.recognition.ctc import Classes, Probabilities
from ms_workbench.recognition.language_model import (
    ORDER,
    Hashes,
    Table,
    advance,
    code_points,
    hashes_of,
    probability,
)

_BEAM = 16
_FAINTEST = 0.002  # of the likeliest class of a frame, for a class to be tried there
_HOPELESS = 9.0  # nats behind the leader
_SPACE = np.uint64(ord(" "))


class Languages(NamedTuple):
    """What is known of the language: a shipped model, and one of the project's own text."""

    general: Table
    own: Table
    own_share: float
    weight: float
    """Of the language's log probability, against the recogniser's."""
    bonus: float
    """For each character, without which the language model would favour leaving some out."""


class Hypothesis(NamedTuple):
    """One way to read some frames."""

    classes: Classes
    frames: Classes
    """Where each class begins."""
    visual: float
    """The log probability that the recogniser alone gives it."""
    score: float
    language: float
    """The language model's weighted log probability, for each character."""


class Decoder:
    """Finds the likeliest texts in a recogniser's probabilities."""

    def __init__(self, codec: Codec, languages: Languages) -> None:
        self.codec, self.languages = codec, languages
        self._codes = code_points("".join(codec.labels))
        self._starts = np.cumsum([0, *map(len, codec.labels)])

    def best(self, probabilities: Probabilities, before: str = " ") -> list[Hypothesis]:
        """One or more, the likeliest first. `before` is the decomposed text to their left."""
        tried = probabilities >= _FAINTEST * probabilities.max(1, keepdims=True)
        frames, classes = np.nonzero(tried[:, 1:])
        firsts = np.searchsorted(frames, np.arange(len(probabilities) + 1))
        trail, ends, visual, scores = _search(
            np.ascontiguousarray(probabilities, np.float32),
            np.ascontiguousarray(classes + 1),
            firsts,
            self._codes,
            self._starts,
            self.languages,
            hashes_of(before),
        )
        found = []
        for n in np.argsort(-scores, kind="stable").tolist():
            path, node = [], ends[n]
            while node:
                path.append(node)
                node = trail[node, 0]
            steps = trail[path[::-1]]
            language = (scores[n] - visual[n]) / (len(path) + 1) - self.languages.bonus
            found.append(Hypothesis(steps[:, 1], steps[:, 2], visual[n], scores[n], language))
        return found


@compiled
def _language_score(languages: Languages, hashes: Hashes, code: np.uint64) -> float:
    mixed = (1 - languages.own_share) * probability(languages.general, hashes, code)
    if languages.own_share:
        mixed += languages.own_share * probability(languages.own, hashes, code)
    # The floor leaves room for names, and for signs that the language's texts happen to lack.
    return languages.weight * np.log(mixed + 3e-4) + languages.bonus


@compiled
def _search(
    probabilities: Probabilities,
    tried: Classes,
    firsts: Classes,
    codes: NDArray[np.uint64],
    starts: Classes,
    languages: Languages,
    before: Hashes,
) -> tuple[Classes, Classes, NDArray[np.float64], NDArray[np.float64]]:
    """A trail of (parent, class, frame); and each survivor's last node and its two scores."""
    room = _BEAM * (probabilities.shape[1] + 1)
    trail, nodes = np.zeros((_BEAM * len(probabilities) + 1, 3), np.intp), 1
    # A row a prefix: the probability of its ending in a blank, or not, and its language score.
    state, new_state = np.zeros((_BEAM, 3)), np.empty((room, 3))
    hashes, new_hashes = np.zeros((_BEAM, ORDER), np.uint64), np.empty((room, ORDER), np.uint64)
    # Its last node; and a hash of all its classes, since equal prefixes may have other nodes.
    names, new_names = np.zeros((_BEAM, 2), np.int64), np.empty((room, 3), np.int64)
    scores, size, scale = np.empty(room), 1, 0.0
    state[0, 0] = 1
    for n in range(ORDER):
        hashes[0, n] = before[n]
    for frame in range(len(probabilities)):
        row, count = probabilities[frame], size
        for b in range(size):
            last = trail[names[b, 0], 1]
            new_state[b, 0] = (state[b, 0] + state[b, 1]) * row[0]
            new_state[b, 1], new_state[b, 2] = state[b, 1] * row[last], state[b, 2]
            new_names[b, 0], new_names[b, 1], new_names[b, 2] = names[b, 0], names[b, 1], 0
            for n in range(ORDER):
                new_hashes[b, n] = hashes[b, n]
        # What falls far behind the leader is dropped before the language model is asked.
        floor = np.log((state[0, 0] + state[0, 1]) * row.max()) + state[0, 2] - _HOPELESS
        for b in range(size):
            for c in tried[firsts[frame] : firsts[frame + 1]]:
                mass = row[c] * (state[b, 0] + (state[b, 1] if c != trail[names[b, 0], 1] else 0))
                name, to = names[b, 1] * 1_000_003 + c, 0
                while to < size and names[to, 1] != name:
                    to += 1
                if to < size:
                    new_state[to, 1] += mass
                    continue
                score = state[b, 2]
                if np.log(mass + 1e-300) + score + languages.bonus < floor:
                    continue
                for n in range(ORDER):
                    new_hashes[count, n] = hashes[b, n]
                for code in codes[starts[c] : starts[c + 1]]:
                    score += _language_score(languages, new_hashes[count], code)
                    advance(new_hashes[count], code)
                new_state[count, 0], new_state[count, 1], new_state[count, 2] = 0, mass, score
                new_names[count, 0], new_names[count, 1], new_names[count, 2] = names[b, 0], name, c
                count += 1
        for b in range(count):
            scores[b] = np.log(new_state[b, 0] + new_state[b, 1] + 1e-300) + new_state[b, 2]
        size, leader, total = 0, 0.0, 1.0
        while size < min(_BEAM, count):
            b = 0
            for other in range(count):
                b = other if scores[other] > scores[b] else b
            if not size:
                leader, total = scores[b], new_state[b, 0] + new_state[b, 1] + 1e-300
            if scores[b] < leader - _HOPELESS:
                break
            scores[b], node = -np.inf, new_names[b, 0]
            if new_names[b, 2]:
                trail[nodes, 0], trail[nodes, 1], trail[nodes, 2] = node, new_names[b, 2], frame
                node, nodes = nodes, nodes + 1
            state[size, 0], state[size, 1] = new_state[b, 0] / total, new_state[b, 1] / total
            state[size, 2], names[size, 0], names[size, 1] = new_state[b, 2], node, new_names[b, 1]
            for n in range(ORDER):
                hashes[size, n] = new_hashes[b, n]
            size += 1
        scale += np.log(total)
    visual = np.empty(size)
    for b in range(size):
        visual[b] = np.log(state[b, 0] + state[b, 1] + 1e-300) + scale
        scores[b] = visual[b] + state[b, 2] + _language_score(languages, hashes[b], _SPACE)
    return trail, names[:size, 0], visual, scores[:size]
