"""What is slow stays off the GUI thread."""

import threading
from dataclasses import replace
from functools import partial

import PIL.Image
from PySide6.QtCore import QTimer

from ms_workbench.gui.app import background_tasks
from ms_workbench.sample.pages import render_page
from ms_workbench.search.descriptors.registry import DEFAULT, METHODS, PREVIEW
from ms_workbench.services.search.engine import SearchEngine
from ms_workbench.storage.project import Project, Scan


def test_a_long_step_leaves_the_window_alive_and_is_made_once(user):
    workspace, ticked, made = user.window.workspace, threading.Event(), []

    def slow(page):
        made.append(ticked.wait(30))
        return replace(page, dpi=123)

    def tick():
        workspace.retry()
        ticked.set()

    QTimer.singleShot(0, tick)
    assert workspace.commit(partial(workspace.project.edit, "Slow", {"p": slow}))
    assert made == [True] and user.page.dpi == 123 and not workspace.unsaved


def test_the_first_page_is_analysed_while_a_long_import_goes_on(newcomer, tmp_path, monkeypatch):
    PIL.Image.new("L", (300, 200), 230).save(tmp_path / "leaf.png")
    finish, real = threading.Event(), background_tasks.import_sources

    def long_import(*arguments, **options):
        result = real(*arguments, **options)
        finish.wait()
        return result

    monkeypatch.setattr(background_tasks, "import_sources", long_import)
    newcomer.application.start(tmp_path)
    try:
        newcomer.until(lambda: newcomer.page.analysed)
    finally:
        finish.set()


def test_a_search_typed_before_indexing_is_answered_as_the_pages_come(
    newcomer, tmp_path, monkeypatch
):
    image, page = render_page(0)
    page = replace(page, regions=(replace(page.regions[0], lines=page.regions[0].lines[:2]),))
    with Project(tmp_path / "project", create=True) as project:
        PIL.Image.fromarray(image).save(tmp_path / "scan.jpg")
        for name in "abc":
            project.add_page(replace(page, name=name, analysed=True), Scan(tmp_path / "scan.jpg"))
    threads, search, shown = set(), SearchEngine.search, []

    def watched(*arguments):
        threads.add(threading.current_thread())
        return search(*arguments)

    monkeypatch.setattr(SearchEngine, "search", watched)
    newcomer.application.start(project.folder)
    window = newcomer.window
    window.background.indexed.connect(lambda: shown.append(window.background.index))
    window.search_controller.by_text("creavit")
    assert "being prepared" in window.search.note.text()
    newcomer.settle()
    assert shown[0].descriptor is METHODS[PREVIEW] and shown[-1].descriptor is METHODS[DEFAULT]
    assert [hit.spot.page for hit in window.search.hits.rows.hits[:3]] == ["a", "b", "c"]
    assert threads and threading.main_thread() not in threads
