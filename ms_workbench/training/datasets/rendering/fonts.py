"""The fonts that stand in for each script's hands, and what each of them can write."""

import unicodedata
from functools import cache, lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont, features

from ms_workbench.errors import InputError
from ms_workbench.training.datasets.rendering.ink import BASELINE, HEIGHT
from ms_workbench.training.datasets.rendering.packages import package_folder

X_HEIGHT = 17
MARGIN = 24
"""Columns on each side of a word's advance, for its flourishes."""


def _fontsource(subset: str, names: str) -> list[tuple[str, str]]:
    return [(f"npm:@fontsource/{n}", f"{n}-{subset}-400-normal.woff2") for n in names.split()]


def _debian(package: str, files: str) -> list[tuple[str, str]]:
    return [(f"apt:{package}", file) for file in files.split()]


_NASTALIQ = _fontsource("arabic", "gulzar noto-nastaliq-urdu")
_NASKH = [
    *_debian("fonts-hosny-amiri", "Amiri-Regular.ttf Amiri-Slanted.ttf AmiriQuran.ttf"),
    *_debian("fonts-sil-scheherazade", "Scheherazade-Regular.ttf"),
    *_debian("fonts-sil-lateef", "Lateef-Light.ttf"),
    *_debian("fonts-paktype", "PakType?Naskh?Basic.ttf PakType?Tehreer.ttf"),
    *_fontsource("arabic", "mirza aref-ruqaa"),
]
FONTS = {
    "english": [
        *_fontsource(
            "latin",
            "alex-brush allura bad-script birthstone caveat cedarville-cursive corinthia "
            "dancing-script dawning-of-a-new-day ephesis great-vibes herr-von-muellerhoff "
            "homemade-apple italianno la-belle-aurore licorice marck-script meddon "
            "monsieur-la-doulaise montecarlo mr-de-haviland mrs-saint-delafield ms-madi "
            "oooh-baby parisienne pinyon-script reenie-beanie sacramento whisper",
        ),
        *_debian("fonts-joscelyn", "Joscelyn-Regular.otf"),
        *_debian("fonts-kristi", "Kristi.ttf"),
    ],
    "greek": [
        *_debian("fonts-gfs-gazis", "GFSGazis.otf"),
        *_debian("fonts-gfs-olga", "GFSOlga.otf"),
        *_debian("fonts-gfs-porson", "GFSPorson.otf"),
        *_debian("fonts-gfs-solomos", "GFSSolomos.otf"),
        *_debian("fonts-gfs-complutum", "GFSPolyglot.otf"),
        *_debian("fonts-gfs-didot-classic", "GFSDidotClassic.otf"),
        *_debian("fonts-oldstandard", "OldStandard-Italic.ttf"),
        *_debian("fonts-ancient-scripts", "Alexander_*.ttf Anaktoria_*.ttf Avdira_*.ttf"),
        *_debian("fonts-ancient-scripts", "Atavyros.otf"),
        *_fontsource("greek", "mansalva playpen-sans"),
    ],
    "arabic": [
        *_NASKH * 2,
        *_NASTALIQ * 2,
        *_debian("fonts-kacst", "mry_KacstQurn.ttf KacstQurn.ttf KacstFarsi.ttf KacstPen.ttf"),
        *_debian("fonts-sil-alkalami", "Alkalami-Light.ttf"),
        *_debian("fonts-sil-harmattan", "Harmattan-Regular.ttf"),
        *_debian("fonts-arabeyes", "ae_Tholoth.ttf ae_Kayrawan.ttf"),
    ],
    "persian": [*_NASKH, *_NASTALIQ * 6],
    "hebrew": [
        *_debian("culmus", "StamSefaradCLM.ttf StamAshkenazCLM.ttf KeterYG-Medium.ttf"),
        *_debian("culmus-fancy", "KtavYadCLM-MediumItalic.pfa DorianCLM-BookItalic.ttf"),
        *_debian("culmus-fancy", "KeterAramTsova.ttf ShmulikCLM.ttf TaameyAshkenaz-Medium.ttf"),
        *_debian("fonts-noto-core", "NotoRashiHebrew-Regular.ttf NotoRashiHebrew-Bold.ttf"),
    ],
    "syriac": [
        *_debian("fonts-noto-core", "NotoSansSyriac-Regular.ttf"),
        *_debian("fonts-freefont-ttf", "FreeSans.ttf"),
    ],
    "cyrillic": [
        *_fontsource("cyrillic", "bad-script caveat great-vibes marck-script playpen-sans"),
        *_debian("fonts-oldstandard", "OldStandard-Italic.ttf"),
    ],
    "armenian": [
        *_debian("fonts-freefont-ttf", "FreeSerifItalic.ttf FreeSerif.ttf FreeSerifBoldItalic.ttf"),
        *_debian("fonts-freefont-ttf", "FreeSansOblique.ttf"),
        *_debian("fonts-noto-core", "NotoSerifArmenian-Regular.ttf"),
    ],
}
"""The package and file of each font. One that is listed twice is chosen twice as often."""

# A letter whose height sets each script's size, and that height in x-heights.
_MEASURES = {
    "english": ("n", 1.0),
    "greek": ("α", 1.0),
    "arabic": ("ا", 1.75),
    "persian": ("ا", 1.6),
    "hebrew": ("ה", 1.25),
    "syriac": ("ܠ", 2.0),
    "cyrillic": ("п", 1.0),
    "armenian": ("ո", 1.0),
}
_MONOTONIC = str.maketrans("\u0300\u0342", "\u0301\u0301", "\u0313\u0314\u0345")

Font = ImageFont.FreeTypeFont


@cache
def load_font(materials: Path, script: str, number: int) -> Font:
    """One of `FONTS[script]`, at the size that gives it an x-height of X_HEIGHT."""
    if not features.check("raqm"):
        raise InputError("Pillow lacks Raqm, without which Arabic and Syriac letters do not join.")
    package, file = FONTS[script][number]
    path = next(package_folder(materials, package).rglob(file), None)
    if path is None:
        raise InputError(f"{materials} lacks the font {file}. Run `gather` first.")
    letter, height = _MEASURES[script]
    top = ImageFont.truetype(path, 100).getbbox(letter, anchor="ls")[1]
    tallest = ImageFont.truetype(path, 100).getbbox("hl" if letter == "n" else letter, anchor="ls")
    return ImageFont.truetype(path, 100 * min(height * X_HEIGHT / -top, 48 / -tallest[1]))


def x_height(font: Font, script: str) -> float:
    letter, height = _MEASURES[script]
    return -font.getbbox(letter, anchor="ls")[1] / height


@cache
def writable(font: Font, character: str) -> str:
    """The character, or the nearest with fewer accents that the font has, or nothing."""
    parts = unicodedata.normalize("NFD", character)
    missing = bytes(font.getmask("\uffff"))
    for form in (character, unicodedata.normalize("NFC", parts.translate(_MONOTONIC)), parts[0]):
        mask = bytes(font.getmask(form))
        if any(mask) and not (missing and mask == missing):
            return form
    return ""


@lru_cache(20_000)
def word_image(font: Font, word: str, right_to_left: bool) -> NDArray[np.uint8]:
    direction = "rtl" if right_to_left else "ltr"
    width = round(font.getlength(word, direction=direction)) + 2 * MARGIN
    image = Image.new("L", (width, HEIGHT))
    ImageDraw.Draw(image).text((MARGIN, BASELINE), word, 255, font, "ls", direction=direction)
    return np.asarray(image)
