"""Printed against handwritten words, and real writing taken for noise, through the whole analysis.

python benchmarks/word_classes.py DATA FONTS

The handwriting is real, in hands that the model has not seen. The print is RENDERED, in the fonts
of the folder FONTS, which must be ones that the model was not trained on. Each page is analysed
with a third of its height papered over and printed on, so that voting meets both classes.
The registers are left out of the F-measure, as their printed headings are not marked as such.
"""

import argparse
from collections import Counter
from pathlib import Path

import cv2
import numpy as np
import shapely

from ms_workbench.formats.images.reading import read_image
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.imaging.pixels import grey
from ms_workbench.layout.page import analyse_page
from ms_workbench.layout.script_size import measure_script
from ms_workbench.model.geometry import polygon
from ms_workbench.model.page import Page, Production
from ms_workbench.training.datasets.printing import bare_paper, fonts_in, printed

HAND, PRINT = Production.HANDWRITTEN, Production.PRINTED
NO_LINE = "outside any line"


def specimens(data, fonts):
    """Each page's collection and image, and the shapes of its handwriting and of its print."""
    paths = sorted(data.glob("lines/*/*.jpg"))
    for name in ("washington", "trikoupi"):
        paths += sorted(data.glob(f"words/{name}/*.jpg"))[:2]
    paths += sorted(data.glob("words/psalters/*.jpg"))[::3]
    truths = [read_layout(read_xml(path.with_suffix(".xml")), path.stem).page for path in paths]
    text = [word for page in truths[:4] for line in page.lines for word in line.text.split()]
    for seed, (path, truth) in enumerate(zip(paths, truths, strict=True)):
        random, image = np.random.default_rng(seed), grey(read_image(path)).copy()
        hand = shapely.union_all([polygon(line.boundary) for line in truth.lines])
        words = []
        if "register" not in path.parent.name:
            pitch, height = measure_script(image).pitch, len(image) // 3
            top = int(random.uniform(0.1, 0.55) * len(image))
            paper = bare_paper(image[top : top + height], pitch, random)
            image[top : top + height], lines = printed(paper, text, fonts, pitch, random)
            words = [shapely.box(*(box + np.array([0, top] * 2))) for line in lines for box in line]
            hand -= shapely.box(0, top, image.shape[1], top + height)
        yield path.parent.name, image, {HAND: hand, PRINT: shapely.union_all(words)}


def judged(page, shapes):
    """Each found word's true class and its given one."""
    for word in page.words:
        centre = shapely.Point(word.box.centre)
        true = next((kind for kind, shape in shapes.items() if shape.contains(centre)), NO_LINE)
        yield true, word.production


def report(counts):
    for name, count in counts.items():
        rows = (
            f"{true}: " + " ".join(f"{count[true, given]:4}" for given in Production)
            for true in (HAND, PRINT, NO_LINE)
        )
        print(f"{name:28}", " | ".join(rows))
    print("Each group of four is the words given as", ", ".join(Production))
    total = sum((count for name, count in counts.items() if "register" not in name), Counter())
    for kind in (HAND, PRINT):
        true = sum(total[kind, given] for given in Production)
        found = total[HAND, kind] + total[PRINT, kind]
        print(f"{kind}: F {2 * total[kind, kind] / (true + found):.4f} over {true} words")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("fonts", type=Path)
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    counts = {}
    for name, image, shapes in specimens(arguments.data, fonts_in(arguments.fonts)):
        page = analyse_page(image, Page(name=name, width=image.shape[1], height=image.shape[0]))
        counts.setdefault(name, Counter()).update(judged(page, shapes))
    report(counts)
