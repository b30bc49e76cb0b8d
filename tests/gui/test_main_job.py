"""From a folder of bare scans to an export, with real analysis and a real index."""

import csv
import shutil
from dataclasses import replace

import PIL.Image
import pypdfium2
import pytest
from lxml import etree
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ms_workbench.gui.pages.export_dialog import ExportDialog
from ms_workbench.gui.search.vocabulary_dialog import VocabularyDialog
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.cutting import cut_words
from ms_workbench.model.edits.labelling import word_at
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Origin
from ms_workbench.model.query import Verdict
from ms_workbench.model.tree import put
from ms_workbench.sample.pages import render_page, write_sample
from ms_workbench.services.analysing import analyse
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.storage.project import PROJECT_FOLDER, Project
from tests.formats.schema import assert_valid_page
from tests.gui.user import LEFT, NONE


@pytest.fixture(scope="module")
def deus():
    pages = [render_page(number)[1] for number in range(2)]
    return [(page.name, word.box) for page in pages for word in page.words if word.text == "Deus"]


@pytest.fixture(scope="module")
def indexed(tmp_path_factory):
    scans = tmp_path_factory.mktemp("indexed")
    write_sample(scans, 2)
    with Project(scans / PROJECT_FOLDER, create=True) as project:
        import_sources(project, [scans], Job())
        analyse(project, Job())
        IndexManager(project).update(Job())
    return scans


@pytest.fixture
def searcher(newcomer, indexed, deus, tmp_path):
    """A user who has just clicked the first "Deus"."""
    newcomer.open(shutil.copytree(indexed, tmp_path / "scans"))
    # On the small offscreen display, the field for typed words would not fit in the toolbar.
    newcomer.window.showNormal()
    newcomer.window.resize(1366, 740)
    newcomer.until(newcomer.window.typed_search.isVisible)
    newcomer.click(deus[0][1].centre)
    return newcomer


def push_hit_button(user, row, verdict):
    hits = user.window.search.hits
    index, spot = hits.rows.index(row), hits.rows.hits[row].spot
    hits.scrollTo(index)
    QTest.mouseClick(
        hits.viewport(), LEFT, NONE, hits.button(hits.visualRect(index), verdict).center()
    )
    user.await_hits()
    return spot


def test_open_search_judge_correct_reopen_export(newcomer, deus, tmp_path):
    user, scans = newcomer, tmp_path / "scans"
    write_sample(scans, 2)
    (scans / "torn.jpg").write_bytes(b"no image")
    user.open(scans)
    assert "torn.jpg" in user.window.banner.text.text()

    user.click(deus[0][1].centre)
    hits = user.window.search_controller.hits
    assert all(any(p == s.page and box.holds(s.box.centre) for p, box in deus) for s, _ in hits[:5])
    user.press("Y")
    judged = [
        hits[1].spot,
        push_hit_button(user, 2, Verdict.ACCEPTED),
        push_hit_button(user, 30, Verdict.REJECTED),
    ]
    ranked = user.window.search_controller.hits
    assert [ranked[row].spot for row in (1, 2, 30)] == judged
    assert [hit.spot for hit in ranked] != [hit.spot for hit in hits]

    user.press("V")
    word = word_at(user.page, hits[0].spot.box)
    user.drag((word.box.x1, word.box.centre[1]), (word.box.x1 + 30, word.box.centre[1]))
    user.press("Return")
    user.type("Deus")
    corrected = word_at(user.page, word.box)
    assert corrected.box.x1 == pytest.approx(word.box.x1 + 30, abs=4)

    user.window.close()
    shutil.rmtree(scans / PROJECT_FOLDER / "cache")
    user.open(None)
    user.focus(user.window.search.saved)
    user.press("Down")
    query = user.window.search_controller.search.query
    assert (query.accept, query.reject) == (tuple(judged[:2]), (judged[2],))

    user.press("Ctrl+E")
    dialog = user.window.findChild(ExportDialog)
    user.push(dialog.export_button)
    user.until(lambda: dialog.outcome.text().startswith("Exported 2 pages"))
    exported = scans / PROJECT_FOLDER / "exports" / "archive" / "f1r.xml"
    assert_valid_page(exported)
    (found,) = (w for w in etree.parse(exported).iter("{*}Word") if w.findtext(".//{*}Unicode"))
    points = [tuple(map(int, p.split(","))) for p in found.find("{*}Coords").get("points").split()]
    assert found.findtext(".//{*}Unicode") == "Deus"
    assert Box.around(points) == pytest.approx(corrected.box, abs=1)


