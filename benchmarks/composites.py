"""Made-up colour photographs of inscriptions, for want of real ones.

Slabs with carved or painted letters, and others with ornament or nothing, lie askew on walls and
on scikit-image's sample photographs. Held-out pictures have other backgrounds and other fonts.
"""

import cv2
import numpy as np
import skimage.data
from PIL import Image, ImageDraw, ImageFont

from ms_workbench.bundled import resource
from ms_workbench.sample.materials import noise
from ms_workbench.sample.text import VERSES

WIDTH, HEIGHT = 1024, 768
GROUNDS = {
    False: ("brick", "grass", "coffee", "chelsea", "astronaut", "moon"),
    True: ("gravel", "rocket", "immunohistochemistry"),
}
FONTS = {
    False: ("Cardo104s.ttf", "marck-script-latin-400-normal.woff2"),
    True: ("JunicodeTwoBeta-Regular.otf", "fondamento-latin-400-normal.woff2"),
}


def composite(number: int, held_out: bool) -> tuple[np.ndarray, list]:
    """A picture, and the outlines of its inscriptions."""
    random = np.random.default_rng([number, held_out])
    picture, outlines = ground(random, GROUNDS[held_out]), []
    kinds = random.permutation(["text", random.choice(["text", "ornament", "ornament", "blank"])])
    split = random.uniform(0.35, 0.65) * WIDTH
    for kind, left, right in zip(kinds, (0, split), (split, WIDTH), strict=True):
        width, height = (random.uniform((0.65, 0.3), (0.9, 0.8)) * (right - left, HEIGHT)).astype(
            int
        )
        marks = np.zeros((height, width), np.uint8)
        if kind == "text":
            marks = lettering(random, marks, random.choice(FONTS[held_out]))
        elif kind == "ornament":
            ornament(random, marks)
        corners = np.float32([(0, 0), (width, 0), (width, height), (0, height)])
        place = random.uniform((left, 0), (right - width, HEIGHT - height))
        matrix = cv2.getPerspectiveTransform(
            corners, np.float32(corners + place + random.normal(0, 14, (4, 2)))
        )
        laid = cv2.warpPerspective(slab(random, marks), matrix, (WIDTH, HEIGHT))
        picture += laid[..., 3:] * (laid[..., :3] - picture)
        if kind == "text":
            x, y, w, h = cv2.boundingRect(marks)
            box = np.float32([[(x, y), (x + w, y), (x + w, y + h), (x, y + h)]])
            outlines.append(tuple(map(tuple, cv2.perspectiveTransform(box, matrix)[0].tolist())))
    light = 1 + 0.15 * noise(random, picture.shape, 400) + 0.02 * noise(random, picture.shape, 1)
    return (picture * light[..., None]).clip(0, 255).astype(np.uint8), outlines


def ground(random, names):
    photo = getattr(skimage.data, random.choice(names))()
    if photo.ndim == 2:
        photo = photo[..., None] * random.uniform((0.9, 0.7, 0.5), (1.3, 1.1, 1))
    height, width = (random.uniform(0.6, 1) * np.array(photo.shape[:2])).astype(int)
    top, left = (random.integers(n + 1) for n in np.subtract(photo.shape[:2], (height, width)))
    part = np.rot90(photo[top : top + height, left : left + width], random.integers(4))
    return cv2.resize(part.astype(np.float32), (WIDTH, HEIGHT), interpolation=cv2.INTER_CUBIC)


def lettering(random, marks, font_file):
    size, margin = int(random.uniform(22, 48)), int(random.uniform(12, 45))
    font, canvas = ImageFont.truetype(resource("fonts") / font_file, size), Image.fromarray(marks)
    text = " ".join(random.permutation(VERSES))
    letters = iter(text.upper() if random.random() < 0.7 else text)
    for top in range(margin, len(marks) - margin - size, int(size * random.uniform(1, 1.4))):
        line = ""
        while font.getlength(line) < marks.shape[1] - 2 * margin - size / 2:
            line += next(letters)
        ImageDraw.Draw(canvas).text((margin, top), line, 255, font, stroke_width=size // 32)
    return np.array(canvas)


def ornament(random, marks):
    """Rosettes and tendrils, cut as deep as the letters."""
    for _ in range(random.integers(8, 40)):
        centre, radius = random.uniform(0, marks.shape[::-1]), random.uniform(10, 70)
        turn = np.linspace(0, 4 * np.pi, 200)
        reach = np.cos(random.integers(2, 6) * turn) if random.random() < 0.5 else turn / turn[-1]
        curve = centre + radius * reach[:, None] * np.c_[np.cos(turn), np.sin(turn)]
        cv2.polylines(marks, [curve.astype(np.int32)], False, 255, int(random.integers(2, 5)))


def slab(random, marks):
    """Red, green, blue and opacity."""
    grain = sum(0.035 * noise(random, marks.shape, size) for size in (2, 6, 25, 90))
    stone = random.uniform(110, 215) * random.uniform((1, 0.9, 0.7), (1.1, 1, 1))
    wear = (0.9 + 0.35 * noise(random, marks.shape, 50)).clip(0, 1)
    depth = cv2.GaussianBlur(marks / np.float32(255), (0, 0), 1) * wear
    if random.random() < 0.6:
        sun = random.uniform(0, 2 * np.pi)
        down, across = np.gradient(depth)
        relief = 1.2 * (np.cos(sun) * across + np.sin(sun) * down) - 0.3 * depth
        face = (1 + grain + relief)[..., None] * stone
    else:
        paint = np.array([(30, 25, 25), (140, 35, 25), (245, 235, 200)][random.integers(3)])
        face = (1 + grain)[..., None] * (stone + depth[..., None] * (paint - stone))
    return np.dstack([face, np.ones(marks.shape)]).astype(np.float32)
