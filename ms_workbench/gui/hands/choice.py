"""A drop-down list that stays narrow and quick, however long and many its entries."""

from PySide6.QtWidgets import QComboBox, QListView


def choice(name: str) -> QComboBox:
    box, view = QComboBox(), QListView()
    view.setUniformItemSizes(True)
    box.setView(view)
    box.setAccessibleName(name)
    box.setMinimumContentsLength(10)
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setStyleSheet("QComboBox { combobox-popup: 0 }")  # the other kind measures every row
    return box