def test_the_first_start_opens_the_sample_and_a_dropped_folder_replaces_it(newcomer, folder):
    newcomer.application.start(None)
    newcomer.until(lambda: len(newcomer.window.pages.entries) == 4)
    data = QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(folder))])
    for event in (QDragEnterEvent, QDropEvent):
        QApplication.sendEvent(
            newcomer.window, event(QPointF(9, 9), Qt.DropAction.CopyAction, data, LEFT, NONE)
        )
    newcomer.until(lambda: newcomer.page.name == "p")


def test_analysis_can_be_cancelled_and_taken_up_again(newcomer, tmp_path):
    write_sample(tmp_path, 1)
    newcomer.application.start(tmp_path)
    progress = newcomer.window.status.progress[newcomer.window.background.layout]
    newcomer.until(lambda: progress.text.text().startswith("Analysing"))
    newcomer.push(progress.cancel)
    newcomer.settle()
    assert not newcomer.page.analysed
    newcomer.command("Analyse Remaining Pages")
    newcomer.until(lambda: newcomer.page.regions)


def test_a_click_on_a_hit_goes_to_it(searcher):
    hits = searcher.window.search.hits
    row, spot = next((r, h.spot) for r, h in enumerate(hits.rows.hits) if h.spot.page == "f1v")
    hits.scrollTo(hits.rows.index(row))
    QTest.mouseClick(hits.viewport(), LEFT, NONE, hits.visualRect(hits.rows.index(row)).center())
    assert searcher.page.name == "f1v"
    assert searcher.window.canvas.rect().contains(searcher.spot(spot.box.centre))


def test_dragging_the_cutoff_changes_the_matches_and_is_saved(searcher):
    scores, search_controller = searcher.window.search.scores, searcher.window.search_controller
    searcher.qtbot.wait(50)
    before, view = len(search_controller.matches()), scores.plot.getViewBox()
    start = scores.plot.mapFromScene(view.mapViewToScene(QPointF(10, search_controller.cutoff)))
    searcher.drag_on(scores.plot.viewport(), [start + QPoint(0, y) for y in (0, 12, 25, 45)])
    assert len(search_controller.matches()) > before
    assert searcher.window.workspace.project.searches()[0].cutoff == search_controller.cutoff


def test_one_label_for_all_hits_is_one_step_and_suggestions_are_not_truth(searcher):
    project = searcher.window.workspace.project

    def counts():
        words = [word for name in ("f1r", "f1v") for word in project.page(name).words]
        return sum(w.text == "Deus" for w in words), sum(w.suggestion == "Deus" for w in words)

    searcher.press("Y", "Y", "Ctrl+Shift+L")
    searcher.type("Deus")
    searcher.press("Return")
    labelled, suggested = counts()
    assert labelled == 3
    assert suggested == len(searcher.window.search_controller.matches()) - 3 > 0
    searcher.press("Ctrl+Z")
    assert counts() == (0, 0)
    searcher.press("Ctrl+Shift+Z", "Y")
    assert counts() == (4, suggested - 1)
    searcher.press("Ctrl+F")
    searcher.type("deus")
    searcher.press("Return")
    assert [hit.score for hit in searcher.window.search_controller.hits].count(1) == 4


def test_a_typed_word_is_found_on_the_chosen_pages_and_the_plot_leads_there(searcher, deus):
    window = searcher.window
    searcher.press("Ctrl+F")
    searcher.type("deus")
    searcher.press("Return")
    best = [hit.spot for hit in window.search_controller.hits[:5]]
    assert all(any(p == s.page and box.holds(s.box.centre) for p, box in deus) for s in best)
    spread = window.search.spread
    assert set(spread.counts) == {"f1r", "f1v"}
    QTest.mouseClick(spread, LEFT, NONE, QPoint(spread.width() - 9, 9))
    assert searcher.page.name == "f1v"
    searcher.push(window.search.limit)
    assert {hit.spot.page for hit in window.search_controller.hits} == {"f1v"}
    assert "only page f1v" in window.search.notice.text()
    searcher.push(window.search.limit)
    assert set(spread.counts) == {"f1r", "f1v"}


