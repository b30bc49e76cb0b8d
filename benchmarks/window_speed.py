"""Times the real window, from an input event to the finished paint.

    python benchmarks/window_speed.py search PROJECT    an analysed project, which is copied
    python benchmarks/window_speed.py frames            a 9,000 x 9,000 page with 2,000 words
    python benchmarks/window_speed.py paging [PAGES]    2,000 x 2,800 pages; Linux only

It needs a screen, such as Xvfb. In `frames` and `paging` no search index is built.
"""

import os
import random
import shutil
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from unittest import mock

import numpy as np
import PIL.Image
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from ms_workbench.gui.app.application import Application
from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.tools.select import SelectTool
from ms_workbench.model.geometry import as_points
from ms_workbench.model.page import Line, Page, Region, Word
from ms_workbench.sample.pages import render_page
from ms_workbench.storage.project import Project, Scan

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
NO_KEYS = Qt.KeyboardModifier.NoModifier


def until(condition):
    while not condition():
        QApplication.processEvents()
        time.sleep(0.001)


def timed(act, *arguments, done=lambda: True):
    start = time.perf_counter()
    act(*arguments)
    until(done)
    QApplication.processEvents()  # paints what the event changed
    return 1000 * (time.perf_counter() - start)


def report(what, times):
    median, most, slowest = np.percentile(times, [50, 95, 100])
    print(f"{what}: median {median:.0f} ms, 95% within {most:.0f} ms, slowest {slowest:.0f} ms")


def opened(folder):
    application = Application()
    application.start(folder)
    application.window.showMaximized()
    until(lambda: application.window.canvas.pyramid and not application.window.background.busy)
    QTest.qWait(500)
    print(f"page view: {application.window.canvas.width()} x {application.window.canvas.height()}")
    return application.window


def on_screen(window, point):
    return window.canvas.viewport.to_screen.map(QPointF(*point)).toPoint()


def search(scratch, source):
    with Project(Path(source)) as original:
        shutil.copytree(original.folder, scratch / "project")
        with Project(scratch / "project") as copy:
            for entry in copy.entries():
                copy.relink({entry.name: original.scan(entry.name)})
    window, rng = opened(scratch / "project"), random.Random(0)
    hits, listed, pictured, ranked = window.search.hits, [], [], []
    window.canvas.fit("page")

    def answered():
        return not window.background.searching.busy

    for word in rng.sample([w for w in window.workspace.page.words if w.box.width > 100], 30):
        at = on_screen(window, word.box.centre)
        listed.append(timed(QTest.mouseClick, window.canvas, LEFT, NO_KEYS, at, done=answered))
        pictured.append(listed[-1] + timed(int, done=lambda: not hits.pictures.loader.busy))
        for key in rng.choices([Qt.Key.Key_Y, Qt.Key.Key_N], k=5):
            ranked.append(timed(QTest.keyClick, hits, key, done=answered))
        until(lambda: not hits.pictures.loader.busy)
        query = window.search_controller.search.query
        assert len(query.accept + query.reject) >= 5
    report("click to hits", listed)
    report("click to every visible crop", pictured)
    report("judgement saved and list re-ranked", ranked)
    window.close()
    window.wait_for_backup()


def made_page(path, width, height, rows, columns):
    """The sample's writing, under a grid of eight-sided words."""
    PIL.Image.fromarray(render_page(0)[0]).resize((width, height)).save(path, quality=90)
    cell = np.array([width / (columns + 1), height / (rows + 1)])
    angles = np.radians(np.arange(22.5, 360, 45))
    outline = np.c_[np.cos(angles), np.sin(angles)] * cell * 0.45
    lines = []
    for y in (np.arange(rows) + 1) * cell[1]:
        xs = (np.arange(columns) + 1) * cell[0]
        edge = np.linspace(xs[0] - cell[0] / 2, xs[-1] + cell[0] / 2, 20)
        top, foot = ([(x, y + side * cell[1] / 2) for x in edge] for side in (-1, 1))
        lines.append(
            Line(
                boundary=as_points(top + foot[::-1]),
                baseline=as_points([(edge[0], y + cell[1] / 4), (edge[-1], y + cell[1] / 4)]),
                words=tuple(Word(boundary=as_points(outline + np.array([x, y]))) for x in xs),
            )
        )
    page = Page(name="page", width=width, height=height, analysed=True)
    return replace(page, regions=(Region(boundary=page.box.corners, lines=tuple(lines)),))


def frames(scratch):
    page = made_page(scratch / "page.jpg", 9000, 9000, 80, 25)
    with Project(scratch / "project", create=True) as project:
        project.add_page(page, Scan(scratch / "page.jpg"))
    window = opened(scratch / "project")
    canvas, middle = window.canvas, window.canvas.rect().center()
    canvas.take(SelectTool)
    canvas.show_layers(canvas.chosen_layers | {OverlayLayer.LINES})

    def drag(button, start):
        QTest.mousePress(canvas, button, NO_KEYS, start)
        path = [start + QPoint(n, n // 2) for n in (*range(5, 100), *range(100, 10, -1))]
        times = [timed(QTest.mouseMove, canvas, at) for at in path]
        return times, timed(QTest.mouseRelease, canvas, button, NO_KEYS, path[-1])

    def wheel(turn):
        at, phase = QPointF(middle), Qt.ScrollPhase.NoScrollPhase
        event = QWheelEvent(
            at, at, QPoint(), QPoint(0, turn), Qt.MouseButton.NoButton, NO_KEYS, phase, False
        )
        QApplication.sendEvent(canvas, event)

    for zoom in (1, 3, 18):
        canvas.fit("page")
        canvas.zoom_by(zoom)
        report(f"pan at {canvas.viewport.zoom:.0%}", drag(RIGHT, middle)[0])
    canvas.fit("page")
    report("zoom", [timed(wheel, turn) for turn in [30] * 80 + [-30] * 80])
    canvas.zoom_by(3)
    word = list(page.words)[1012]
    times, drop = drag(LEFT, on_screen(window, word.box.centre))
    assert word not in window.workspace.page.words
    report("drag a word", times)
    print(f"dropping it, saved: {drop:.0f} ms")
    window.close()
    window.wait_for_backup()


def megabytes():
    return int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGESIZE") >> 20


def paging(scratch, count="500"):
    page = made_page(scratch / "page.jpg", 2000, 2800, 50, 10)
    with Project(scratch / "project", create=True) as project:
        for number in range(int(count)):
            project.add_page(replace(page, name=f"f{number}"), Scan(scratch / "page.jpg"))
    window, times, memory = opened(scratch / "project"), [], []
    for number in range(1, int(count)):
        key = Qt.Key.Key_PageDown
        times.append(timed(QTest.keyClick, window.canvas, key, done=lambda: window.canvas.pyramid))
        assert window.workspace.page.name == f"f{number}"
        memory.append(megabytes())
    report("turning pages without a pause", times)
    print("most memory in each fifth, MB:", *(max(part) for part in np.array_split(memory, 5)))
    window.close()
    window.wait_for_backup()


if __name__ == "__main__":
    application = QApplication([])
    application.setStyle("Fusion")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["MS_WORKBENCH_HOME"] = folder
        if sys.argv[1] != "search":
            mock.patch(
                "ms_workbench.gui.app.background_tasks.IndexManager.update", return_value=None
            ).start()
        {"search": search, "frames": frames, "paging": paging}[sys.argv[1]](
            Path(folder), *sys.argv[2:]
        )
