"""The export profiles. No one layout of files suits every trainer, so each has its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ms_workbench.formats.alto.writing import write_alto
from ms_workbench.formats.export import plain_text
from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.page import archive
from ms_workbench.formats.page.writing import write_plain
from ms_workbench.formats.training import line_images, pylaia, sets, word_crops
from ms_workbench.formats.training.repair import repair, report_missing_text
from ms_workbench.formats.training.sets import PageExport, TrainingEntry
from ms_workbench.model.page import Page

Markup = Callable[[Page, str], bytes]
"""Makes PAGE or ALTO from a prepared page and the name of its image."""


@dataclass(frozen=True)
class Profile:
    """How pages are prepared and written for one kind of program."""

    title: str
    summary: str
    prepare: Callable[[Page, Findings], Page]
    """Gives the page as it will be written, and reports how that differs from the project's."""
    write_page: Callable[[Page, PageExport], list[TrainingEntry]]
    finish: Callable[[Path, Sequence[TrainingEntry], set[str]], None] = sets.write_lists
    """Gets all entries, and the names of the validation pages."""
    needs_images: bool = True
    needs_lines: bool = False
    """Whether a page is left out when none of its lines remain."""
    markup: Markup | None = None
    is_exact: bool = False
    """Whether it keeps pages just as they are, rather than making ground truth of them."""
    labels_words: bool = False
    """Whether its text is that of words rather than lines."""


def _for_trainers(page: Page, findings: Findings) -> Page:
    report_missing_text(page, findings, written=True)
    if not page.regions:
        findings.note("", "The page has no layout, so a segmenter will learn it as blank.")
    return repair(page, findings)


def _write_xml(
    markup: Markup, folder: str, with_image: bool, page: Page, target: PageExport
) -> list[TrainingEntry]:
    # No other program could lay the layout of a cropped or turned page on its scan.
    is_part = page.crop is not None or bool(page.rotation)
    image = target.copy_image() if with_image or is_part else target.image.name
    target.place(file := f"{folder}{target.stem}.xml").write_bytes(markup(page, image))
    return [TrainingEntry(page.name, file, image=image)]


def _beside_images(title: str, summary: str, markup: Markup, folder: str = "") -> Profile:
    write = partial(_write_xml, markup, folder, True)
    return Profile(title, summary, _for_trainers, write, markup=markup)


PROFILES = {
    "archive": Profile(
        "Archive (PAGE-XML)",
        "Everything known about each page, to keep, to share or to import again. No images.",
        archive.review,
        partial(_write_xml, archive.write_archive, "", False),
        needs_images=False,
        markup=archive.write_archive,
        is_exact=True,
    ),
    "kraken": _beside_images(
        "kraken",
        "Each image with its PAGE-XML, for training kraken to find lines and to read them.",
        partial(write_plain, version="2019"),
    ),
    "escriptorium": replace(
        _beside_images(
            "eScriptorium",
            "Each image with its PAGE-XML, and all of them as one ZIP file to upload.",
            partial(write_plain, version="2019"),
        ),
        finish=sets.write_zip,
    ),
    "transkribus": _beside_images(
        "Transkribus or Loghi",
        "The images, with the older PAGE-XML that these programs need in a folder named page.",
        partial(write_plain, version="2013"),
        "page/",
    ),
    "pylaia": Profile(
        "PyLaia",
        "A straightened image of each transcribed line, with the tables that PyLaia trains on.",
        line_images.prepare,
        pylaia.write_page,
        pylaia.write_tables,
        needs_lines=True,
    ),
    "lines": Profile(
        "Line images (Calamari, Tesseract, TrOCR)",
        "A straightened image of each transcribed line, beside a .gt.txt file with its text.",
        line_images.prepare,
        line_images.write_page,
        sets.write_labels,
        needs_lines=True,
    ),
    "alto": _beside_images(
        "ALTO",
        "Each image with its ALTO file, the form that many libraries and viewers ask for.",
        write_alto,
    ),
    "words": Profile(
        "Word images",
        "An image of each labelled word, with a list of the labels, for training word spotters.",
        word_crops.prepare,
        word_crops.write_page,
        sets.write_labels,
        needs_lines=True,
        labels_words=True,
    ),
    "text": Profile(
        "Plain text",
        "The transcription of each page as a text file, in reading order.",
        plain_text.prepare,
        plain_text.write_page,
        needs_images=False,
        needs_lines=True,
    ),
}
