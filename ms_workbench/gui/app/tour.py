"""A short tour, above the page. The window stays in use, so that each step can be tried."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy

from ms_workbench.gui.widgets.look import button, icon_button, label, preferences

_OFFER = "This is a sample manuscript, to try things on. Would you like a one-minute tour?"


class Stop(NamedTuple):
    """One step of the tour."""

    text: str
    show: Callable[[], object] = lambda: None
    """Brings into view what the text speaks of."""


class Tour(QFrame):
    """The strip that leads through the tour's steps."""

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("tour")
        self.setStyleSheet("#tour { background: rgba(47, 127, 184, 55); }")
        self.hide()
        self.stops: list[Stop] = []
        self._place = -1
        self.text, self._count = label(wrap=True), label(faint=True)
        self.text.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.back = button("Back", lambda: self.go_to(self._place - 1))
        self.onward = button("", lambda: self.go_to(self._place + 1))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 6, 4, 6)
        layout.addWidget(self.text, 1)
        for widget in (self._count, self.back, self.onward):
            layout.addWidget(widget)
        layout.addWidget(icon_button("mdi6.close", "Close the tour", self.hide))

    def offer_once(self) -> None:
        if not preferences().contains("tour offered"):
            preferences().setValue("tour offered", True)
            self.go_to(-1)

    def go_to(self, place: int) -> None:
        """The place before the first stop is the offer."""
        self._place = place
        self.setVisible(place < len(self.stops))
        if place < len(self.stops):
            stop = self.stops[place] if place >= 0 else Stop(_OFFER)
            self.text.setText(stop.text)
            self._count.setText(f"{place + 1} of {len(self.stops)}" * (place >= 0))
            self.back.setVisible(place > 0)
            last = place == len(self.stops) - 1
            self.onward.setText("Take the Tour" if place < 0 else "Finish" if last else "Next")
            stop.show()
