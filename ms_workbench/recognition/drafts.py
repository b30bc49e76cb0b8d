"""Drafts of lines and words: the likeliest text, its confidence, and its other readings."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from statistics import mode
from typing import NamedTuple

import numpy as np
import scipy

from ms_workbench.model.edits.suggestions import DOUBTFUL, Guess
from ms_workbench.model.page import Line, Origin
from ms_workbench.model.readings import Alternative
from ms_workbench.recognition import ctc
from ms_workbench.recognition.alphabet import BLANK, SPACE
from ms_workbench.recognition.codec import Codec, decomposed
from ms_workbench.recognition.decoding import Decoder, Hypothesis, Languages
from ms_workbench.recognition.language_model import LanguageModel, shipped_languages, shipped_model
from ms_workbench.recognition.recognizer import LineOutput
from ms_workbench.recognition.scripts import script_read
from ms_workbench.recognition.word_frames import word_frames
from ms_workbench.text.bidi import logical_order

HOPELESS = 0.03
"""A draft of less confidence would only be in the way."""
WEIGHT, BONUS = 0.6, 1.4
"""Of the language model: see `Languages`."""
# Without vowels each letter is harder to foresee, so it costs more and needs a larger bonus.
_ABJADS, _ABJAD_BONUS = ("Arabic", "Hebrew", "Syriac"), 0.6
# Mean confidences of a page. Under the first it gets a notice; under the second, no doubtful draft.
_ILLEGIBLE, _GIBBERISH = 0.16, 0.08
_USUAL_COST = 3.0  # taken for a script that has no language model
_ALTERNATIVES, _LEAST_ALTERNATIVE = 4, 0.02
_HALF_TRUSTED = 6000  # characters of a project's own text, which then counts half as much as it can
_MOST_OWN_SHARE = 0.7
# A logistic fit of `WordDraft.evidence` on the corpus's held-out manuscripts: benchmarks/drafts.py.
_CALIBRATION = np.array([2.5, 0.36, 0.18, 1.36, 0.92, -0.33])


class OwnText(NamedTuple):
    """A language model of what a project's people have confirmed."""

    model: LanguageModel
    characters: int

    @classmethod
    def of(cls, lines: Iterable[str]) -> "OwnText":
        lines = list(lines)
        return cls(LanguageModel.of(lines), sum(map(len, lines)))


class WordDraft(NamedTuple):
    """What the recogniser makes of the frames of one word."""

    frames: slice
    hypotheses: list[Hypothesis]
    line_sureness: float
    """The mean log probability of a character in its line."""
    line_strangeness: float
    """The language model's cost of a character of its line, as the recogniser alone reads it."""

    @property
    def posteriors(self) -> np.ndarray:
        return scipy.special.softmax([hypothesis.score for hypothesis in self.hypotheses])

    @property
    def evidence(self) -> list[float]:
        best, lead = self.hypotheses[0], float(self.posteriors[0].clip(0.002, 0.998))
        own = np.log(lead / (1 - lead)), best.visual, best.language
        return [1, *own, self.line_sureness, self.line_strangeness]

    @property
    def likeness(self) -> float:
        """How well the ink alone bears the draft out, from 0 to 1. Short words prove little."""
        best = self.hypotheses[0]
        return float(np.exp((best.visual - 1) / max(len(best.classes), 1)))

    @property
    def confidence(self) -> float:
        """The chance that it is right to the last accent and stop."""
        return float(scipy.special.expit(_CALIBRATION @ self.evidence))


class Drafter:
    """Drafts the lines of one page. For each script it takes the language that suits them best."""

    def __init__(self, outputs: Sequence[LineOutput], own: OwnText | None = None) -> None:
        own = own or OwnText.of([])
        share = _MOST_OWN_SHARE * own.characters / (own.characters + _HALF_TRUSTED)
        self.languages: dict[str, str] = {}
        """By script; empty where no language of that script has a model."""
        self._decoders: dict[str, Decoder] = {}
        for script in {*map(script_read, outputs)}:
            alike = [output for output in outputs if script_read(output) == script]
            language = self.languages[script] = _language_of(alike, script)
            if language:
                bonus = BONUS + _ABJAD_BONUS * (script in _ABJADS)
                known = Languages(
                    shipped_model(language).table, own.model.table, share, WEIGHT, bonus
                )
            else:  # it keeps one type, so that the search is compiled once
                known = Languages(
                    own.model.table, own.model.table, 0.0, WEIGHT * share, BONUS * share
                )
            self._decoders[script] = Decoder(alike[0].codec, known)

    def words(self, output: LineOutput) -> list[WordDraft]:
        """From left to right, parted at the spaces that are read."""
        best = self._decoders[script_read(output)].best(output.probabilities)[0]
        cuts = [0, *best.frames[best.classes == SPACE].tolist(), len(output.probabilities)]
        drafts = self.words_in(output, [slice(*span) for span in pairwise(cuts)])
        return [draft for draft in drafts if len(draft.hypotheses[0].classes)]

    def words_in(self, output: LineOutput, spans: Sequence[slice]) -> list[WordDraft]:
        """One for each span of frames, from left to right."""
        decoder, probabilities = self._decoders[script_read(output)], output.probabilities.copy()
        sureness, language = line_sureness(output), self.languages[script_read(output)]
        strangeness = shipped_model(language).cost(_greedy(output)) if language else _USUAL_COST
        probabilities[:, BLANK] += probabilities[:, SPACE]
        probabilities[:, SPACE] = 0
        drafts, before = [], " "
        for span in spans:
            hypotheses = decoder.best(probabilities[span], before)
            drafts.append(WordDraft(span, hypotheses, sureness, strangeness))
            before += "".join(output.codec.labels[c] for c in hypotheses[0].classes) + " "
        return drafts

    def line(self, output: LineOutput) -> Guess:
        return joined(self.words(output), output.codec)


