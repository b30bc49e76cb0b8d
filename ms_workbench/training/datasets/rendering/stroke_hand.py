"""A writer who draws letters from skeletons, for the scripts that no font imitates."""

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ms_workbench.training.datasets.rendering.alphabets import Allograph, load_alphabet
from ms_workbench.training.datasets.rendering.ink import BASELINE, Ink, log_uniform, wave
from ms_workbench.training.datasets.rendering.pen import Pen

Points = NDArray[np.float64]
Range = tuple[float, float]


class Style(NamedTuple):
    """A kind of writing: its skeletons, and the ranges within which its writers differ."""

    skeletons: tuple[tuple[str, float], ...]
    slant: Range
    extenders: Range
    """The length of ascenders and descenders, as a multiple of the skeletons'."""
    width: Range
    letter_gap: Range
    word_gap: Range
    joining: Range
    """The share of possible joins that are made."""
    cursive: bool
    """Whether it is written with a pointed pen, and with strokes that lead into words."""


# fmt: off
KURRENT = Style((("common", 1), ("kurrent", 1), ("latin", 0.07)), slant=(0.05, 1.0),
                extenders=(0.75, 1.7), width=(0.95, 1.85), letter_gap=(0.3, 0.6),
                word_gap=(0.8, 2.2), joining=(0.8, 1), cursive=True)
ROUND_HAND = Style((("common", 1), ("latin", 1)), slant=(-0.1, 0.9),
                   extenders=(0.65, 1.5), width=(0.85, 1.7), letter_gap=(0.2, 0.6),
                   word_gap=(0.6, 2.0), joining=(0.75, 1), cursive=True)
GREEK_CURSIVE = Style((("common", 1), ("greek_cursive", 1), ("greek_capitals", 1), ("latin", 1)),
                      slant=(0, 0.8), extenders=(0.65, 1.4), width=(0.85, 1.45),
                      letter_gap=(0.2, 0.5), word_gap=(0.7, 2.0), joining=(0.3, 1), cursive=True)
MINUSCULE = Style((("common", 1), ("minuscule", 1)), slant=(-0.1, 0.35),
                  extenders=(0.55, 1.05), width=(0.85, 1.3), letter_gap=(0.08, 0.35),
                  word_gap=(0.0, 0.7), joining=(0.5, 1), cursive=False)
# fmt: on


