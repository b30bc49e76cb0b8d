"""The files of a training set: written page by page, and then listed."""

import hashlib
import json
import shutil
import zipfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from ms_workbench.formats.images import reading as images
from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line


@dataclass
class PageExport:
    """Writes the files of one page into an export's folder, and remembers which they are."""

    image: Path
    read: Callable[[], Image]
    plain_suffix: Callable[[], str]
    """That of the scan's format, if the page is the whole file and every tool reads it alike."""
    folder: Path
    stem: str
    """The page's name, or what stands for it where no file can be called so."""
    files: dict[str, dict[str, str]] = field(default_factory=dict)
    """Each file written. For plain text, also its lines by their ids."""
    made_image: str = ""
    """The file of the page's image, if that is no copy of the scan."""

    def copy_image(self) -> str:
        """The scan itself if every tool reads it alike; otherwise upright, 8-bit and untagged."""
        if suffix := self.plain_suffix():
            shutil.copyfile(self.image, self.place(f"{self.stem}{suffix}"))
            return f"{self.stem}{suffix}"
        images.write_png(self.place(f"{self.stem}.png"), self.read())
        self.made_image = f"{self.stem}.png"
        return self.made_image

    def write_text(self, name: str, text: str, lines: Iterable[Line]) -> None:
        write_lines(self.place(name), [text])
        self.files[name] = {line.id: line.text for line in lines}

    def place(self, name: str) -> Path:
        self.files[name] = {}
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        return path


class TrainingEntry(NamedTuple):
    """One entry of a training list: a page's file, or the image of a line or word."""

    page: str
    file: str
    text: str = ""
    image: str = ""
    """The scan that goes with a page's file."""


def held_out(pages: Iterable[str], share: float) -> set[str]:
    """The validation pages: the same for the same names, and never all of them."""
    ranked = sorted(set(pages), key=lambda name: hashlib.sha256(name.encode()).digest())
    count = min(max(round(share * len(ranked)), 1), len(ranked) - 1) if share else 0
    return set(ranked[:count])


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="\n")


def write_lists(folder: Path, entries: Sequence[TrainingEntry], validation: set[str]) -> None:
    if validation:
        write_lines(folder / "train.lst", (e.file for e in entries if e.page not in validation))
        write_lines(folder / "val.lst", (e.file for e in entries if e.page in validation))


def write_labels(folder: Path, entries: Sequence[TrainingEntry], validation: set[str]) -> None:
    """JSON lines rather than a table, in which a spreadsheet would take "=x" for a formula."""
    records = (
        json.dumps({"page": e.page, "file": e.file, "text": e.text}, ensure_ascii=False)
        for e in entries
    )
    write_lines(folder / "labels.jsonl", records)
    write_lists(folder, entries, validation)


def write_zip(folder: Path, entries: Sequence[TrainingEntry], validation: set[str]) -> None:
    """In the order of the pages, which eScriptorium takes from the order of the entries."""
    files = [folder / name for entry in entries for name in (entry.image, entry.file)]
    with zipfile.ZipFile(folder / "escriptorium.zip", "w") as archive:
        for file in files:
            packing = zipfile.ZIP_DEFLATED if file.suffix == ".xml" else zipfile.ZIP_STORED
            archive.write(file, file.name, packing)
    write_lists(folder, entries, validation)
