import gc
import multiprocessing
import threading

import pytest
from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QApplication

from ms_workbench.gui.app.application import Application
from ms_workbench.storage.project import Project
from tests.gui.user import User
from tests.pages import add_page, three_lines


@pytest.fixture
def newcomer(qtbot):
    """A user who has opened nothing yet. Her windows must leave no thread, process or widget."""
    threads, user = set(threading.enumerate()), User(qtbot, Application())
    yield user
    if user.application.window:
        user.window.workspace.unsaved.clear()
        user.window.close()
        user.window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    for thread in set(threading.enumerate()) - threads:
        if "_back_up" in thread.name:
            thread.join()
    assert set(threading.enumerate()) <= threads
    assert not multiprocessing.active_children()
    gc.collect()  # one that ran while Qt's list is being wrapped would leave dangling pointers
    assert not [widget for widget in QApplication.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def folder(tmp_path):
    with Project(tmp_path / "work" / "project", create=True) as project:
        for name in "pq":
            add_page(project, three_lines(name))
    return project.folder


@pytest.fixture
def user(newcomer, folder, monkeypatch):
    """At work on two small pages. No index is built, which saves seconds a test."""
    monkeypatch.setattr(
        "ms_workbench.gui.app.background_tasks.BackgroundTasks._update", lambda *_, **__: None
    )
    newcomer.open(folder)
    return newcomer
