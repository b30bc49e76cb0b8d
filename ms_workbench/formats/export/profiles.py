"""The export profiles. No one layout of files suits every trainer, so each has its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from ms_workbench.formats.alto.writing import write_alto
from ms_workbench.formats.export import plain_text
from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.page import archive
from ms_workbench.formats.page.writing import write_plain
from ms_workbench.formats.training import pylaia, sets, word_crops
from ms_workbench.formats.training.repair import repair, report_missing_text
from ms_workbench.formats.training.sets import PageExport, TrainingEntry
from ms_workbench.model.page import Page


@dataclass(frozen=True)
class Profile:
    title: str
    summary: str
    prepare: Callable[[Page, Findings], Page]
    """Gives the page as it will be written, and reports how that differs from the project's."""
    write_page: Callable[[Page, PageExport], list[TrainingEntry]]
    finish: Callable[[Path, Sequence[TrainingEntry], set[str]], None] = sets.write_lists
    """Gets all samples, and the names of the validation pages."""
    needs_images: bool = True
    needs_lines: bool = False
    """Whether a page is left out when none of its lines remain."""


def _for_trainers(page: Page, findings: Findings) -> Page:
    report_missing_text(page, findings, written=True)
    if not page.regions:
        findings.note("", "The page has no layout, so a segmenter will learn it as blank.")
    return repair(page, findings)


def _xml(page: Page, sheet: PageExport, content: bytes, folder: str = "") -> list[TrainingEntry]:
    file = f"{folder}{page.name}.xml"
    sheet.place(file).write_bytes(content)
    return [TrainingEntry(page.name, file)]


def _archive(page: Page, sheet: PageExport) -> list[TrainingEntry]:
    return _xml(page, sheet, archive.write_archive(page, sheet.image.name))


def _page_2019(page: Page, sheet: PageExport) -> list[TrainingEntry]:
    return _xml(page, sheet, write_plain(page, sheet.copy_image(page.name), "2019"))


def _page_2013(page: Page, sheet: PageExport) -> list[TrainingEntry]:
    return _xml(page, sheet, write_plain(page, sheet.copy_image(page.name), "2013"), "page/")


def _alto(page: Page, sheet: PageExport) -> list[TrainingEntry]:
    return _xml(page, sheet, write_alto(page, sheet.copy_image(page.name)))


PROFILES = {
    "archive": Profile(
        "Archive (PAGE-XML)",
        "Everything known about each page, to keep, to share or to import again. No images.",
        archive.review,
        _archive,
        needs_images=False,
    ),
    "kraken": Profile(
        "kraken",
        "Each image with its PAGE-XML, for training kraken to find lines and to read them.",
        _for_trainers,
        _page_2019,
    ),
    "escriptorium": Profile(
        "eScriptorium",
        "Each image with its PAGE-XML, and all of them as one ZIP file to upload.",
        _for_trainers,
        _page_2019,
        sets.write_zip,
    ),
    "transkribus": Profile(
        "Transkribus or Loghi",
        "The images, with the older PAGE-XML that these programs need in a folder named page.",
        _for_trainers,
        _page_2013,
    ),
    "pylaia": Profile(
        "PyLaia",
        "A straightened image of each transcribed line, with the tables that PyLaia trains on.",
        pylaia.prepare,
        pylaia.write_page,
        pylaia.write_tables,
        needs_lines=True,
    ),
    "alto": Profile(
        "ALTO",
        "Each image with its ALTO file, the form that many libraries and viewers ask for.",
        _for_trainers,
        _alto,
    ),
    "words": Profile(
        "Word images",
        "An image of each labelled word, with a list of the labels, for training word spotters.",
        word_crops.prepare,
        word_crops.write_page,
        sets.write_labels,
        needs_lines=True,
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
