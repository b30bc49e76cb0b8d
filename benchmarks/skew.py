"""The error of the measured skew, on real pages turned by known angles.

python benchmarks/skew.py DATA [--turns N] [--seed N]

No page is level to begin with, so each turned copy is judged in two ways: against the page's own
measured skew plus the turn, and against its ground-truth baselines plus the turn. The second
includes the annotators' error, and that of giving one angle to lines that are not parallel.
"""

import argparse
from pathlib import Path

import cv2
import numpy as np

from ms_workbench.formats.images.reading import read_image
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.imaging.pixels import grey
from ms_workbench.layout.script_size import measure_script

STEEPEST = 15


def turned(image, degrees):
    """Clockwise, on a canvas that holds all of it."""
    size = np.array(image.shape[::-1])
    matrix = cv2.getRotationMatrix2D((size / 2).tolist(), -degrees, 1)
    room = np.abs(matrix[:, :2]) @ size
    matrix[:, 2] += (room - size) / 2
    paper = float(np.median(image))
    return cv2.warpAffine(image, matrix, room.astype(int).tolist(), borderValue=paper)


def baseline_angle(xml):
    lines = read_layout(read_xml(xml), xml.stem).page.lines
    x, y = np.array([np.subtract(n.baseline[-1], n.baseline[0]) for n in lines if n.baseline]).T
    angles = np.degrees(np.arctan2(y, x))
    return np.quantile(angles, 0.5, weights=np.hypot(x, y), method="inverted_cdf")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--turns", type=int, default=3, help="for each page")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    random, errors = np.random.default_rng(arguments.seed), []
    for path in sorted(arguments.data.glob("lines/*/*.jpg")):
        image = grey(read_image(path))
        level = np.array([measure_script(image).skew, baseline_angle(path.with_suffix(".xml"))])
        for turn in random.uniform(-STEEPEST, STEEPEST, arguments.turns):
            errors.append(np.abs(measure_script(turned(image, turn)).skew - turn - level))
    for name, each in zip(
        ("the unturned page", "its baselines"), np.transpose(errors), strict=True
    ):
        median, most, worst = np.percentile(each, [50, 90, 100])
        print(
            f"Against {name}: median {median:.3f}, 90% within {most:.2f}, worst {worst:.2f} "
            f"degrees, over {len(each)} turned pages"
        )
