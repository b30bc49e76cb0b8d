"""The word-gap slider. The page shows the words it would give, and stays free to pan and zoom."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QPainter, QPaintEvent, QPolygonF
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QSlider,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.errors import EditError, WorkbenchError
from ms_workbench.gui.canvas.canvas import Canvas
from ms_workbench.gui.canvas.layers import OverlayLayer
from ms_workbench.gui.canvas.overlay import pen, polyline
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.widgets.look import label, tinted
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.layout import fitting
from ms_workbench.model.edits.regrouping import is_worked_on, regroup, regrouped
from ms_workbench.model.geometry import length
from ms_workbench.model.page import Line, Region, Word
from ms_workbench.services.recognizers import page_reader

_Words = dict[str, tuple[Word, ...]]
_Choices = Callable[[float], _Words]
_STEPS = 20  # on each side of the automatic choice
_COLOURS = OverlayLayer.WORDS.colour, OverlayLayer.HITS.colour
_SPARED = "#707070"


class _Preview(QWidget):
    """A clear sheet over the canvas. Neighbouring words take turns in colour."""

    def __init__(self, canvas: Canvas) -> None:
        super().__init__(canvas, visible=False)
        self._canvas = canvas
        self.shapes: list[tuple[QPolygonF, str]] = []
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        canvas.moved.connect(self._cover)

    def _cover(self) -> None:
        self.resize(self._canvas.size())

    def paintEvent(self, event: QPaintEvent) -> None:
        view = self._canvas.viewport
        visible = view.to_page.mapRect(view.screen)
        with QPainter(self) as painter:
            painter.setTransform(view.to_screen)
            for shape, colour in self.shapes:
                if shape.boundingRect().intersects(visible):
                    painter.setPen(pen(colour))
                    painter.setBrush(tinted(colour, 50))
                    painter.drawPolygon(shape)


class WordGapsDialog(QDialog):
    """Previews and applies another division of lines into words."""

    def __init__(self, parent: QWidget, canvas: Canvas) -> None:
        super().__init__(parent)
        self.setWindowTitle("Word Gaps")
        self._canvas, self._workspace = canvas, canvas.workspace
        self._loader, self.preview = Loader(self), _Preview(canvas)
        self._chosen: set[str] = set()
        self._selected: list[str] = []
        self._asked: object = None
        self._choices: _Choices | None = None
        self._offered: _Words = {}
        self._hidden: frozenset[OverlayLayer] = frozenset()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setRange(-_STEPS, _STEPS)
        self.slider.setTickPosition(QSlider.TickPosition.TicksBelow)
        self.slider.setTickInterval(_STEPS)
        self.slider.setPageStep(_STEPS // 5)
        self.slider.setAccessibleName("The gap that parts two words")
        self.whole, self.replacing, self.summary = QCheckBox(), QCheckBox(), label()
        self.replacing.setToolTip("A changed word loses its label. The line's text is kept.")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self._apply = buttons.addButton("Apply", QDialogButtonBox.ButtonRole.AcceptRole)
        ends = QHBoxLayout()
        ends.addWidget(label("More words", faint=True), 1)
        ends.addWidget(label("Fewer words", faint=True))
        layout = QVBoxLayout(self)
        layout.addWidget(self.slider)
        layout.addLayout(ends)
        for widget in (self.summary, self.whole, self.replacing, buttons):
            layout.addWidget(widget)
        self._apply.setDefault(True)
        self.setMinimumWidth(340)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        self.slider.valueChanged.connect(self._offer)
        self.whole.clicked.connect(self._prepare)
        self.replacing.clicked.connect(self._show)
        self._workspace.turned.connect(self.reject)
        self._workspace.page_changed.connect(self._prepare)

    def begin(self) -> None:
        workspace = self._workspace
        if not any(length(line.baseline) for line in workspace.page.lines):
            raise EditError("This page has no baselines yet. Draw one with the Line tool (L).")
        held = [line for region in workspace.selected_of(Region) for line in region.lines]
        self._chosen = {line.id for line in (*workspace.selected_lines, *held)}
        self._selected = [element.id for element in workspace.selected]
        self.whole.setText(f"The whole page, not just {counted(len(self._chosen), 'line')}")
        self.whole.setVisible(bool(self._chosen))
        self.whole.setChecked(not self._chosen)
        workspace.select([])  # its highlight would hide the preview
        self.replacing.setChecked(False)
        self.slider.setValue(0)
        if self.isHidden():
            self._hidden = self._canvas.chosen_layers & {OverlayLayer.WORDS}
            self._canvas.show_layers(self._canvas.chosen_layers - self._hidden)
            # Over the tabs, where it hides none of the page.
            window = self._canvas.window()
            self.move(window.mapToGlobal(QPoint(window.width() - self.minimumWidth() - 12, 130)))
        self.show()
        self.preview.show()
        self.activateWindow()
        self.slider.setFocus()
        self._prepare()

    @property
    def _lines(self) -> list[Line]:
        lines = (line for line in self._workspace.page.lines if length(line.baseline))
        return [line for line in lines if self.whole.isChecked() or line.id in self._chosen]

    def _prepare(self) -> None:
        if self.isHidden():
            return
        page, lines, project = self._workspace.page, self._lines, self._workspace.project
        asked = page.name, *((line.id, line.baseline, line.boundary) for line in lines)
        if asked != self._asked:
            self._asked, self._choices, self._offered = asked, None, {}
            self._loader.forget()
            self._loader.load(
                asked,
                lambda: fitting.word_choices(
                    project.scan(page.name).writing(), page, lines, page_reader(project, page.name)
                ),
                partial(self._take, asked),
            )
        self._show()

    def _take(self, asked: object, result: _Choices | WorkbenchError) -> None:
        if asked != self._asked:
            return
        if isinstance(result, WorkbenchError):
            self.reject()
            self._workspace.failed.emit(result)
        else:
            self._choices = result
            self._offer()

    def _offer(self) -> None:
        """Off the GUI thread, so that the handle keeps up with the hand on a crowded page."""
        if choices := self._choices:
            spacing = self.slider.value() / _STEPS
            self._loader.forget()
            self._loader.load(
                (choices, spacing), partial(choices, spacing), partial(self._take_offer, choices)
            )

    def _take_offer(self, choices: _Choices, offered: _Words | WorkbenchError) -> None:
        if choices is self._choices and not isinstance(offered, WorkbenchError):
            self._offered = offered
            self._show()

    def _show(self) -> None:
        lines, sparing = self._lines, not self.replacing.isChecked()
        shapes = []
        for line in lines:
            words = regrouped(line, self._offered.get(line.id, ()), sparing=sparing)
            for turn, word in enumerate(sorted(words, key=lambda word: word.box.centre)):
                spared = sparing and is_worked_on(word)
                shapes.append((polyline(word.boundary), _SPARED if spared else _COLOURS[turn % 2]))
        self.preview.shapes = shapes
        self.preview.update()
        before = [word for line in lines for word in line.words]
        worked = sum(map(is_worked_on, before))
        self.replacing.setText(f"Also change {counted(worked, 'labelled or corrected word')}")
        self.replacing.setVisible(bool(worked))
        self._apply.setEnabled(self._choices is not None)
        self.summary.setText(
            f"{counted(len(shapes), 'word')} in place of {len(before):,}"
            if self._choices
            else "Measuring the gaps…"
        )

    def accept(self) -> None:
        # The preview may be a step behind the slider.
        offered = self._choices(self.slider.value() / _STEPS) if self._choices else {}
        edit = partial(regroup, offered=offered, sparing=not self.replacing.isChecked())
        super().accept()
        self._workspace.edit("Set word gaps", edit)
        if not self._workspace.selected:  # the selected word is no more
            self._workspace.select(sorted(self._chosen))

    def done(self, result: int) -> None:
        if not self.isHidden():
            self._asked, self._choices, self._offered = None, None, {}
            self.preview.hide()
            self._workspace.select([e.id for e in self._workspace.selected] or self._selected)
            self._canvas.show_layers(self._canvas.chosen_layers | self._hidden)
        super().done(result)
