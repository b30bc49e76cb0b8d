"""The transcription as plain text, with an empty line between regions."""

from dataclasses import replace

from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.page.carrying import region_texts
from ms_workbench.formats.training.repair import line_text, report_missing_text
from ms_workbench.formats.training.sets import PageExport, TrainingEntry
from ms_workbench.model.page import Line, Page, Region


def prepare(page: Page, findings: Findings) -> Page:
    texts = region_texts(page)
    page = replace(page, regions=tuple(_in_lines(r, texts.get(r.id, "")) for r in page.regions))
    report_missing_text(page, findings, written=False)
    regions = []
    for region in page.regions:
        lines = (replace(line, text=line_text(line, findings)) for line in region.lines)
        regions.append(replace(region, lines=tuple(line for line in lines if line.text)))
    return replace(page, regions=tuple(region for region in regions if region.lines))


def _in_lines(region: Region, text: str) -> Region:
    """A region that was transcribed as a whole, with a line for each row of its text."""
    rows = [row.strip() for row in text.splitlines() if row.strip()]
    lines = tuple(Line(id=region.id, boundary=region.boundary, text=row) for row in rows)
    return replace(region, lines=lines or region.lines)


def write_page(page: Page, target: PageExport) -> list[TrainingEntry]:
    blocks = ("\n".join(line.text for line in region.lines) for region in page.regions)
    target.write_text(file := f"{target.stem}.txt", "\n\n".join(blocks), page.lines)
    return [TrainingEntry(page.name, file)]
