"""Works the window with mouse and key events."""

from PySide6.QtCore import QPointF, Qt, QTimer
from PySide6.QtGui import QInputMethodEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLineEdit

LEFT, NONE = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier


class User:
    def __init__(self, qtbot, application):
        self.qtbot, self.application = qtbot, application
        self.hasty = False

    @property
    def window(self):
        return self.application.window

    @property
    def page(self):
        return self.window.workspace.page

    @property
    def selected(self):
        return [element.id for element in self.window.workspace.selected]

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def open(self, path):
        self.application.start(path)
        self.settle()
        self.focus(self.window.canvas)

    def settle(self):
        self.until(lambda: self.window.canvas.pyramid and not self.window.background.busy)

    def await_hits(self):
        """She acts on a search's hits only once they have come."""
        if self.window and not self.hasty:
            self.until(lambda: not self.window.background.searching.busy)

    def focus(self, widget):
        widget.window().activateWindow()
        widget.setFocus()
        self.until(widget.hasFocus)

    def spot(self, point):
        return self.window.canvas.viewport.to_screen.map(QPointF(*point)).toPoint()

    def click(self, point, keys=NONE):
        QTest.mouseClick(self.window.canvas, LEFT, keys, self.spot(point))
        self.await_hits()

    def drag(self, *points, keys=NONE):
        self.drag_on(self.window.canvas, [self.spot(point) for point in points], keys)

    def drag_on(self, widget, spots, keys=NONE):
        QTest.mouseMove(widget, spots[0])
        QTest.mousePress(widget, LEFT, keys, spots[0])
        for spot in spots[1:]:
            # pyqtgraph drops moves that follow each other too quickly.
            self.qtbot.wait(15)
            QTest.mouseMove(widget, spot)
            widget.repaint()
        QTest.mouseRelease(widget, LEFT, keys, spots[-1])
        self.await_hits()

    def push(self, button):
        QTest.mouseClick(button, LEFT)
        self.await_hits()

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            target = QApplication.focusWidget()
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
            self.await_hits()

    def type(self, text):
        """Keys for ASCII, and an input method for the rest."""
        for character in text:
            if character.isascii():
                QTest.keyClicks(QApplication.focusWidget(), character)
            else:
                event = QInputMethodEvent()
                event.setCommitString(character)
                QApplication.sendEvent(QApplication.focusWidget(), event)

    def command(self, title):
        next(
            action for _, action in self.window.commands if action.text().replace("&", "") == title
        ).trigger()

    def answer(self, reply):
        """Give `reply` the next modal dialog."""

        def look():
            if dialog := QApplication.activeModalWidget():
                reply(dialog)
            else:
                QTimer.singleShot(10, look)

        QTimer.singleShot(0, look)

    def choose_path(self, path):
        def reply(dialog):
            dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
            dialog.accept()

        self.answer(reply)

    def push_in_dialog(self, text):
        self.answer(lambda box: next(b for b in box.buttons() if b.text() == text).click())
