"""Pixel F of each binariser, every year scored by models that did not see it.

python benchmarks/binarising.py DATA/ink MODELS [--years YEAR...]
python benchmarks/binarising.py --memory

Models that the folder MODELS lacks are trained first, which needs the `train` extra.
`--memory` runs `ms-workbench binarise` on a drawn 9,000 x 9,000 colour page (Linux only).
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path
from unittest.mock import patch

import cv2
import numpy as np

from ms_workbench.imaging import networks
from ms_workbench.layout.binarization.ink import METHODS, binarise
from ms_workbench.sample.pages import render_page
from ms_workbench.training.datasets.ink_examples import read_specimens

FOLDS = ("2009", "2012"), ("2010", "2013"), ("2011", "2014")


def accuracy(data: Path, models: Path, wanted: list[str]) -> None:
    scores, seconds, pixels = defaultdict(lambda: defaultdict(list)), defaultdict(float), 0
    specimens = read_specimens(data)
    for years in (fold for fold in FOLDS if set(fold) & set(wanted)):
        root = models / "-".join(years)
        if not (root / "models/ink-unet.onnx").exists():
            script = sys.executable, "-m", "ms_workbench.training.binarisers"
            subprocess.run([*script, data, root / "models", "--hold-out", *years], check=True)
        networks._shipped.cache_clear()
        with patch.object(networks, "resource", root.joinpath):
            for year, one in ((y, one) for y in years for one in specimens if y in one.name):
                pixels += one.image.size
                for method in METHODS:
                    start = time.process_time()
                    found, true = binarise(one.image, method), one.truth > 127
                    seconds[method] += time.process_time() - start
                    score = 200 * (found & true).sum() / (found.sum() + true.sum())
                    scores[method][year].append(score)
    for method, years in scores.items():
        each = "  ".join(f"{year} {np.mean(years[year]):.1f}" for year in sorted(years))
        mean = np.concatenate(list(years.values())).mean()
        print(f"{method:8} F {mean:.1f}  ({each})  {1e6 * seconds[method] / pixels:.2f} CPU-s/MP")


def memory() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scan, out = Path(folder, "large.jpg"), Path(folder, "ink.png")
        # Tiled, not enlarged: thin strokes are the worst case, as the page cannot be reduced.
        cv2.imwrite(str(scan), np.tile(render_page(0)[0], (8, 9, 1))[:9000, :9000])
        for method in METHODS:
            command = (
                sys.executable,
                "-m",
                "ms_workbench",
                "binarise",
                scan,
                out,
                "--method",
                method,
            )
            _, status, used = os.wait4(subprocess.Popen(command).pid, 0)
            assert status == 0, method
            seconds = used.ru_utime + used.ru_stime
            print(f"{method:8} {used.ru_maxrss / 2**20:.2f} GB  {seconds:.1f} CPU-s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", type=Path, nargs="*", metavar="FOLDER")
    parser.add_argument("--years", nargs="+", default=[year for fold in FOLDS for year in fold])
    parser.add_argument("--memory", action="store_true")
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    if arguments.memory:
        memory()
    elif len(arguments.folders) == 2:
        accuracy(*arguments.folders, arguments.years)
    else:
        parser.error("give DATA/ink and MODELS, or --memory")
