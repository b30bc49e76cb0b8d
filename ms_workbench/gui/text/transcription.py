"""Under the page: the selected line and its text. Every keystroke is saved."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QHBoxLayout, QSizePolicy, QToolButton, QVBoxLayout, QWidget

from ms_workbench.gui.canvas.view import PageView
from ms_workbench.gui.text.strip import LineStrip
from ms_workbench.gui.widgets.look import label
from ms_workbench.gui.widgets.text_field import TextField
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.model.edits.suggestions import settle_suggestions
from ms_workbench.model.edits.text import label_word, transcribe
from ms_workbench.model.navigation import after
from ms_workbench.model.page import Element, Line, Word, new_id
from ms_workbench.storage.project import Edit

_Key = Qt.Key
_GESTURES = "Above: Shift+click cuts, a drag joins or moves a border"


class TranscriptionPanel(QWidget):
    """The line strip with the fields in which its text is typed."""

    left = Signal()

    def __init__(self, view: PageView) -> None:
        super().__init__()
        self._workspace = workspace = view.workspace
        self.strip = LineStrip(view)
        self.line_text = TextField("Text of the line", "The line's text", 16, saved=True)
        self.word_text = TextField("Label of the word", "The word", 16, saved=True)
        self.word_text.setFixedWidth(170)
        self.line_text.setToolTip("Enter: next line. Shift+Enter: previous line. Esc: the page.")
        self.word_text.setToolTip("Enter: next word. Shift+Enter: previous word. Esc: the page.")
        self.count, self._gestures = label(faint=True), label(faint=True)
        self._gestures.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self._gestures.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.fit = QToolButton()
        """Offers the Edit menu's command for a line whose words do not match its text."""
        self.fit.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.fit.setFixedHeight(22)
        self.count.setMinimumHeight(22)
        foot = QHBoxLayout()
        foot.addWidget(self.count)
        foot.addWidget(self.fit)
        foot.addWidget(self._gestures, 1)
        fields = QHBoxLayout()
        fields.addWidget(self.line_text, 1)
        fields.addWidget(self.word_text)
        layout = QVBoxLayout(self)
        layout.setSpacing(2)
        layout.setContentsMargins(4, 2, 4, 2)
        layout.addWidget(self.strip, 1)
        layout.addLayout(fields)
        layout.addLayout(foot)
        self._run: tuple[TextField, str, Line] | None = None
        """The typing under way: its field, its undo step, and the line as it was before."""
        self._typing = False
        self.line_text.textEdited.connect(self._type_line)
        self.word_text.textEdited.connect(self._type_word)
        self.line_text.taken.connect(lambda: self._accept(self._line))
        self.word_text.taken.connect(lambda: self._accept(self._word))
        self.line_text.cursorPositionChanged.connect(self._show_strip)
        for field in (self.line_text, self.word_text):
            field.escaped.connect(self.left)
        workspace.page_changed.connect(self._show)
        workspace.selection_changed.connect(self._show)
        workspace.typing_asked.connect(self.begin)
        self._show()

    @property
    def _line(self) -> Line | None:
        lines = self._workspace.selected_lines
        return lines[0] if len(lines) == 1 else None

    @property
    def _word(self) -> Word | None:
        words = self._workspace.selected_of(Word)
        return words[0] if len(words) == len(self._workspace.selected) == 1 else None

    def begin(self) -> None:
        """Type the selected word or line, or else the first line that has no text."""
        if self._line is None:
            lines = list(self._workspace.page.lines)
            if not lines:
                self._workspace.say("This page has no lines yet. Draw one with the Line tool (L).")
                return
            self._go(next((line for line in lines if not line.text), lines[0]))
        self._focus()

    def _focus(self) -> None:
        field = self.word_text if self._word else self.line_text
        field.setFocus()
        if self._word:
            field.selectAll()

    def _go(self, element: Element) -> None:
        self._workspace.go_to(self._workspace.page.name, element.id)

    def _show(self) -> None:
        line, word = self._line, self._word
        if not self._typing:
            self._run = None
            self.line_text.show_text(line.text if line else "")
            self.word_text.show_text(word.text if word else "")
        if line is None and self._has_focus():
            self.left.emit()
        elif word is None and self.word_text.hasFocus():
            self.line_text.setFocus()
        self.line_text.setEnabled(line is not None)
        self.word_text.setVisible(word is not None)
        self.line_text.offer(line.suggestion if line else "")
        self.word_text.offer(word.suggestion if word else "")
        backwards = bool(line and line.right_to_left)
        side = Qt.AlignmentFlag.AlignRight if backwards else Qt.AlignmentFlag.AlignLeft
        self.line_text.setAlignment(
            side | Qt.AlignmentFlag.AlignAbsolute | Qt.AlignmentFlag.AlignVCenter
        )
        self._describe(line)
        self._show_strip()

    def _describe(self, line: Line | None) -> None:
        lines, typed = list(self._workspace.page.lines), len(line.text.split()) if line else 0
        text = f"Line {lines.index(line) + 1} of {len(lines)}" if line else ""
        outlined = len(line.words) if line else 0
        if unmatched := typed not in (0, outlined):
            text += f"  ·  {counted(typed, 'word')} typed, {outlined} outlined"
        word = self._word
        if offered := next((part for part in (word, line) if part and part.suggestion), None):
            text += f"  ·  {'Word' if offered is word else 'Reading'} suggested"
            text += f", {offered.confidence:.0%} sure" if offered.confidence else ""
            text += ": Y accepts, or Tab while typing"
            if offered.reading and (others := offered.reading.alternatives):
                text += "  ·  Or:  " + "  |  ".join(other.text for other in others)
        self.count.setText(text)
        self.fit.setVisible(unmatched)
        self._gestures.setText(_GESTURES if outlined else "")

    def _has_focus(self) -> bool:
        return self.line_text.hasFocus() or self.word_text.hasFocus()

    def _accept(self, part: Line | Word | None) -> None:
        if part:
            edit = partial(settle_suggestions, ids=[part.id], accept=True)
            self._workspace.edit("Accept suggestion", edit)

    def _show_strip(self) -> None:
        line, word = self._line, self._word
        if line and word:
            progress = (line.words.index(word) + 0.5) / len(line.words)
        else:
            # A line seldom has fewer than five letters a word.
            expected = max(len(self.line_text.text()), 5 * len(line.words) if line else 0, 1)
            progress = self.line_text.cursorPosition() / expected
        self.strip.show_line(line, progress)

    def _run_in(self, field: TextField, line: Line) -> tuple[str, Line]:
        if self._run is None or self._run[0] is not field:
            self._run = field, new_id(), line
        return self._run[1:]

    def _type_line(self, text: str) -> None:
        if line := self._line:
            run, before = self._run_in(self.line_text, line)
            self._save("Transcribe line", lambda page: transcribe(page, line.id, text, before), run)
            self.word_text.show_text(word.text if (word := self._word) else "")

    def _type_word(self, text: str) -> None:
        if (line := self._line) and (word := self._word):
            run, before = self._run_in(self.word_text, line)
            self._save("Label word", lambda page: label_word(page, word.id, text, before), run)
            self.line_text.show_text(now.text if (now := self._line) else "")

    def _save(self, label: str, edit: Edit, run: str) -> None:
        self._typing = True
        try:
            self._workspace.edit(label, edit, run)
        finally:
            self._typing = False

    def keyPressEvent(self, event: QKeyEvent) -> None:
        """The keys that the fields pass on."""
        entered, line = event.key() in (_Key.Key_Return, _Key.Key_Enter), self._line
        if line is None or not (entered or event.key() in (_Key.Key_Up, _Key.Key_Down)):
            event.ignore()
            return
        back = event.key() == _Key.Key_Up or event.modifiers() & Qt.KeyboardModifier.ShiftModifier
        page, word, step = self._workspace.page, self._word, -1 if back else 1
        target: Element | None
        if entered and word and self.word_text.hasFocus():
            target = after(list(page.words), word.id, step)
        else:
            target = after(list(page.lines), line.id, step)
        if target:
            self._go(target)
            self._focus()
        elif not back:
            self._workspace.say("That was the last. Ctrl+Enter marks the page done and turns it.")
