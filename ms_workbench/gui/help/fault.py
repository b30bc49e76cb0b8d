"""What a person sees of an error that nobody foresaw."""

from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QObject, Qt, QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QApplication, QMessageBox

from ms_workbench.faults import log_fault
from ms_workbench.gui.widgets.asking import message_box


class FaultReporter(QObject):
    """Its `report` is for `sys.excepthook`. Any thread may call it."""

    _logged = Signal(str, object)

    def __init__(self) -> None:
        super().__init__()
        self.box: QMessageBox | None = None
        self._seen: set[str] = set()
        # Queued, since the error may have struck in the middle of painting.
        self._logged.connect(self._show, Qt.ConnectionType.QueuedConnection)

    def report(self, kind: type, error: BaseException, trace: TracebackType | None) -> None:
        """An error that repeats, as in every repaint, is told once."""
        if (cause := f"{kind.__name__}: {error}"[:300]) not in self._seen:
            self._seen.add(cause)
            self._logged.emit(cause, log_fault(error))

    def _show(self, cause: str, log: Path) -> None:
        if self.box and self.box.isVisible():
            return
        text = (
            "MS Workbench ran into an error that it did not expect. Your work is safe: every edit "
            "is saved as you make it. If something now looks wrong, close the program and open it "
            f"again.\n\nThe details are in {log}. Send that file if you report the error."
        )
        close = QMessageBox.StandardButton.Close
        self.box = box = message_box(QApplication.activeWindow(), "Unexpected error", text, close)
        box.setDetailedText(cause)
        show = box.addButton("Open the Log", QMessageBox.ButtonRole.ActionRole)
        show.clicked.connect(lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(log)))
        box.destroyed.connect(lambda: setattr(self, "box", None) if self.box is box else None)
        box.show()
