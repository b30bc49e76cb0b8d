"""How many words of a page's transcription are laid onto the right line, without its line breaks.

    python benchmarks/alignment.py FOLDER... [--from-images]

Each folder holds pages with transcribed lines. With --from-images the lines are those that analysis
finds, in its own order, and a line is right if it runs along the true one where the word stands.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

import numpy as np
import shapely

from ms_workbench.jobs.job import Job
from ms_workbench.recognition.alignment.line_assignment import dealt
from ms_workbench.recognition.alignment.transcript import Text, frame_costs
from ms_workbench.services.analysing import analyse
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.services.recognizers import page_reader
from ms_workbench.storage.project import Project


def pages(folder, scratch, from_images):
    """Each page's true lines, the lines to fill, and their readings."""
    with Project(scratch / "true", create=True) as truth:
        import_sources(truth, [folder], Job())
        true = [truth.page(entry.name) for entry in truth.entries()]
    shutil.copytree(folder, scratch / "bare", ignore=shutil.ignore_patterns("*.xml"))
    with Project(scratch / "found", create=True) as project:
        import_sources(project, [scratch / "bare"], Job())
        if from_images:
            analyse(project, Job())
        for page in true:
            lines = list((project.page(page.name) if from_images else page).lines)
            yield list(page.lines), lines, page_reader(project, page.name).read(lines)


def rightly_placed(true, lines, readings):
    """For each word of the transcription."""
    homes = [line for line in true for _ in line.text.split()]
    text = Text.of(
        " ".join(" ".join(line.text for line in true).split()),
        readings[0].codec.alphabet,
        len(lines),
    )
    pieces = dealt([frame_costs(reading.letters, False) for reading in readings], text)
    places = [[] for _ in homes]
    for line, own in zip(lines, pieces, strict=True):
        for piece in own:
            places[piece.word].append(line)
    return [
        bool(found) and all(runs_along(line, home) for line in found)
        for home, found in zip(homes, places, strict=True)
    ]


def runs_along(line, home):
    """Most of the shorter one's baseline lies within half the true line's height of the other's."""
    if line.id == home.id or min(len(line.baseline), len(home.baseline)) < 2:
        return line.id == home.id
    short, long = sorted((shapely.LineString(x.baseline) for x in (line, home)), key=shapely.length)
    height = shapely.Polygon(home.boundary).area / shapely.LineString(home.baseline).length
    return short.intersection(long.buffer(0.4 * height)).length > 0.6 * short.length


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--from-images", action="store_true")
    arguments, shares = parser.parse_args(), []
    for folder in arguments.folders:
        with tempfile.TemporaryDirectory() as scratch:
            found = pages(folder, Path(scratch), arguments.from_images)
            right = [word for page in found for word in rightly_placed(*page)]
        shares.append(100 * np.mean(right))
        print(f"{folder.name}: {shares[-1]:.1f}% of {len(right)} words", flush=True)
    print(f"Mean: {np.mean(shares):.1f}%")


if __name__ == "__main__":
    main()
