"""Notices scans that have gone or changed, and offers to find or adopt them."""

import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer

from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.widgets.asking import agrees, choose_folder
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.relinking import relink
from ms_workbench.services.importing.rescans import MOST_WATCHED, ScanReport, adopt, check_scans

_MOST_LISTED = 8
_FIRST_LOOK = 2.0  # seconds; missing scans are all noticed, however short it is


class ScanWatch(QObject):
    """Looks on opening, and whenever the person comes back from another program."""

    def __init__(self, window: WindowLayout) -> None:
        super().__init__(window)
        self._window, self._project = window, window.workspace.project
        self._last = ScanReport()
        self._was_left = False
        window.installEventFilter(self)
        self.look()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.WindowDeactivate:
            self._was_left = True
        elif event.type() == QEvent.Type.WindowActivate and self._was_left:
            window = self._window
            if len(window.pages.entries) <= MOST_WATCHED and not window.background.tasks.busy:
                self.look()
        return False

    def look(self) -> None:
        self._window.background.tasks.start(partial(check_scans, self._project), self._offer)

    def _look_and_ask(self, ask: Callable[[ScanReport], None], patience: float) -> None:
        """The question waits until the check has left the status bar."""
        self._window.background.tasks.start(
            partial(check_scans, self._project, patience=patience),
            lambda report: QTimer.singleShot(0, self, partial(ask, report)),
        )

    def _offer(self, report: ScanReport) -> None:
        if report == self._last:
            return
        self._last, banner = ScanReport(report.missing, report.changed), self._window.banner
        self._show_anew()
        if missing := report.missing:
            message = f"{counted(len(missing), 'scan')} cannot be found, {missing[0]} among them."
            banner.offer(message, "Find Them…", self.find)
        elif changed := report.changed:
            more = f" In all, {len(changed):,} scans have changed." if len(changed) > 1 else ""
            message = f"The scan of page {changed[0].name} {changed[0].difference}.{more}"
            banner.offer(message, "Adopt…", self.adopt)
        if report.retouched:
            self._window.workspace.say(
                f"Now in use: {counted(len(report.retouched), 'retouched scan')}."
            )
            self._window.background.refresh_index()

    def _show_anew(self) -> None:
        window = self._window
        if window.workspace.page.name:
            window.canvas.load()
        window.pages.list.pictures.clear()
        window.search.hits.pictures.clear()

    def find(self) -> None:
        window = self._window

        def ask(report: ScanReport) -> None:
            if not (report.missing or report.changed):
                window.workspace.say("No scan is missing.")
            elif folder := choose_folder(window, "Where are the scans now?"):
                window.banner.dismiss()
                window.background.tasks.start(partial(search, folder), found)

        def search(folder: Path, job: Job) -> tuple[list[str], ScanReport]:
            return relink(self._project, folder, job), check_scans(self._project, job)

        def found(outcome: tuple[list[str], ScanReport]) -> None:
            self._show_anew()
            self._offer(outcome[1])
            window.workspace.say(f"Found {counted(len(outcome[0]), 'scan')}.")
            window.background.analyse()

        self._look_and_ask(ask, _FIRST_LOOK)

    def adopt(self) -> None:
        window = self._window

        def ask(report: ScanReport) -> None:
            if not report.changed:
                window.workspace.say("No scan has changed.")
            elif agrees(window, "Adopt changed scans", _question(report), "Adopt"):
                window.banner.dismiss()
                window.background.tasks.start(
                    lambda _: adopt(self._project, report.changed), adopted
                )

        def adopted(_: None) -> None:
            self._last = ScanReport(self._last.missing)
            self._show_anew()
            window.workspace.say("The new scans are in use. Undo takes that back.")
            window.background.analyse()

        self._look_and_ask(ask, math.inf)


def _question(report: ScanReport) -> str:
    rescans = sorted(report.changed, key=lambda rescan: not rescan.doubt)
    lines = [
        f"{r.name}: {r.old.width} x {r.old.height} to {r.new.width} x {r.new.height} pixels"
        + (f". Check it afterwards: {r.doubt}." if r.doubt else "")
        for r in rescans[:_MOST_LISTED]
    ]
    if len(rescans) > _MOST_LISTED:
        lines.append(f"and {len(rescans) - _MOST_LISTED:,} more")
    return (
        f"Use {counted(len(rescans), 'changed scan')}? The layout is scaled to fit, and the text "
        "stays with its lines.\n\n" + "\n".join(lines)
    )
