"""Scores and times our line finders beside kraken's default segmenter. Needs Linux or macOS.

python benchmarks/line_finding.py SCORE_PY FOLDER... [--lines NAME...] [--kraken PYTHON]

Each folder holds images with their true PAGE-XML. Our time is that of the whole `analyse` command,
with words, ruling and start-up; kraken's leaves out its start-up.
"""

import argparse
import json
import os
import runpy
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

Finder = Callable[[list[Path], Path], float]
"""Writes `<stem>.xml` for each image into a folder, and returns the CPU seconds taken."""


def workbench(*arguments: object) -> float:
    before = os.times()
    command = [sys.executable, "-m", "ms_workbench", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def ours(method: str, images: list[Path], out: Path) -> float:
    scans, project = out.with_name("scans"), out.with_name("project")
    scans.mkdir()
    for image in images:
        (scans / image.name).write_bytes(image.read_bytes())
    workbench("import", project, scans)
    seconds = workbench("analyse", project, "--lines", method)
    workbench("export", project, out, "--profile", "archive")
    return seconds


def kraken(python: Path, images: list[Path], out: Path) -> float:
    command = [python, Path(__file__).with_name("kraken_segmenter.py"), *images]
    found = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    out.mkdir()
    for image, page in found.items():
        points = (" ".join(f"{x},{y}" for x, y in baseline) for baseline in page["baselines"])
        lines = "".join(f'<Baseline points="{text}"/>' for text in points)
        (out / f"{Path(image).stem}.xml").write_text(f"<Page>{lines}</Page>")
    return sum(page["seconds"] for page in found.values())


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("scorer")
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--lines", nargs="*", default=["learned", "boxes", "stripes"])
    parser.add_argument("--kraken", type=Path, help="the Python of kraken's environment")
    arguments = parser.parse_args()
    scorer = runpy.run_path(arguments.scorer)
    finders: dict[str, Finder] = {name: partial(ours, name) for name in arguments.lines}
    if arguments.kraken:
        finders["kraken"] = partial(kraken, arguments.kraken)
    for name, find in finders.items():
        scores, seconds, pages = [], 0.0, 0
        for folder in arguments.folders:
            images = sorted([*folder.glob("*.jpg"), *folder.glob("*.webp")])
            with tempfile.TemporaryDirectory() as scratch:
                out = Path(scratch) / "out"
                seconds += find(images, out)
                pairs = [(image.with_suffix(".xml"), out / f"{image.stem}.xml") for image in images]
                counts = np.sum([scorer["match_lines"](*pair) for pair in pairs], 0)
            pages += len(images)
            scores.append(scorer["f_measure"](*counts))
            print(f"{name}: {folder.name}: F {scores[-1]:.1f}", flush=True)
        print(f"{name}: mean F {np.mean(scores):.1f}, {seconds / pages:.2f} CPU-s a page")


if __name__ == "__main__":
    main()
