"""The Letters tab: letters that no keyboard has, and the user's own."""

import re
import unicodedata

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import (
    QApplication,
    QComboBox,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.gui.widgets.look import label, preferences, text_font
from ms_workbench.gui.widgets.text_field import TextField
from ms_workbench.gui.widgets.wording import plain_tip
from ms_workbench.text.graphemes import unicode_name, visible

_OWN = "My characters"
_FIRST_OWN = "ꝑ ꝓ ꝗ ⁊ ꝯ ꝰ ſ ◌\u0303 ◌\u033e"
SHORTCUTS = 9


def _span(first: int, last: int) -> list[str]:
    return [chr(code) for code in range(first, last + 1) if unicodedata.name(chr(code), "")]


_SETS = {
    "Medieval Latin (MUFI)": [
        *"ꝑꝓꝕꝗꝙꝯꝰꝫꝭꝝꝵꝷꝸ⁊÷ħłđꝟꝉꝃꝁſꝛꞃꝺꝼᵹꞇæœęȩþðƿȝĳıȷẜẝﬅꜳꜵꜷꜹꜽꝏꝡ",
        *"\u0303\u0304\u033e\u035b\u036f\u0363\u0365",
        *"ãẽĩõũñāēīōū¶§·⸫⸬⁏⹎‸†☞",
        *"\ue8b3\ue8bf\uf1ac\uf1a6\uf158\uf160\uf161\uf1e1\uf1ea\uf1f0\uf1f5",
    ],
    "Marks above letters": [
        *"\u0303\u0304\u0305\u033e\u035b\u0307\u0301\u0300\u0302\u0308\u0327\u0328\u0323",
        *_span(0x363, 0x36F),
        *_span(0x1DD1, 0x1DE6),
    ],
    "Greek": [*_span(0x3AC, 0x3CE), *_span(0x391, 0x3A9), *"ϛϟϡϝϗϲ·ʹ͵᾽"],
    "Polytonic Greek": [c for c in _span(0x1F00, 0x1FFC) if c.islower()],
    "Polytonic capitals": [c for c in _span(0x1F00, 0x1FFC) if c.isalpha() and not c.islower()],
}


def _decoded(entry: str) -> str:
    """A character may be given by its code, as U+A751, and a mark may stand on a dotted circle."""
    entry = entry.removeprefix("◌") or entry
    found = re.fullmatch(r"[Uu]\+([0-9A-Fa-f]{4,5})", entry)
    code = int(found[1], 16) if found else 0
    return chr(code) if code > 0x20 and unicodedata.category(chr(code)) != "Cs" else entry


class CharactersPanel(QWidget):
    """A palette of special characters."""

    unplaced = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.sets = QComboBox()
        self.sets.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.sets.addItems([_OWN, *_SETS])
        self.sets.setAccessibleName("Set of characters")
        self.grid = QListWidget()
        self.grid.setViewMode(QListWidget.ViewMode.IconMode)
        self.grid.setUniformItemSizes(True)
        self.grid.setMovement(QListWidget.Movement.Static)
        self.grid.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.grid.setSelectionMode(QListWidget.SelectionMode.NoSelection)
        self.grid.setFont(text_font(20))
        self.grid.setAccessibleName("Characters")
        # The text field must keep the focus, and with it the cursor.
        self.grid.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.own = TextField(_OWN, "Paste characters, or type U+A751", 14)
        self.own.setText(str(preferences().value("characters", _FIRST_OWN)))
        layout = QVBoxLayout(self)
        hint = (
            "My characters, with spaces between them. Add one by clicking it above, by pasting "
            f"it, or by its code, as U+A751. Alt+1 to Alt+{SHORTCUTS} type the first nine."
        )
        for widget in (self.sets, self.grid, label(hint, faint=True, wrap=True), self.own):
            layout.addWidget(widget)
        self.sets.currentIndexChanged.connect(self._show)
        self.own.textEdited.connect(self._keep_own)
        self.grid.itemPressed.connect(self._pressed)
        self.sets.setCurrentIndex(1)

    def _own(self) -> list[str]:
        return [_decoded(entry) for entry in self.own.text().split()]

    def _keep_own(self, text: str) -> None:
        preferences().setValue("characters", text)
        if self.sets.currentText() == _OWN:
            self._show()

    def _show(self) -> None:
        self.grid.clear()
        for text in _SETS.get(self.sets.currentText()) or self._own():
            item = QListWidgetItem(visible(text))
            names = map(unicode_name, text)
            item.setToolTip(plain_tip("\n".join(names)))
            item.setData(Qt.ItemDataRole.UserRole, text)
            item.setSizeHint(QSize(42, 44))
            item.setTextAlignment(Qt.AlignmentFlag.AlignCenter)
            self.grid.addItem(item)

    def _pressed(self, item: QListWidgetItem) -> None:
        self._insert(item.data(Qt.ItemDataRole.UserRole))

    def insert_own(self, place: int) -> None:
        for text in self._own()[place : place + 1]:
            self._insert(text)

    def _insert(self, text: str) -> None:
        field = QApplication.focusWidget()
        if isinstance(field, QLineEdit):
            field.insert(f" {visible(text)}" if field is self.own else text)
        elif isinstance(field, QPlainTextEdit):
            field.insertPlainText(text)
        else:
            self.unplaced.emit("First click in the text where the character should go.")
