"""Scores and times our line finders beside kraken's default segmenter. Needs Linux or macOS.

python benchmarks/line_finding.py SCORE_PY FOLDER... [--lines NAME...] [--kraken PYTHON]

Each folder holds images with their true PAGE-XML. Our time is that of the whole `analyse` command,
with words, ruling and start-up; kraken's leaves out its start-up.
"""

import argparse
import json
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

Finder = Callable[[Path, Path], float]
"""Writes `<stem>.xml` for each image of one folder into another; returns the CPU seconds."""


def workbench(*arguments: object) -> float:
    before = os.times()
    command = [sys.executable, "-m", "ms_workbench", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def ours(method: str, scans: Path, out: Path) -> float:
    project = out.with_name("project")
    workbench("import", project, scans)
    seconds = workbench("analyse", project, "--lines", method)
    workbench("export", project, out, "--profile", "archive")
    return seconds


def kraken(python: Path, scans: Path, out: Path) -> float:
    command = [python, Path(__file__).with_name("kraken_segmenter.py"), *scans.iterdir()]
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
    truths = [sorted(folder.glob("*.xml")) for folder in arguments.folders]
    names = {xml: f"{xml.parent.name}-{xml.stem}" for own in truths for xml in own}
    for method, find in finders.items():
        with tempfile.TemporaryDirectory() as scratch:
            scans, out = Path(scratch, "scans"), Path(scratch, "out")
            scans.mkdir()
            for xml, name in names.items():
                image = next(p for p in xml.parent.glob(f"{xml.stem}.*") if p != xml)
                shutil.copyfile(image, scans / f"{name}{image.suffix}")
            seconds, scores = find(scans, out) / len(names), []
            for own in truths:
                counts = [scorer["match_lines"](xml, out / f"{names[xml]}.xml") for xml in own]
                scores.append(scorer["f_measure"](*np.sum(counts, 0)))
                print(f"{method}: {own[0].parent.name}: F {scores[-1]:.1f}")
        print(f"{method}: mean F {np.mean(scores):.1f}, {seconds:.2f} CPU-s a page", flush=True)


if __name__ == "__main__":
    main()
