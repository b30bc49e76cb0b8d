"""A search's hits with their context and their images, for use outside the workbench."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import PIL.Image

from ms_workbench.files import replacing
from ms_workbench.formats.tables.concordance import Occurrence
from ms_workbench.imaging.pixels import Image, crop
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.labelling import word_at
from ms_workbench.model.edits.text import context
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Page
from ms_workbench.model.query import Hit, Query
from ms_workbench.model.tree import line_of
from ms_workbench.storage.project import Project, Scan


def occurrences(project: Project, query: Query, hits: Sequence[Hit], job: Job) -> list[Occurrence]:
    """In the order of the manuscript. `rank` keeps the order of the search."""
    found: list[Occurrence] = []
    for entry in project.entries():
        here = [(rank, hit) for rank, hit in enumerate(hits, 1) if hit.spot.page == entry.name]
        if here:
            job.progress("Collecting hit", len(found), len(hits))
            page = project.page(entry.name)
            rows = [_occurrence(page, query, rank, hit) for rank, hit in here]
            found += sorted(rows, key=lambda row: (row.line or 0, row.x0))
    return found


def _occurrence(page: Page, query: Query, rank: int, hit: Hit) -> Occurrence:
    number, texts = None, ("", "", "")
    if word := word_at(page, hit.spot.box):
        line = line_of(page, word.id)
        number, texts = list(page.lines).index(line) + 1, context(line, word)
    x0, y0, x1, y1 = map(round, hit.spot.box)
    verdict, score = query.verdict(hit.spot), round(hit.score, 3)
    return Occurrence(rank, page.name, number, *texts, verdict, score, x0, y0, x1, y1)


def pictures(
    project: Project, found: Sequence[Occurrence], job: Job
) -> list[tuple[Occurrence, Image]]:
    """Each hit's image with a small margin, but for those on pages that cannot be read."""

    def task_for(name: str) -> partial[dict[Occurrence, Image]]:
        return partial(_cut, project.scan(name), [o for o in found if o.page == name])

    cut: dict[Occurrence, Image] = {}
    for _, images in job.map_pages("Cutting hits from page", (o.page for o in found), task_for):
        cut |= images
    return [(occurrence, cut[occurrence]) for occurrence in found if occurrence in cut]


def _cut(scan: Scan, found: Sequence[Occurrence]) -> dict[Occurrence, Image]:
    image = scan.read()
    boxes = {o: Box(o.x0, o.y0, o.x1, o.y1) for o in found}
    return {o: crop(image, box.grown(*[box.height / 8] * 2)).copy() for o, box in boxes.items()}


def write_crops(folder: Path, cut: Sequence[tuple[Occurrence, Image]]) -> None:
    for occurrence, image in cut:
        page = re.sub(r'[\\/:*?"<>|\x00-\x1f]', "_", occurrence.page)
        with replacing(folder / f"{page}_{occurrence.x0}_{occurrence.y0}.png") as temporary:
            PIL.Image.fromarray(image).save(temporary)
