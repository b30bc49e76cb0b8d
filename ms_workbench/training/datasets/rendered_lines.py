"""Lines of made-up text in handwriting fonts: the languages and letters that real lines lack."""

import random
import unicodedata
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from PIL import Image as Pillow
from PIL import ImageDraw, ImageFont

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image

_SIZE = 44
_FONT_SUFFIXES = (".ttf", ".otf", ".woff2")
_SHORT_WORDS = {
    "latin": "the of and to in that it is was for with as his be by at which have from this not "
    "you they will are your or if my we all would there what when who shall were them with",
    "greek": "καὶ τὸ τοῦ τῆς τὴν τῶν ὁ ἡ δὲ ἐν εἰς νὰ μὲ ὅτι διὰ πρὸς ἀπὸ δὲν θὰ τὰ οἱ ὡς γὰρ μὲν",
}


def rendered_lines(
    folder: Path, script: str, count: int, seed: int, length: tuple[int, int] = (3, 6)
) -> Iterator[tuple[Image, str]]:
    """`folder/<script>` holds the fonts, and `words.txt` with one word a line.

    `length` is the least and the most words in a line.
    """
    chance = random.Random(seed)
    paths = sorted(p for p in (folder / script).glob("*") if p.suffix in _FONT_SUFFIXES)
    if not paths or not (folder / script / "words.txt").is_file():
        raise InputError(f"{folder / script} must hold fonts and words.txt.")
    fonts = [ImageFont.truetype(path, _SIZE) for path in paths]
    words = (folder / script / "words.txt").read_text("utf-8").split()
    for _ in range(count):
        font = chance.choice(fonts)
        text = [_word(words, script, chance) for _ in range(chance.randint(*length))]
        if script == "greek" and _has(font, "ἀ"):
            text = [_polytonic(word, chance) for word in text]
        text = ["".join(c if _has(font, c) else _bare(c) for c in word) for word in text]
        yield _written(text, font, chance), " ".join(text)


def _word(words: list[str], script: str, chance: random.Random) -> str:
    kind = chance.random()
    if kind < 0.03:
        return str(chance.randrange(10 ** chance.randint(1, 4)))
    # A word list is mostly long words, and running text is not.
    listed = min(chance.choices(words, k=chance.randint(1, 4)), key=len)
    word = chance.choice(_SHORT_WORDS[script].split()) if kind < 0.28 else listed
    word = chance.choices([word, word.capitalize(), word.upper()], [78, 21, 1])[0]
    return word + chance.choices(["", ",", ".", ";", "-"], [86, 7, 4, 1, 2])[0]


def _polytonic(word: str, chance: random.Random) -> str:
    letters = unicodedata.normalize("NFD", word)
    letters = letters.replace("\u0301", chance.choice("\u0301\u0301\u0300\u0342"))
    if letters[0].lower() in "αεηιουω" and not {"\u0313", "\u0314"} & set(letters):
        letters = letters[0] + chance.choice("\u0313\u0313\u0314") + letters[1:]
    composed = unicodedata.normalize("NFC", letters)
    return "".join(c for c in composed if not unicodedata.combining(c))


def _bare(character: str) -> str:
    return unicodedata.normalize("NFD", character)[0]


@cache
def _has(font: ImageFont.FreeTypeFont, character: str) -> bool:
    return character.isascii() or bytes(font.getmask(character)) != bytes(font.getmask("\uffff"))


def _written(words: list[str], font: ImageFont.FreeTypeFont, chance: random.Random) -> Image:
    gap = font.getlength("α" if _has(font, "α") else "n") * chance.uniform(0.65, 1.7)
    width = int(sum(font.getlength(word) + 1.4 * gap for word in words)) + _SIZE
    sheet = Pillow.new("L", (width, 2 * _SIZE))
    pen, x = ImageDraw.Draw(sheet), _SIZE / 3
    for word in words:
        pen.text((x, 1.25 * _SIZE + chance.gauss(0, 1)), word, 255, font, "ls")
        x += font.getlength(word) + gap * chance.uniform(0.6, 1.4)
    noise = np.random.default_rng(chance.getrandbits(32))
    ink = np.asarray(sheet, np.float32)[:, : int(x)] / 255

    def field(step: int) -> np.ndarray:
        coarse = noise.standard_normal((len(ink) // step + 2, ink.shape[1] // step + 2), np.float32)
        return cv2.resize(coarse, ink.shape[::-1], interpolation=cv2.INTER_CUBIC)

    rows, columns = np.indices(ink.shape, np.float32)
    shake = chance.uniform(0.4, 1.5)
    columns += shake * field(12) + 2 * field(40) + chance.uniform(-0.15, 0.5) * (rows - _SIZE)
    shaken = cv2.remap(ink, columns, rows + shake * field(12), cv2.INTER_LINEAR)
    ink = np.array(cv2.GaussianBlur(shaken, (0, 0), chance.uniform(0.5, 1.1)), np.float32)
    ink = (ink / np.percentile(ink[ink > 0.05], 90)) ** chance.uniform(0.7, 2.2)
    ink = ink.clip(0, 1) * (1 + chance.uniform(0, 0.25) * field(9))
    grain = chance.uniform(0, 5) * field(2)
    return (220 - chance.uniform(90, 190) * ink + grain).clip(0, 255).astype(np.uint8)
