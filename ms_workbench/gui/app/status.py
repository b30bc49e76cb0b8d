"""The status bar: what the tool does, whether all is saved, long work, and the zoom."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QSizePolicy, QStatusBar, QWidget

from ms_workbench.gui.app.background_tasks import BackgroundTasks
from ms_workbench.gui.canvas.canvas import Canvas
from ms_workbench.gui.threads import Runner
from ms_workbench.gui.widgets.look import icon_button, label
from ms_workbench.gui.widgets.wording import counted


class Progress(QWidget):
    """One runner's progress bar and cancel button."""

    def __init__(self, runner: Runner) -> None:
        super().__init__(visible=False)
        self.text = label()
        self._bar = QProgressBar(textVisible=False)
        self._bar.setFixedSize(80, 10)
        self._bar.setAccessibleName("Progress")
        self.cancel = icon_button("mdi6.close-circle-outline", "Cancel", runner.cancel)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 0, 0, 0)
        for widget in (self.text, self._bar, self.cancel):
            layout.addWidget(widget)
        # Work that is over in a moment would only flicker.
        self._delay = QTimer(self, singleShot=True, interval=400)
        self._delay.timeout.connect(self.show)
        runner.progressed.connect(self._advance)
        runner.rested.connect(self._rest)

    def _advance(self, doing: str, done: int, total: int) -> None:
        self.text.setText(f"{doing} {min(done + 1, total)} of {total}" if total > 1 else doing)
        self._bar.setRange(0, total if total > 1 else 0)
        self._bar.setValue(done)
        if self.isHidden() and not self._delay.isActive():
            self._delay.start()

    def _rest(self) -> None:
        self._delay.stop()
        self.hide()


class StatusBar(QStatusBar):
    """Shows messages, the progress of each runner, the state of saving and the zoom."""

    def __init__(self, canvas: Canvas, background: BackgroundTasks) -> None:
        super().__init__(sizeGripEnabled=False)
        self._canvas, self._workspace = canvas, canvas.workspace
        self.message, self.saved, self._zoom = label(), label(faint=True), label(faint=True)
        self.message.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.message.setMinimumHeight(24)
        self.message.setIndent(4)
        self._zoom.setMinimumWidth(44)
        self.addWidget(self.message, 1)
        self.progress = {runner: Progress(runner) for runner in background.runners}
        for widget in (*self.progress.values(), self.saved, self._zoom):
            self.addPermanentWidget(widget)
        self._fade = QTimer(self, singleShot=True, interval=8000)
        self._fade.timeout.connect(self._show_hint)
        canvas.tool_changed.connect(self._show_hint)
        canvas.moved.connect(self._show_zoom)
        self._workspace.said.connect(self.say)
        self._workspace.unsaved_changed.connect(self._show_saved)
        self._show_saved()

    def say(self, message: str) -> None:
        """Something that has just happened is bold; the tool's hint is not."""
        font = self.message.font()
        font.setBold(bool(message))
        self.message.setFont(font)
        self.message.setText(message or self._canvas.tool.hint)
        if message:
            self._fade.start()

    def _show_hint(self) -> None:
        self.say("")

    def _show_zoom(self) -> None:
        self._zoom.setText(f"{self._canvas.viewport.zoom:.0%}")

    def _show_saved(self) -> None:
        waiting = len(self._workspace.unsaved)
        self.saved.setText(f"{counted(waiting, 'edit')} NOT saved" if waiting else "All saved")
