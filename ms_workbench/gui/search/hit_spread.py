"""Where in the manuscript the hits fall: a bar for each page, from the first to the last."""

from collections import Counter

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from ms_workbench.gui.canvas.layers import VERDICT_COLOURS
from ms_workbench.gui.search.controller import SearchController
from ms_workbench.gui.widgets.look import tinted
from ms_workbench.gui.widgets.wording import counted, plain_tip
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.query import Verdict

_BARS, _CAPTION = 26, 15


class HitSpread(QWidget):
    """A bar chart of hits by page. A click turns to a page."""

    def __init__(self, workspace: Workspace, search_controller: SearchController) -> None:
        super().__init__(mouseTracking=True)
        self._workspace, self._search_controller = workspace, search_controller
        self._names: list[str] = []
        self._places: dict[str, int] = {}
        self.counts: Counter[str] = Counter()
        self.setFixedHeight(_BARS + _CAPTION)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setAccessibleName("Hits on each page")
        search_controller.ranked.connect(self._show)
        search_controller.cutoff_moved.connect(self._count)
        workspace.turned.connect(self.update)

    def _show(self) -> None:
        entries = self._workspace.project.entries() if self._search_controller.hits else []
        if entries:
            self._names = [entry.name for entry in entries]
            self._places = {name: place for place, name in enumerate(self._names)}
        self._count()

    def _count(self) -> None:
        self.counts = Counter(hit.spot.page for hit in self._search_controller.matches())
        self.update()

    def _page_at(self, event: QMouseEvent) -> str:
        each = len(self._names) / self.width()
        number = int(event.position().x() * each)
        # Where many pages share a pixel, the pointer means the one with hits.
        places = (self._places[name] for name in self.counts if name in self._places)
        near = [place for place in places if each > 1 and abs(place - number) <= 3 * each]
        number = min(near, key=lambda place: abs(place - number), default=number)
        return self._names[number] if 0 <= number < len(self._names) else ""

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        name = self._page_at(event)
        self.setToolTip(plain_tip(f"{name}: {counted(self.counts[name], 'hit')}"))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if name := self._page_at(event):
            self._workspace.turn_to(name)

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self._names:
            return
        palette, step = self.palette(), self.width() / len(self._names)
        width, most = max(step - (step > 4), 2), max(self.counts.values(), default=1)
        with QPainter(self) as painter:
            painter.fillRect(0, 0, self.width(), _BARS, palette.base())
            for name in self._places.keys() & {self._workspace.page.name, *self.counts}:
                number = self._places[name]
                if name == self._workspace.page.name:
                    here = QRectF(number * step, 0, width, _BARS)
                    painter.fillRect(here, tinted(palette.highlight().color(), 70))
                if count := self.counts[name]:
                    height = max((_BARS - 3) * count / most, 2)
                    bar = QRectF(number * step, _BARS - height, width, height)
                    painter.fillRect(bar, QColor(VERDICT_COLOURS[Verdict.OPEN]))
            font = painter.font()
            font.setPointSizeF(font.pointSizeF() * 0.88)
            painter.setFont(font)
            painter.setPen(palette.placeholderText().color())
            caption, align = QRectF(0, _BARS, self.width(), _CAPTION), Qt.AlignmentFlag
            for text, side in (
                (self._names[0], align.AlignLeft),
                (f"on {counted(len(self.counts), 'page')}", align.AlignHCenter),
                (self._names[-1], align.AlignRight),
            ):
                room = self.width() // 3
                short = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideLeft, room)
                painter.drawText(caption, side | align.AlignVCenter, short)
