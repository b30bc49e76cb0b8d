"""Starts the window, after the checks whose failure would make Qt abort without a word."""

import os
import signal
import sys
from pathlib import Path

from ms_workbench.bundled import resource
from ms_workbench.gui.system_libraries import advice, missing_packages


def _obstacle() -> str:
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    wayland = bool(os.environ.get("WAYLAND_DISPLAY"))
    if sys.platform == "linux" and not (platform or wayland or os.environ.get("DISPLAY")):
        return "There is no screen to open the window on. `ms-workbench --help` lists the commands."
    missing = missing_packages(x11=platform == "xcb" or not (platform or wayland))
    return advice(missing) if missing else ""


def start(path: str | None) -> int:
    if path and not Path(path).exists():
        print(f"ms-workbench: {path} is neither a command nor a folder or file.", file=sys.stderr)
        return 1
    if obstacle := _obstacle():
        print(obstacle, file=sys.stderr)
        return 1
    return _run(Path(path) if path else None)


def _run(path: Path | None) -> int:
    from PySide6.QtGui import QIcon
    from PySide6.QtWidgets import QApplication

    from ms_workbench.gui.app.application import Application
    from ms_workbench.gui.help.fault import FaultReporter
    from ms_workbench.gui.widgets.look import apply_theme

    # Every edit is already saved, so Ctrl+C may end the program at once.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    qt = QApplication(["ms-workbench"])
    qt.setStyle("Fusion")
    apply_theme()
    qt.styleHints().colorSchemeChanged.connect(apply_theme)
    qt.setWindowIcon(QIcon(str(resource("icon.svg"))))
    qt.setDesktopFileName("ms-workbench")
    reporter = FaultReporter()
    sys.excepthook = reporter.report
    application = Application()
    try:
        application.start(path)
    except Exception as error:  # noqa: BLE001
        reporter.report(type(error), error, None)
        return qt.exec() or 1
    return qt.exec() if application.window else 1
