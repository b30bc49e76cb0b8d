"""The transcription as plain text, with an empty line between regions."""

from dataclasses import replace

from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.training.repair import line_text, report_missing_text
from ms_workbench.formats.training.sets import PageExport, TrainingEntry
from ms_workbench.model.page import Page


def prepare(page: Page, findings: Findings) -> Page:
    report_missing_text(page, findings, written=False)
    regions = []
    for region in page.regions:
        lines = (replace(line, text=line_text(line, findings)) for line in region.lines)
        regions.append(replace(region, lines=tuple(line for line in lines if line.text)))
    return replace(page, regions=tuple(region for region in regions if region.lines))


def write_page(page: Page, target: PageExport) -> list[TrainingEntry]:
    blocks = ("\n".join(line.text for line in region.lines) for region in page.regions)
    target.write_text(file := f"{target.stem}.txt", "\n\n".join(blocks), page.lines)
    return [TrainingEntry(page.name, file)]
