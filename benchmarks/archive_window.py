"""Start, opening and scrolling: python benchmarks/archive_window.py WORK PAGES PROJECT

Makes a project of PAGES pages in WORK by repeating those of the analysed PROJECT, with all their
lines and words. Each run of the real program is timed from outside, until its page is painted.
With 0 pages it opens PROJECT itself. It needs a screen, such as Xvfb.
"""

import resource
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path


def build(folder, count, source):
    from ms_workbench.storage.project import Project

    with Project(source) as original, Project(folder, create=True) as project:
        pages = [(original.page(e.name), original.scan(e.name)) for e in original.entries()]
        for start in range(0, count, 200):
            with project.store.transaction(write=True):
                for number in range(start, min(start + 200, count)):
                    page, scan = pages[number % len(pages)]
                    project.add_page(replace(page, name=f"p{number:06}"), scan)
    # A fresh backup, or closing would first copy the store.
    (folder / "backups").mkdir()
    (folder / "backups" / "project-0.sqlite").touch()


def inside(path, began):
    from PySide6.QtCore import QTimer
    from PySide6.QtWidgets import QApplication

    from ms_workbench.__main__ import main
    from ms_workbench.gui.app.application import Application

    def when_painted(application):
        window = application.window
        if not window.canvas.pyramid:
            return QTimer.singleShot(5, lambda: when_painted(application))
        window.repaint()
        print(
            f"usable after {time.time() - began:.2f} s ({time.process_time():.2f} CPU-s);", end=" "
        )
        bar, times = window.pages.list.verticalScrollBar(), []
        for step in range(200):
            start = time.perf_counter()
            bar.setValue(bar.maximum() * step // 200)
            window.pages.list.viewport().repaint()
            QApplication.processEvents()
            times.append(1000 * (time.perf_counter() - start))
            time.sleep(0.02)
        times.sort()
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(f"scrolling {times[100]:.0f} ms, 95% within {times[190]:.0f} ms; {memory:.2f} GB")
        window.close()
        window.wait_for_backup()

    start = Application.start
    Application.start = lambda application, path: (
        start(application, path),
        when_painted(application),
    )
    sys.argv[1:] = [path]
    main()


if __name__ == "__main__":
    if sys.argv[1] == "--inside":
        inside(sys.argv[2], float(sys.argv[3]))
    else:
        count, source = int(sys.argv[2]), Path(sys.argv[3])
        project = Path(sys.argv[1], str(count)) if count else source
        if not project.exists():
            build(project, count, source)
        print(f"{(project / 'project.sqlite').stat().st_size / 2**30:.2f} GB of store")
        for _ in range(3):
            command = sys.executable, __file__, "--inside", project, str(time.time())
            subprocess.run(command, check=True)
