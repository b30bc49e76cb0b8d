"""Tells the script of a line, and keeps the letters of other scripts out of its reading."""

import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ms_workbench.recognition.codec import Codec
from ms_workbench.recognition.recognizer import LineOutput

_PAGE_SAYS = 8.0  # as much about a line's script as so many of the line's own letters
_STRAY = 0.003  # the odds of a letter of another script, where the network finds both as likely


def script_of(character: str) -> str:
    """As "Latin" or "Greek". Empty for digits, punctuation and accents, which scripts share."""
    name = unicodedata.name(character, "").split(" ")[0].title()
    is_own = unicodedata.category(character)[0] in "LM"
    return name if is_own and name not in ("Combining", "Modifier") else ""


@lru_cache(4)
def _membership(codec: Codec) -> tuple[list[str], NDArray[np.float32]]:
    """The scripts, and classes x scripts with a 1 where the class is a letter of the script."""
    own = np.array([script_of(label[0]) if label else "" for label in codec.labels])
    scripts = sorted({*own.tolist()} - {""}) or ["Latin"]
    return scripts, (own[:, None] == scripts).astype(np.float32)


def letters_by_script(output: LineOutput) -> NDArray[np.float32]:
    return output.probabilities.sum(0) @ _membership(output.codec)[1]


def script_read(output: LineOutput) -> str:
    return _membership(output.codec)[0][int(letters_by_script(output).argmax())]


def in_their_scripts(outputs: Sequence[LineOutput]) -> list[LineOutput]:
    """The lines of a page. A short or doubtful one takes the script of the others."""
    if not outputs or len(_membership(outputs[0].codec)[0]) == 1:
        return list(outputs)
    counts = np.array([letters_by_script(output) for output in outputs])
    page = counts.sum(0) / max(counts.sum(), 1)
    evidence = counts * (page + 0.15) + _PAGE_SAYS * page
    return list(map(_in_script, outputs, evidence.argmax(1).tolist()))


def _in_script(output: LineOutput, script: int) -> LineOutput:
    members = _membership(output.codec)[1]
    is_letter = members.sum(1)
    odds = output.probabilities * np.where(is_letter > members[:, script], np.float32(_STRAY), 1)
    # What the strangers lose goes to the script's own letters, not to the blank.
    gain = (output.probabilities @ is_letter) / (odds @ is_letter + 1e-12)
    odds *= 1 + (gain[:, None] - 1) * is_letter
    return replace(output, probabilities=odds)