def test_accepting_a_hit_mends_a_word_that_was_cut_in_two(searcher):
    window = searcher.window
    spot = window.search_controller.hits[1].spot
    x, project = spot.box.centre[0], window.workspace.project

    def miscut(page):
        page = cut_words(page, ((x, spot.box.y0), (x, spot.box.y1)))
        return put(page, *(replace(word, origin=Origin.AUTOMATIC) for word in page.words))

    def pieces():
        return sum(spot.box.holds(word.box.centre) for word in project.page(spot.page).words)

    project.edit("Cut", {spot.page: miscut})
    searcher.settle()
    row = next(r for r, hit in enumerate(window.search_controller.hits) if hit.spot.is_at(spot))
    assert pieces() == 2
    push_hit_button(searcher, row, Verdict.ACCEPTED)
    assert pieces() == 1
    searcher.press("Ctrl+Z")
    assert pieces() == 2


def test_adapting_changes_the_scores_and_has_a_way_back(searcher, monkeypatch):
    monkeypatch.setattr("ms_workbench.training.self_training._SHARES", (0.5,))
    before = searcher.window.search_controller.hits
    searcher.command("Adapt to This Manuscript")
    searcher.settle()
    assert searcher.window.search_controller.hits != before
    searcher.command("Forget the Adaptation")
    searcher.settle()
    assert searcher.window.search_controller.hits == before


def test_a_group_of_the_vocabulary_is_labelled_in_one_step_without_its_strays(searcher):
    project = searcher.window.workspace.project

    def labelled():
        return {(n, w.box) for n in ("f1r", "f1v") for w in project.page(n).words if w.text}

    searcher.press("Ctrl+Shift+V")
    dialog = searcher.window.findChild(VocabularyDialog)
    searcher.until(lambda: dialog.groups)
    first, second = dialog.groups[:2]
    assert len(first) >= len(second) > 5
    stray = dialog.words.visualRect(dialog.words.rows.index(1)).center()
    QTest.mouseClick(dialog.words.viewport(), LEFT, NONE, stray)
    searcher.focus(dialog.name)
    searcher.type("<et>")
    searcher.press("Return")
    assert labelled() == set(first) - {first[1]}
    assert dialog.words.kept == second
    searcher.press("Ctrl+Z")
    assert not labelled() and dialog.groups[0] == first


def test_hits_leave_as_concordance_crops_and_plates(searcher, tmp_path):
    searcher.press("Y", "Ctrl+Shift+L")
    searcher.type("=1+1")
    searcher.press("Return")
    matches, out = len(searcher.window.search_controller.matches()), tmp_path / "out"
    (out / "crops").mkdir(parents=True)
    for title, name in (
        ("Concordance (CSV)…", "hits.csv"),
        ("Folder of Crops…", "crops"),
        ("Plate (PDF)…", "plate.pdf"),
        ("Plate (PNG)…", "plate.png"),
    ):
        searcher.choose_path(out / name)
        searcher.command(title)
        searcher.settle()
    rows = list(csv.DictReader((out / "hits.csv").read_text("utf-8-sig").splitlines()))
    assert len(rows) == len(list((out / "crops").iterdir())) == matches
    assert {(row["judgement"], row["word"]) for row in rows} == {
        ("example", "'=1+1"),
        ("accepted", "'=1+1"),
        ("not judged", ""),
    }
    with pypdfium2.PdfDocument(out / "plate.pdf") as pdf:
        assert "1. f1r, l. 2" in " ".join(pdf[0].get_textpage().get_text_range().split())
    with PIL.Image.open(out / "plate.png") as plate:
        assert plate.convert("L").crop((236, 390, 2244, 540)).getextrema()[0] < 100


def test_typed_search_can_be_reached_in_a_narrow_window(user):
    user.window.showNormal()
    user.window.resize(800, 600)
    user.press("Ctrl+F")
    user.until(lambda: user.window.typed_search.isVisible() and user.window.typed_search.hasFocus())
