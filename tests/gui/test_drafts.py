"""Drafts and alignment in the window, by the real recogniser on the sample's first lines."""

from dataclasses import replace

import PIL.Image
import pytest
from rapidfuzz.distance import Levenshtein

from ms_workbench.gui.text.alignment_dialog import AlignmentDialog
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.suggestions import waiting
from ms_workbench.sample.pages import render_page
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.storage.project import PROJECT_FOLDER, Project


@pytest.fixture(scope="module")
def written():
    image, page = render_page(0)
    return image[:460], page.regions[0], page.regions[0].lines[1:4]


@pytest.fixture
def texts(written):
    return [line.text for line in written[2]]


@pytest.fixture
def annotator(newcomer, written, tmp_path):
    """Before three lines that have no text."""
    image, region, lines = written
    blank = tuple(
        replace(line, text="", words=tuple(replace(word, text="") for word in line.words))
        for line in lines
    )
    (scans := tmp_path / "scans").mkdir()
    PIL.Image.fromarray(image).save(scans / "f1r.png")
    with Project(scans / PROJECT_FOLDER, create=True) as project:
        import_sources(project, [scans], Job())
        regions = (replace(region, lines=blank),)
        project.edit("Draw", {"f1r": lambda page: replace(page, regions=regions, analysed=True)})
    newcomer.open(scans)
    return newcomer


def align(user, text):
    user.press("Ctrl+Shift+T")
    dialog = user.window.findChild(AlignmentDialog)
    user.focus(dialog.text)
    user.type(text)
    user.push(dialog.go)
    user.settle()
    user.focus(user.window.canvas)


def test_a_draft_waits_until_it_is_accepted(annotator, texts):
    annotator.press("Ctrl+Shift+R")
    annotator.until(lambda: waiting(annotator.page))
    drafts = [line.suggestion for line in annotator.page.lines]
    assert Levenshtein.normalized_distance(" ".join(drafts), " ".join(texts)) < 0.25
    assert not any(line.text for line in annotator.page.lines)
    annotator.press("F8", "Y")
    assert [line.text for line in annotator.page.lines] == [drafts[0], "", ""]
    annotator.press("Ctrl+Z", "Ctrl+Z")
    assert not waiting(annotator.page)


def test_a_text_without_breaks_is_laid_onto_its_lines_and_outlasts_drafts(annotator, texts):
    align(annotator, " ".join(texts))
    assert [line.suggestion for line in annotator.page.lines] == texts
    assert [word.suggestion for word in annotator.page.words] == " ".join(texts).split()
    annotator.press("Ctrl+Shift+R")
    annotator.settle()
    assert [line.suggestion for line in annotator.page.lines] == texts
