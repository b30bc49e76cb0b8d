"""An image of each labelled word, for training word spotters."""

from dataclasses import replace

from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.images.reading import write_png
from ms_workbench.formats.training.repair import one_line
from ms_workbench.formats.training.sets import PageExport, TrainingEntry
from ms_workbench.imaging.pixels import crop
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Page, Word


def prepare(page: Page, findings: Findings) -> Page:
    def is_usable(word: Word) -> bool:
        if not word.box.overlap(Box(0, 0, page.width, page.height)):
            findings.fault(word.id, "The word has no area on the image, and is left out.")
            return False
        return True

    def labelled(line: Line) -> Line:
        words = (replace(word, text=one_line(word.text)) for word in line.words)
        return replace(line, words=tuple(word for word in words if word.text and is_usable(word)))

    regions = tuple(
        replace(region, lines=tuple(line for line in map(labelled, region.lines) if line.words))
        for region in page.regions
    )
    if not any(region.lines for region in regions):
        findings.note("", "No word is labelled, so the page is left out.")
    return replace(page, regions=regions)


def write_page(page: Page, target: PageExport) -> list[TrainingEntry]:
    image, entries = target.read(), []
    for number, word in enumerate(page.words, 1):
        file = f"words/{target.stem}_{number:04}.png"
        write_png(target.place(file), crop(image, word.box))
        entries.append(TrainingEntry(page.name, file, word.text))
    return entries
