"""From opening a new folder to its first searchable page: python benchmarks/first_search.py SCANS

The scans are copied first, without their XML. The CPU times need Linux.
"""

import multiprocessing
import os
import shutil
import sys
import tempfile
import time
from pathlib import Path


def cpu_seconds(pid):
    fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def main(scans):
    # Imported here, or each worker would load them too.
    from PySide6.QtWidgets import QApplication

    from ms_workbench.gui.app.application import Application

    qt, application = QApplication([]), Application()
    start = time.perf_counter(), time.process_time()
    application.start(scans)
    background, project = application.window.background, application.window.workspace.project
    for what, condition in (
        ("Window", lambda: True),
        ("First page analysed", lambda: any(entry.analysed for entry in project.entries())),
        ("First page searchable", lambda: background.index),
    ):
        while not condition():
            qt.processEvents()
            time.sleep(0.05)
        workers = [cpu_seconds(child.pid) for child in multiprocessing.active_children()]
        wall, own = time.perf_counter() - start[0], time.process_time() - start[1]
        print(f"{what}: {wall:.1f} s. CPU-seconds: window {own:.1f}, workers {workers}", flush=True)
    application.window.close()
    application.window.wait_for_backup()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["MS_WORKBENCH_HOME"] = scratch
        ignored = shutil.ignore_patterns("*.xml")
        main(shutil.copytree(sys.argv[1], Path(scratch, "scans"), ignore=ignored))
