"""Makes resources/models/hands.npz: `python -m ms_workbench.training.hand_reference PAGES OUT`.

PAGES holds a folder of images and PAGE files for each manuscript, and `catalogue.csv` with the
columns manuscript, shelfmark, date_from and date_to.
"""

import argparse
import csv
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ms_workbench.files import replacing
from ms_workbench.formats.images.reading import read_image
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.hands import letters, likeness, patches, reference
from ms_workbench.hands.writing import spread_over, writing_of
from ms_workbench.imaging.pixels import Image
from ms_workbench.jobs.workers import keep_freed_memory
from ms_workbench.model.page import Line


def dated_pages(folder: Path) -> Iterator[tuple[Path, dict[str, str]]]:
    """Each image, with its manuscript's row of the catalogue."""
    with (folder / "catalogue.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            for image in sorted((folder / row["manuscript"]).glob("*.webp")):
                yield image, row


def page_at(image: Path) -> tuple[Image, list[Line]]:
    page = read_layout(read_xml(image.with_suffix(".xml")), image.stem).page
    return read_image(image), list(page.lines)


def build(folder: Path) -> reference.Reference:
    pages = list(dated_pages(folder))
    sample = [
        patches.patches_of(line, 200)
        for image, _ in {row["manuscript"]: (image, row) for image, row in pages}.values()
        for line in spread_over(writing_of(*page_at(image)), 3)
    ]
    codebook = patches.fit_codebook(np.concatenate(sample, axis=1))
    hands, forms = [], []
    for image, _ in pages:
        print(image, file=sys.stderr)
        pixels, lines = page_at(image)
        hands.append(likeness.combined(writing_of(pixels, lines), codebook))
        forms.append(letters.letters_of(pixels, lines).forms)
    usual = letters.usual_forms(np.array(forms))
    return reference.Reference(
        codebook,
        usual,
        np.array(hands),
        np.array([letters.departure(own, usual) for own in forms]),
        np.array([(int(row["date_from"]), int(row["date_to"])) for _, row in pages], np.int16),
        np.array([row["shelfmark"] or row["manuscript"] for _, row in pages]),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", type=Path)
    parser.add_argument("out", type=Path)
    arguments = parser.parse_args()
    keep_freed_memory()
    content = reference.dump(build(arguments.pages))
    with replacing(arguments.out) as temporary:
        temporary.write_bytes(content)


if __name__ == "__main__":
    main()