def joined(words: Sequence[WordDraft], codec: Codec) -> Guess:
    """As a line, whose confidence is the mean of theirs."""
    classes = [c for word in words for c in (*word.hypotheses[0].classes, SPACE)]
    return Guess(codec.decode(classes), float(np.mean([word.confidence for word in words] or [0])))


def line_sureness(output: LineOutput) -> float:
    """The log probability of the likeliest path, for each character that it writes."""
    characters = len(ctc.best_path(output.probabilities)[0])
    return float(np.log(output.probabilities.max(1)).sum() / (characters + 1))


def _greedy(output: LineOutput) -> str:
    return "".join(output.codec.labels[c] for c in ctc.best_path(output.probabilities)[0])


def _language_of(outputs: Sequence[LineOutput], script: str) -> str:
    text = " ".join(map(_greedy, outputs))[:3000]
    suited = [language for language, own in shipped_languages().items() if own == script]
    return min(suited, key=lambda language: shipped_model(language).cost(text), default="")


def _guess(word: WordDraft, output: LineOutput) -> Guess:
    shares: dict[str, float] = defaultdict(float)
    for hypothesis, posterior in zip(word.hypotheses, word.posteriors, strict=True):
        shares[output.codec.decode(hypothesis.classes)] += float(posterior)
    (text, lead), *others = shares.items()
    # Each is as much less likely than the first as the search found it.
    alternatives = (
        Alternative(other, round(min(share / lead, 1) * word.confidence, 2))
        for other, share in others
        if other and share >= _LEAST_ALTERNATIVE * lead
    )
    return Guess(text, word.confidence, tuple(islice(alternatives, _ALTERNATIVES)))


class PageDraft(NamedTuple):
    """The drafts of a page's lines and words, and how well it could be read."""

    guesses: dict[str, Guess]
    """By id. An empty one stands where any guess would be hopeless."""
    script: str = ""
    is_illegible: bool = False


def draft_page(lines: Sequence[Line], outputs: Sequence[LineOutput], own: OwnText) -> PageDraft:
    """For the lines without text, of which there is at least one, and their words."""
    drafter, guesses = Drafter(outputs, own), dict[str, Guess]()
    for line, output in zip(lines, outputs, strict=True):
        if line.text.strip():
            continue
        outlined, parts = word_frames(line, output), []
        drafts = drafter.words_in(output, [frames for _, frames in outlined])
        for (word, _), draft in zip(outlined, drafts, strict=True):
            parts.append(Guess(word.text, 1) if word.text else _guess(draft, output))
            guesses[word.id] = parts[-1]
        # Outlines that nobody has checked are less sure than the spaces that are read.
        if all(word.origin is Origin.AUTOMATIC for word in line.words):
            whole = drafter.line(output)
        else:
            parts = [part for part in parts if part.text]
            text = logical_order(" ".join(decomposed(part.text) for part in parts))
            confidence = float(np.mean([part.confidence for part in parts] or [0]))
            whole = Guess(unicodedata.normalize("NFC", text), confidence)
        guesses[line.id] = whole
    drafted = [guesses[line.id] for line in lines if line.id in guesses]
    lengths = [len(guess.text) + 1e-6 for guess in drafted]
    usual = np.average([guess.confidence for guess in drafted], weights=lengths)
    least = HOPELESS if usual >= _GIBBERISH else DOUBTFUL
    kept = {k: guess if guess.confidence >= least else Guess("", 0) for k, guess in guesses.items()}
    return PageDraft(kept, mode(map(script_read, outputs)), bool(usual < _ILLEGIBLE))
