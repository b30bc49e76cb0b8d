"""The longest stall of the GUI thread: python benchmarks/gui_stalls.py [PAGES]

Imports, indexes, searches, labels, replaces and teaches in the real window, on 1,000 small pages
of three transcribed words. Only five of them are analysed, and teaching is stopped after a while.
A stall is the gap between two ticks of a 5 ms timer. On a busy machine the clock mostly shows
waiting for a core, so the CPU time of the GUI thread and of all threads in the gap is given too.
"""

import os
import sys
import tempfile
import threading
import time
import traceback
from functools import partial
from pathlib import Path
from unittest import mock

import PIL.Image
from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from ms_workbench.gui.app import background_tasks
from ms_workbench.gui.app.application import Application
from ms_workbench.gui.text.find_replace_dialog import FindReplaceDialog
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Verdict
from ms_workbench.sample.pages import render_page

LIMIT = 100  # ms
TEACHING = 8  # CPU-seconds
PAGE = (
    '<PcGts xmlns="http://schema.primaresearch.org/PAGE/gts/pagecontent/2019-07-15">'
    '<Page imageFilename="{}.png" imageWidth="{}" imageHeight="{}">{}</Page></PcGts>'
)


def write_pages(folder, count):
    image, page = render_page(0)
    runs = [line.words[n : n + 3] for line in page.lines for n in (0, 3) if line.words[n + 2 :]]
    for number in range(count):
        words, name = runs[number % len(runs)], f"p{number:04}"
        around = Box.around([point for word in words for point in word.boundary]).grown(12, 12)
        x0, y0, x1, y1 = map(int, around)

        def element(kind, key, box, inner, left=x0, top=y0):
            points = " ".join(f"{int(x - left)},{int(y - top)}" for x, y in box.corners)
            return f'<{kind} id="{key}"><Coords points="{points}"/>{inner}</{kind}>'

        text = "<TextEquiv><Unicode>{}</Unicode></TextEquiv>".format
        inner = "".join(element("Word", f"w{n}", w.box, text(w.text)) for n, w in enumerate(words))
        inner += text(" ".join(word.text for word in words))
        line = element("TextLine", "l", around.grown(-6, -6), inner)
        region = element("TextRegion", "r", around.grown(-2, -2), line)
        (folder / f"{name}.xml").write_text(PAGE.format(name, x1 - x0, y1 - y0, region))
        pixels = image[y0:y1, x0:x1].copy()
        pixels[0, 0, :2] = divmod(number, 256)  # so that no two scans are the same
        PIL.Image.fromarray(pixels).save(folder / f"{name}.png", compress_level=1)


class Heartbeat:
    def __init__(self):
        self.worst, self._gaps, self._where, self._last = 0, [], "", self._clocks()
        self._timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer, timeout=self._tick)
        self._timer.start()
        threading.Thread(target=self._watch, daemon=True).start()

    @staticmethod
    def _clocks():
        return time.perf_counter(), time.thread_time(), time.process_time()

    def _tick(self):
        last, self._last = self._last, self._clocks()
        gaps = [1000 * (b - a) for a, b in zip(last, self._last, strict=True)]
        self._gaps.append((*gaps, self._where))
        self._where = ""

    def _watch(self):
        while not time.sleep(0.05) and threading.main_thread().is_alive():
            if time.perf_counter() - self._last[0] > 0.05:
                frames = traceback.walk_stack(sys._current_frames()[threading.main_thread().ident])
                own = [
                    f.f_code.co_qualname
                    for f, _ in frames
                    if "ms_workbench" in f.f_code.co_filename
                ]
                self._where = " < ".join(own[:4]) or self._where

    def report(self, what):
        self._tick()
        wall, own, whole = (max(self._gaps, key=lambda gap, n=n: gap[n]) for n in range(3))
        print(f"{what}: {wall[0]:.0f} ms; in CPU time {own[1]:.0f}, all threads {whole[2]:.0f}")
        if wall[0] > LIMIT:
            print(f"  the GUI thread was busiest in {own[3] or 'Qt'}", flush=True)
        self.worst, self._gaps = max(self.worst, wall[0]), []


def until(condition):
    loop = QEventLoop()
    timer = QTimer(interval=20, timeout=lambda: condition() and loop.quit())
    timer.start()
    loop.exec()


def main(scans, count):
    write_pages(scans, count)
    some = partial(background_tasks.analyse, names=[f"p{n:04}" for n in range(5)])
    mock.patch.object(background_tasks, "analyse", lambda p, job, **_: some(p, job)).start()
    application = Application()
    application.start(scans)
    window = application.window
    background, search = window.background, window.search_controller
    until(window.isVisible)
    heartbeat = Heartbeat()

    def step(what, act=lambda: None, done=lambda: not background.busy):
        act()
        until(done)
        heartbeat.report(what)

    step("Importing", done=lambda: not background.layout.busy)
    step("Indexing")
    assert len(background.index.pages) == count
    step("A typed search", partial(search.by_text, "deus"))
    step(
        "A search by example",
        partial(window.workspace.search, next(window.workspace.page.words).box),
    )
    step("A verdict", partial(window.search.hits.judge, Verdict.ACCEPTED))
    step("Labelling the hits", partial(search.label, "in"))
    dialog = FindReplaceDialog(window, window.workspace, background.tasks)
    dialog.begin()
    dialog.wanted.setText("e")
    dialog.replacement.setText("ę")
    heartbeat.report("Opening Find and Replace")
    step("Finding text", dialog.find_button.click, dialog.replace_button.isEnabled)
    step("Replacing", dialog.replace_button.click, lambda: True)
    step("Undoing that", partial(window.workspace.travel, redo=False))
    dialog.close()
    step(
        "Opening Teach",
        partial(window.tabs.setCurrentWidget, window.teach),
        lambda: "Looking" not in window.teach.needs.text() and window.teach.teach.isEnabled(),
    )
    end = time.process_time() + TEACHING
    step(
        "Teaching",
        window.teach.teach.click,
        lambda: time.process_time() > end or not background.teaching.busy,
    )
    step("Stopping", background.teaching.cancel)
    step("Closing", window.close, lambda: True)
    window.wait_for_backup()
    return heartbeat.worst


if __name__ == "__main__":
    qt = QApplication([])
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MS_WORKBENCH_HOME"] = scratch
        (folder := Path(scratch, "scans")).mkdir()
        worst = main(folder, int(sys.argv[1]) if sys.argv[1:] else 1000)
    sys.exit(f"The longest stall was over {LIMIT} ms." if worst > LIMIT else 0)
