"""The files of a training set: written page by page, and then listed."""

import hashlib
import json
import shutil
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from ms_workbench.formats.images import reading as images
from ms_workbench.imaging.pixels import Image


class PageExport(NamedTuple):
    """A page's scan, and the folder being written."""

    image: Path
    frame: int
    folder: Path

    def read(self) -> Image:
        return images.read_image(self.image, self.frame)

    def copy_image(self, name: str) -> str:
        """The scan itself if every tool reads it alike; otherwise upright, 8-bit and untagged."""
        if suffix := images.image_facts(self.image, self.frame).plain_suffix:
            shutil.copyfile(self.image, self.folder / f"{name}{suffix}")
            return f"{name}{suffix}"
        images.write_png(self.folder / f"{name}.png", self.read())
        return f"{name}.png"

    def place(self, name: str) -> Path:
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        return path


class TrainingEntry(NamedTuple):
    """One entry of a training list: a page's file, or the image of a line or word."""

    page: str
    file: str
    text: str = ""


def held_out(pages: Iterable[str], share: float) -> set[str]:
    """The validation pages: the same for the same names, and never all of them."""
    ranked = sorted(set(pages), key=lambda name: hashlib.sha256(name.encode()).digest())
    count = min(max(round(share * len(ranked)), 1), len(ranked) - 1) if share else 0
    return set(ranked[:count])


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")


def write_lists(folder: Path, samples: Sequence[TrainingEntry], validation: set[str]) -> None:
    if validation:
        write_lines(folder / "train.lst", (s.file for s in samples if s.page not in validation))
        write_lines(folder / "val.lst", (s.file for s in samples if s.page in validation))


def write_labels(folder: Path, samples: Sequence[TrainingEntry], validation: set[str]) -> None:
    """JSON lines rather than a table, in which a spreadsheet would take "=x" for a formula."""
    records = (json.dumps(sample._asdict(), ensure_ascii=False) for sample in samples)
    write_lines(folder / "labels.jsonl", records)
    write_lists(folder, samples, validation)


def write_zip(folder: Path, samples: Sequence[TrainingEntry], validation: set[str]) -> None:
    files = sorted(folder.iterdir())
    with zipfile.ZipFile(folder / "escriptorium.zip", "w") as archive:
        for file in files:
            packing = zipfile.ZIP_DEFLATED if file.suffix == ".xml" else zipfile.ZIP_STORED
            archive.write(file, file.name, packing)
    write_lists(folder, samples, validation)
