"""What teaching gains in layout, on pages and pixels that it never saw.

python benchmarks/taught_layout.py lines|classes FOLDER... [--taught N]
python benchmarks/taught_layout.py ink DATA/ink

Each FOLDER holds images with their true PAGE-XML. Its first N pages are imported with it and
taught from; the others are analysed before and after. For ink, every fourth image is a project,
scribbled on in its left half and scored in its right half.
"""

import argparse
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import PIL.Image
import shapely

from ms_workbench.evaluation.segmentation import Tally, line_tally
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.jobs.job import Job
from ms_workbench.layout.binarization.corrector import find_ink
from ms_workbench.layout.binarization.ink import binarise
from ms_workbench.model.geometry import as_points, polygon
from ms_workbench.model.page import Page, Scribble
from ms_workbench.services.analysing import INK, analyse
from ms_workbench.storage.project import Project, Scan
from ms_workbench.training.datasets.ink_examples import read_specimens
from ms_workbench.training.tasks.layout.pages import shows_writing
from ms_workbench.training.tasks.registry import TASKS, teach

SCRIBBLES, BRUSH = 12, 20


def f_measure(matched: int, true: int, found: int) -> float:
    return Tally(matched, true, found).rates[2]


def layout(task: str, folder: Path, taught: int, project: Project) -> None:
    truths = {}
    for number, xml in enumerate(sorted(folder.glob("*.xml"))):
        page = read_layout(read_xml(xml), xml.stem).page
        if number >= taught:
            truths[page.name], page = page, replace(page, regions=())
        project.add_page(page, Scan(next(p for p in folder.glob(f"{xml.stem}.*") if p != xml)))

    def report(when: str) -> None:
        start = time.process_time()
        analyse(project, Job(), truths, afresh=True)
        seconds = (time.process_time() - start) / len(truths)
        counts = np.sum([compared(true, project) for true in truths.values()], 0)
        types = f"; of {counts[4]} lines {counts[3]} in a region of the right type"
        pictures = f"; of {counts[6]} pictures {counts[5]} found, and {counts[7] - counts[5]} false"
        print(
            f"{folder.name}, {when}: lines F {100 * f_measure(*counts[:3]):.1f}"
            f"{types + pictures if task == 'classes' else ''}; {seconds:.1f} CPU-s a page"
        )

    report("untaught")
    start = time.process_time()
    result = teach(project, Job(), TASKS[task])
    seconds = time.process_time() - start
    print(f"  held out: {result.before:.1%} to {result.after:.1%}; {seconds:.0f} CPU-s", flush=True)
    if result.kept:
        report("taught")


def compared(true: Page, project: Project) -> list[int]:
    found = project.page(true.name)
    typed = [
        any(
            other.type == region.type and polygon(line.boundary).contains(middle)
            for other in found.regions
            for line in other.lines
        )
        for region in filter(shows_writing, true.regions)
        for middle in (polygon(line.boundary).representative_point() for line in region.lines)
    ]
    drawn, seen = (
        [shapely.box(*r.box) for r in page.regions if r.kind == "GraphicRegion"]
        for page in (true, found)
    )
    hits = sum(any((a & b).area >= 0.5 * (a | b).area for b in seen) for a in drawn)
    lines = line_tally(list(true.lines), [line.baseline for line in found.lines])
    return [*lines, sum(typed), len(typed), hits, len(drawn), len(seen)]


def scribbles(found: np.ndarray, true: np.ndarray) -> tuple[Scribble, ...]:
    """Straight strokes through the worst places. Like a person's, they may graze other things."""
    near_true, near_found = (
        cv2.dilate(m.view(np.uint8), np.ones((3, 3))) > 0 for m in (true, found)
    )
    wrongs = {True: true & ~near_found, False: found & ~near_true}
    made = []
    for ink, wrong in wrongs.items():
        worth = cv2.blur(wrong.astype(np.float32), (3 * BRUSH, BRUSH))
        if not ink:
            worth -= 5 * cv2.blur(true.astype(np.float32), (4 * BRUSH, BRUSH))
        for _ in range(SCRIBBLES // 2):
            y, x = np.unravel_index(worth.argmax(), worth.shape)
            path = as_points([(x - 1.5 * BRUSH, y), (x + 1.5 * BRUSH, y)])
            made.append(Scribble(path=path, width=BRUSH, ink=ink))
            worth[max(y - BRUSH, 0) : y + BRUSH, max(x - 3 * BRUSH, 0) : x + 3 * BRUSH] = -9
    return tuple(made)


def troubled(image: np.ndarray, truth: np.ndarray, trouble: str) -> np.ndarray:
    """In colour. The shipped binariser knows these images as scanned, but not so."""
    colours = np.dstack([image] * 3).astype(np.float32)
    if trouble == "show-through":
        verso = cv2.GaussianBlur(truth[::-1, ::-1] / np.float32(255), (0, 0), 1.2)
        colours *= 1 - verso[..., None] * (0.3, 0.42, 0.52)
    elif trouble == "faded":
        paper = cv2.medianBlur(image, 41)[..., None]
        rubrics = np.arange(len(image)) // 120 % 2 > 0
        colours[rubrics] = (paper + (colours - paper) * (0.08, 0.2, 0.35))[rubrics]
        colours += np.random.default_rng(0).normal(0, 2, colours.shape)
    return colours.clip(0, 255).astype(np.uint8)


def ink(data: Path, trouble: str, scratch: Path) -> None:
    scores, kept, start = [], 0, time.process_time()
    for name, plain, truth in read_specimens(data)[::4]:
        image, path = troubled(plain, truth, trouble), scratch / f"{name}.bmp"
        PIL.Image.fromarray(image).save(path)
        (height, width), true, before = plain.shape, truth > 127, binarise(image)
        left, right = np.s_[:, : width // 2 - 2 * BRUSH], np.s_[:, width // 2 :]
        drawn = scribbles(before[left].copy(), true[left].copy())
        with Project(scratch / trouble / name, create=True) as project:
            page = Page(name=name, width=width, height=height, scribbles=drawn)
            project.add_page(page, Scan(path))
            kept += teach(project, Job(), TASKS[INK]).kept
            after = find_ink(image, project.model(INK))
        counts = [((m & true)[right], true[right], m[right]) for m in (before, after)]
        scores.append([100 * f_measure(*map(np.count_nonzero, masks)) for masks in counts])
    before, after = np.mean(scores, 0)
    print(
        f"{trouble}: F {before:.1f} to {after:.1f}; kept for {kept} of {len(scores)} images; worst "
        f"change {np.diff(scores).min():+.1f}; {time.process_time() - start:.0f} CPU-s in all",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("task", choices=("lines", "classes", "ink"))
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--taught", type=int, default=2)
    arguments = parser.parse_args()
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as scratch:
        for folder in arguments.folders:
            if arguments.task == "ink":
                for trouble in ("as scanned", "show-through", "faded"):
                    ink(folder, trouble, Path(scratch))
            else:
                with Project(Path(scratch, folder.name), create=True) as project:
                    layout(arguments.task, folder, arguments.taught, project)


if __name__ == "__main__":
    main()
