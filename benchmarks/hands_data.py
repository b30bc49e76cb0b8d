"""The collections that the benchmarks of hands share, as projects in a work folder.

What is measured on them stays in those projects' caches, so a second run is quick.
"""

import argparse
from pathlib import Path

import numpy as np

from ms_workbench.formats.images.reading import read_image, write_png
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.jobs.job import Job
from ms_workbench.jobs.workers import keep_freed_memory
from ms_workbench.layout.binarization.ink import binarise
from ms_workbench.services.hands.analyzer import find_lines
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.storage.project import Project, Scan
from ms_workbench.training.hand_reference import dated_pages


def arguments(about, checks):
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("data", type=Path)
    parser.add_argument("work", type=Path)
    parser.add_argument("checks", nargs="+", choices=checks)
    keep_freed_memory()
    return parser.parse_args()


def run(about, *checks):
    named = {check.__name__: check for check in checks}
    given = arguments(about, named)
    for name in given.checks:
        named[name](given.data, given.work)


def project_of(folder, images, *, masks=False):
    """Each page with its own lines, named `<folder>/<stem>`. `masks` keeps only the ink."""
    project = Project(folder, create=True)
    known = {entry.name for entry in project.entries()}
    for image in images:
        if (name := f"{image.parent.name}/{image.stem}") not in known:
            page = read_layout(read_xml(image.with_suffix(".xml")), name).page
            if masks:
                ink = binarise(read_image(image), "sauvola")
                (folder / name).parent.mkdir(exist_ok=True)
                write_png(image := folder / f"{name}.png", np.where(ink, 0, 255).astype(np.uint8))
            project.add_page(page, Scan(image.resolve()))
    return project


def training(data, work, *, masks=False):
    """The project, and each page's row of the collection's catalogue."""
    pages = list(dated_pages(data / "training"))
    folder = work / ("training-masks" if masks else "training")
    project = project_of(folder, [image for image, _ in pages], masks=masks)
    return project, {f"{row['manuscript']}/{image.stem}": row for image, row in pages}


def unseen(data, work):
    """Pages in Latin script that no shipped model has seen, and then the Greek ones."""
    latin = [*data.glob("lines/*/*.jpg"), *sorted(data.glob("words/washington/*.jpg"))[::5]]
    greek = sorted(data.glob("words/trikoupi/*.jpg"))
    return project_of(work / "latin", sorted(latin)), project_of(work / "greek", greek)


def writers(data, work):
    project = Project(work / "writers", create=True)
    import_sources(project, [data / "writers"], Job())
    find_lines(project, Job())
    return project


def manuscript(name):
    return name.partition("/")[0]


def folds(groups, count=5):
    """For each fold, which of the items it holds out. A group is held out whole."""
    numbers = np.unique(groups, return_inverse=True)[1]
    return [numbers % count == fold for fold in range(count)]


def percent(hits):
    return f"{100 * np.mean(hits):.1f}% of {len(hits)}"
