"""Marks a laid-out page with its ruling, and its words as handwritten, printed or noise."""

from dataclasses import replace

from ms_workbench.imaging.pixels import Image
from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.clutter import sort_marks
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.layout.ruling.detection import Ruling, detect_ruling
from ms_workbench.layout.script_size import measure_script
from ms_workbench.layout.words.word_classes import classify_words
from ms_workbench.model.page import Origin, Page, Paper, Production
from ms_workbench.model.tree import put


def with_ruling_and_classes(page: Page, normalized: NormalizedPage, writing: Mask) -> Page:
    """Fills in what the page lacks. `writing` is the normalized page's ink without its rules."""
    return _with_classes(_with_ruling(page, normalized, writing), normalized, writing)


def ruling_of(image: Image) -> Ruling:
    """For a scan that is in no project."""
    normalized = NormalizedPage.of(image, measure_script(image))
    return detect_ruling(normalized, sort_marks(normalized).writing)


def _with_classes(page: Page, normalized: NormalizedPage, writing: Mask) -> Page:
    lacking = [
        word
        for word in page.words
        if word.origin is Origin.AUTOMATIC and word.production is Production.UNKNOWN
    ]
    found = classify_words(page, normalized, writing) if lacking else {}
    return put(page, *(replace(w, production=found[w.id]) for w in lacking if w.id in found))


def _with_ruling(page: Page, normalized: NormalizedPage, writing: Mask) -> Page:
    known = page.ruling_class
    stated = known if known and known.origin is not Origin.AUTOMATIC else None
    if (known and page.ruling) or (stated and stated.paper is Paper.VOID):
        return page
    lines, found = detect_ruling(normalized, writing)
    return replace(page, ruling=page.ruling or lines, ruling_class=stated or found)
