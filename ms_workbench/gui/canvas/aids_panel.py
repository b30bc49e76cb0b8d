"""The Image tab: aids for reading faint or difficult writing."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QSlider, QWidget

from ms_workbench.gui.canvas.backdrop import CHANNELS, Aids
from ms_workbench.gui.canvas.view import PageView
from ms_workbench.gui.widgets.look import button, label


class AidsPanel(QWidget):
    """Controls for how the scan is displayed."""

    def __init__(self, view: PageView) -> None:
        super().__init__()
        self._view = view
        self.brightness, self.contrast = (QSlider(Qt.Orientation.Horizontal) for _ in range(2))
        self.brightness.setRange(-100, 100)
        self.contrast.setRange(-100, 100)
        self.channel = QComboBox()
        self.channel.addItems(CHANNELS)
        self.channel.setToolTip("Blue often shows faded brown ink best, and red hides rubrics")
        self.inverted, self.ink_only = QCheckBox("Light on dark"), QCheckBox("Only the ink")
        self.unruled = QCheckBox("Without the ruling")
        self.unruled.setEnabled(False)
        self.unruled.setToolTip("Takes the lines of the Ruling layer out of the ink")
        self.ink_only.toggled.connect(self.unruled.setEnabled)
        form = QFormLayout(self)
        form.addRow("Brightness", self.brightness)
        form.addRow("Contrast", self.contrast)
        form.addRow("Channel", self.channel)
        form.addRow("", self.inverted)
        form.addRow("", self.ink_only)
        form.addRow("", self.unruled)
        form.addRow("", button("Reset", self.reset))
        form.addRow(label("These change the view only, never the scan.", faint=True, wrap=True))
        for signal in (
            self.brightness.valueChanged,
            self.contrast.valueChanged,
            self.channel.currentIndexChanged,
            self.inverted.toggled,
            self.ink_only.toggled,
            self.unruled.toggled,
        ):
            signal.connect(self._apply)

    def reset(self) -> None:
        self.brightness.setValue(0)
        self.contrast.setValue(0)
        self.channel.setCurrentIndex(0)
        self.inverted.setChecked(False)
        self.ink_only.setChecked(False)
        self.unruled.setChecked(False)

    def _apply(self) -> None:
        self._view.set_aids(
            Aids(
                self.brightness.value(),
                self.contrast.value(),
                self.inverted.isChecked(),
                self.channel.currentIndex(),
                self.ink_only.isChecked(),
                self.unruled.isChecked(),
            )
        )
