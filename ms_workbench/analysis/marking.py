"""Marks a laid-out page with its ruling, and its words as handwritten, printed or noise."""

from dataclasses import replace

from ms_workbench.analysis.ink import Mask
from ms_workbench.analysis.lines import frame_of
from ms_workbench.analysis.ruling import find_ruling
from ms_workbench.analysis.sheet import Sheet
from ms_workbench.document.model import Page


def with_ruling_and_classes(page: Page, sheet: Sheet, writing: Mask) -> Page:
    """Fills in what the page lacks. `writing` is the ink of the sheet, without its rules."""
    return replace(page, ruling=page.ruling or find_ruling(sheet, writing, frame_of(page)))
