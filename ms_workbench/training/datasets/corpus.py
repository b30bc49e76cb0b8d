"""Cuts the corpus's transcribed lines from their pages, into a file for each repository.

python -m ms_workbench.training.datasets.corpus LISTS CLONES OUT

LISTS holds `sources.tsv` and `pages.tsv`, and CLONES a clone of each source as `owner/name`.
Only the listed pages are read: the same repositories hold manuscripts that are kept for testing.
"""

import argparse
import csv
import multiprocessing
import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path, PurePosixPath

import cv2
import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.formats.images.reading import image_size, read_thumbnail
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.imaging.polarity import dark_on_light
from ms_workbench.model.geometry import as_points
from ms_workbench.recognition.line_ink import measured_lines
from ms_workbench.training.datasets.line_store import STORED_HEIGHT, TrainingLine, save_lines

_FORMAT_FOLDERS = {"alto", "page", "GT", "data"}
_ENOUGH_ROWS = 56  # of a line's outline; a JPEG with twice as many is decoded at half size


def table(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def manuscript_of(repository: str, annotation: str) -> str:
    """The sources keep each manuscript in a folder of its own."""
    folders = [part for part in PurePosixPath(annotation).parts[:-1] if part not in _FORMAT_FOLDERS]
    return "/".join([repository, *folders])


def page_lines(clones: Path, row: dict[str, str]) -> list[TrainingLine]:
    """The transcribed lines of a row of `pages.tsv`; none, with a notice, if it is unreadable."""
    clone = clones / row["repository"]
    manuscript = manuscript_of(row["repository"], row["annotation"])
    try:
        return list(_framed(clone / row["annotation"], clone / row["image"], manuscript))
    except InputError as error:
        print(f"Left out: {error}", file=sys.stderr)
        return []


def _framed(annotation: Path, scan: Path, manuscript: str) -> Iterator[TrainingLine]:
    page = read_layout(read_xml(annotation), annotation.stem).page
    lines = [line for line in page.lines if line.text.strip() and len(line.boundary) > 2]
    if not lines:
        return
    width, height = image_size(scan)
    if page.width and (page.width > page.height) != (width > height):
        raise InputError(f"{annotation} describes {scan.name} turned on its side.")
    # Only the widths are compared, since one source cropped its images at the foot.
    scale = width / (page.width or width)
    rows = scale * np.median(
        [min(cv2.minAreaRect(np.array(x.boundary, np.float32))[1]) for x in lines]
    )
    halvings = int(np.log2(max(rows / _ENOUGH_ROWS, 1)))
    image = dark_on_light(read_thumbnail(scan, 0, max(width, height) >> halvings))
    scale *= image.shape[1] / width
    lines = [
        replace(
            line,
            boundary=as_points(np.array(line.boundary) * scale),
            baseline=as_points(np.reshape(line.baseline, (-1, 2)) * scale),
        )
        for line in lines
    ]
    for line, (ink, _, spread, pitch) in zip(lines, measured_lines(image, lines), strict=True):
        darkness, inside, _ = ink.framed(spread, pitch, STORED_HEIGHT)
        yield TrainingLine.of(darkness, inside, line.text, manuscript)


def build(lists: Path, clones: Path, out: Path, workers: int) -> None:
    """Passes over the sources that an earlier run finished."""
    out.mkdir(parents=True, exist_ok=True)
    pages = table(lists / "pages.tsv")
    # A forked worker would wait for ever on OpenCV's threads, if this process has started them.
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(workers, context, cv2.setNumThreads, (1,)) as pool:
        for source in table(lists / "sources.tsv"):
            rows = [row for row in pages if row["repository"] == source["repository"]]
            path = out / f"{source['repository'].replace('/', '+')}.npz"
            if not rows or path.exists():
                continue
            found = pool.map(page_lines, [clones] * len(rows), rows)
            lines = [line for page in found for line in page]
            if not lines:
                raise InputError(f"{clones / source['repository']} holds none of its listed pages.")
            expanded = "abbreviations expanded" in source["remarks"].lower()
            save_lines(path, lines, source["language"][:3], expanded)
            print(f"{source['repository']}: {len(lines)} of {source['lines']} lines", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("lists", "clones", "out"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--workers", type=int, default=2)
    build(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
