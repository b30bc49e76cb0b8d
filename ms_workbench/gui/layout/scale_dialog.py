"""Setting the scans' resolution, as a number or from something of known length."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QDoubleSpinBox,
    QFormLayout,
    QWidget,
)

from ms_workbench.gui.widgets.look import label
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.layout.measures import MILLIMETRES_PER_INCH

_Button = QDialogButtonBox.StandardButton


class ScaleDialog(QDialog):
    """Sets the resolution of some pages."""

    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Set Scale")
        self._workspace = workspace
        self.pixels = QDoubleSpinBox(minimum=1, maximum=1e6, decimals=0, suffix=" px")
        self.millimetres = QDoubleSpinBox(maximum=10_000, decimals=1)
        self.dpi = QDoubleSpinBox(maximum=20_000, decimals=1)
        self.pages, self._hint = QComboBox(), label(faint=True, wrap=True)
        buttons = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        form = QFormLayout(self)
        form.addRow(self._hint)
        form.addRow("A length on the scan", self.pixels)
        form.addRow("Its true length in mm", self.millimetres)
        form.addRow("Resolution in dpi", self.dpi)
        form.addRow("Set it for", self.pages)
        form.addRow(buttons)
        self.setMinimumWidth(380)
        for box in (self.millimetres, self.dpi):
            box.setSpecialValueText("unknown")
        self.pixels.valueChanged.connect(self._derive_dpi)
        self.millimetres.valueChanged.connect(self._derive_dpi)
        self.dpi.valueChanged.connect(self._derive_millimetres)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)

    def begin(self, chosen: list[str], measured: float | None) -> None:
        """`measured` is the length that the Measure tool shows, in pixels."""
        page = self._workspace.page
        every = [entry.name for entry in self._workspace.project.entries()]
        self._hint.setText(
            "Give the true length of what you have just measured, or type the resolution."
            if measured
            else "Give the true height of the whole scan, or type the resolution. Better still, "
            "first drag along the leaf or a photographed ruler with the Measure tool (M)."
        )
        self.pixels.setValue(measured or page.height)
        self.dpi.setValue(page.dpi)
        self._derive_millimetres()
        self.pages.clear()
        self.pages.addItem("This page", [page.name])
        if 1 < len(chosen) < len(every):
            self.pages.addItem(counted(len(chosen), "selected page"), chosen)
            self.pages.setCurrentIndex(1)
        if len(every) > 1:
            self.pages.addItem(f"All {counted(len(every), 'page')}", every)
        self.open()
        self.millimetres.setFocus()
        self.millimetres.selectAll()

    def _derive(self, box: QDoubleSpinBox, other: QDoubleSpinBox) -> None:
        """Millimetres times resolution is constant, so each follows from the other alike."""
        box.blockSignals(True)
        box.setValue(other.value() and self.pixels.value() * MILLIMETRES_PER_INCH / other.value())
        box.blockSignals(False)

    def _derive_dpi(self) -> None:
        self._derive(self.dpi, self.millimetres)

    def _derive_millimetres(self) -> None:
        self._derive(self.millimetres, self.dpi)

    def accept(self) -> None:
        dpi = self.dpi.value()
        edits = dict.fromkeys(self.pages.currentData(), lambda page: replace(page, dpi=dpi))
        super().accept()
        self._workspace.commit(partial(self._workspace.project.edit, "Set resolution", edits))