class StrokeHand:
    """Has a favourite among each letter's forms, and bends each form in a way of their own."""

    def __init__(self, style: Style, rng: Generator) -> None:
        self._rng, self._style = rng, style
        self._alphabet = load_alphabet(*style.skeletons)
        self._likings: dict[Allograph, float] = {}
        self._shapes: dict[Allograph, list[Points]] = {}
        self._slant = rng.uniform(*style.slant)
        self._ascenders = log_uniform(*style.extenders, rng)
        self._descenders = self._ascenders * log_uniform(0.75, 1.2, rng)
        self._width = log_uniform(*style.width, rng)
        self._loops = log_uniform(0.8, 1.5, rng) if style.cursive else 1
        self._letter_gap = rng.uniform(*style.letter_gap)
        self._word_gap = rng.uniform(*style.word_gap)
        self._joining = rng.uniform(*style.joining)
        self._leading_in = rng.random() * style.cursive
        self._haste = rng.uniform(0.4, 1.25) if style.cursive else rng.uniform(0.25, 0.85)
        self._drift = rng.uniform(-0.1, 0.4)
        self.x_height = min(17, 43 / (0.5 + 1.6 * self._ascenders))
        height = self.x_height * (1 + 1.5 * (self._ascenders + self._descenders))
        self.line_spacing = height * (rng.uniform(0.7, 1.15) + 0.15 * (not style.cursive))
        pointed = style.cursive and rng.random() < 0.7
        self._pen = Pen(
            width=self.x_height * log_uniform(0.12, 0.25, rng),
            hairline=rng.uniform(0.3, 0.9),
            angle=np.pi / 2 + np.arctan(self._slant) if pointed else rng.uniform(0.6, 1.5),
            pointed=pointed,
            roundness=rng.uniform(0.9, 1.3),
            corners=rng.uniform(0, 0.8) ** 2,
        )

    def write(self, text: str) -> tuple[Ink, str]:
        rng = self._rng
        known = "".join(c for c in text if c == " " or self._letter(c)[0] in self._alphabet)
        strokes, x = [], 0.0
        for word in known.split():
            drawn, x = self._word(word, x)
            level, size = rng.normal(0, 0.08 * self._haste), np.exp(rng.normal(0, 0.06))
            strokes += [stroke * (1, size, 1) + (0, level, 0) for stroke in drawn]
            x += self._word_gap * rng.uniform(0.6, 1.4)
        return self._pen.draw(self._on_canvas(strokes), rng), " ".join(known.split())

    def _letter(self, character: str) -> str:
        """A letter of the alphabet, followed by any accents that are drawn apart."""
        return character if character in self._alphabet else unicodedata.normalize("NFD", character)

    def _word(self, word: str, x: float) -> tuple[list[Points], float]:
        """The word's strokes if it starts at `x`, and where it ends."""
        rng = self._rng
        strokes: list[Points] = []
        running: int | None = None  # the stroke that may run on into the next letter
        for form, letters in self._forms(word):
            shape, width = self._instance(form, x)
            previous, running = running, None
            for stroke, points in zip(form.strokes, shape, strict=True):
                index = len(strokes)
                if stroke.joins_previous and previous is not None and rng.random() < self._joining:
                    index = previous
                    strokes[index] = np.vstack([strokes[index], points])
                elif stroke.joins_previous and not strokes and rng.random() < self._leading_in:
                    strokes.append(np.vstack([(x - 0.5, rng.uniform(0, 0.4), 0), points]))
                else:
                    strokes.append(points)
                running = index if stroke.joins_next else running
            for place, letter in enumerate(letters):
                centre = (
                    x - 0.4 if letter[0].isupper() else x + width * (place + 0.5) / len(letters)
                )
                strokes += self._accents(letter[1:], centre)
            x += width + self._letter_gap + rng.normal(0, 0.08 * self._haste)
        if running is not None and self._style.cursive:
            tail = strokes[running][-1] * (1, 1, 0) + (rng.uniform(0.1, 0.6), rng.random() / 2, 0)
            strokes[running] = np.vstack([strokes[running], tail])
        return strokes, x

    def _forms(self, word: str) -> Iterator[tuple[Allograph, list[str]]]:
        """The forms that spell the word, each with the accented letters that it stands for."""
        letters = [self._letter(character) for character in word]
        bare = "".join(letter[0] for letter in letters)
        stem = bare.rstrip(".,;:!?·")
        start = 0
        while start < len(bare):
            within = stem if start < len(stem) else bare
            forms = self._alphabet[bare[start]]
            ends = {f: match.end() for f in forms if (match := f.pattern.match(within, start))}
            form = self._choose(list(ends))
            yield form, letters[start : ends[form]]
            start = ends[form]

    def _choose(self, forms: list[Allograph]) -> Allograph:
        for form in forms:
            if form not in self._likings:
                self._likings[form] = form.weight * (self._rng.gamma(0.8) ** 1.8 + 1e-3)
        so_far = np.cumsum([self._likings[form] for form in forms])
        return forms[int(so_far.searchsorted(self._rng.random() * so_far[-1]))]

    def _instance(self, form: Allograph, x: float) -> tuple[list[Points], float]:
        """The form as it is written this once, with its body starting at `x`, and its width."""
        rng = self._rng
        if form not in self._shapes:
            habit = self._bent([stroke.points for stroke in form.strokes], 0.5 + self._haste / 2)
            self._shapes[form] = [self._proportioned(points) for points in habit]
        shape = self._bent(self._shapes[form], 0.75 * self._haste)
        drawn = list(zip(shape, form.strokes, strict=True))
        main = np.concatenate([points for points, stroke in drawn if not stroke.added_later])
        body = main[np.abs(main[:, 1] - 0.5) < 0.85, 0]
        left, right = (body.min(), body.max()) if len(body) else (0, 0.3)
        for points, stroke in drawn:
            points[:, 0] += x - left
            if stroke.added_later:
                points[:, :2] += rng.normal((self._drift, 0), 0.15)
        return shape, right - left

    def _accents(self, accents: str, centre: float) -> list[Points]:
        strokes = []
        for place, accent in enumerate(accents):
            # A circumflex stands above a breathing, and other accents beside it.
            offset = (0, 0.45 * place) if accent == "\u0342" else (0.5 * place - 0.1, 0)
            shift = self._rng.normal((centre + self._drift / 2, 0), 0.1) + offset
            form = self._choose(self._alphabet[accent])
            shape = self._bent([stroke.points for stroke in form.strokes], 0.6)
            strokes += [points + np.append(shift, 0) for points in shape]
        return strokes

    def _bent(self, strokes: list[Points], amount: float) -> list[Points]:
        """New strokes: stretched and sheared together, and with each point moved a little."""
        matrix = np.eye(3)
        matrix[:2, :2] += amount * self._rng.standard_normal((2, 2)) * ((0.11, 0.05), (0.06, 0.09))
        noise = amount * np.array([0.05, 0.06, 0])
        return [p @ matrix + noise * self._rng.standard_normal(p.shape) for p in strokes]

    def _proportioned(self, points: Points) -> Points:
        x, y, corner = points.T
        above, below = (y - 1).clip(0), (-y).clip(0)
        # Loops widen as they leave the body of the line.
        x = x + (x - x.mean()) * (self._loops - 1) * (above + below).clip(0, 1)
        y = y.clip(0, 1) + above * self._ascenders - below * self._descenders
        return np.column_stack([x, y, corner])

    def _on_canvas(self, strokes: list[Points]) -> list[Points]:
        """Pixels for x-heights, with a size, level and slant that wander along the line."""
        x, y, corner = np.concatenate(strokes).T
        place = ((x - x.min()) * 4).astype(int)
        size, level, lean = (wave(place.max() + 1, 12, self._rng)[place] for _ in range(3))
        y = y * (1 + 0.08 * self._haste * size)
        x = x * self._width + y * (self._slant + 0.06 * self._haste * lean)
        y = BASELINE - self.x_height * (y + 0.08 * self._haste * level)
        points = np.column_stack([x * self.x_height, y, corner])
        return np.split(points, np.cumsum([len(stroke) for stroke in strokes])[:-1])
