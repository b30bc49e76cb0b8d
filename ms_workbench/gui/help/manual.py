"""The manual, in a window of its own, so that it needs neither a browser nor a connection."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QTextCursor, QTextDocument
from PySide6.QtWidgets import QDialog, QHBoxLayout, QTextBrowser, QVBoxLayout, QWidget

from ms_workbench.bundled import manual
from ms_workbench.gui.widgets.look import button

_PICTURE_WIDTH = 860


class ManualWindow(QDialog):
    """Displays the manual."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("MS Workbench Manual")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.browser = QTextBrowser(openExternalLinks=True)
        self.browser.setAccessibleName("Manual")
        self.browser.document().setDocumentMargin(18)
        self.browser.sourceChanged.connect(self._dress)
        top, column = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(button("Back", self.browser.backward))
        top.addWidget(button("Contents", self.browser.home))
        top.addStretch(1)
        column.addLayout(top)
        column.addWidget(self.browser)
        self.resize(_PICTURE_WIDTH + 90, 760)
        contents = QUrl.fromLocalFile(manual() / "index.md")
        self.browser.setSource(contents, QTextDocument.ResourceType.MarkdownResource)

    def _dress(self, source: QUrl) -> None:
        """Qt shows pictures at full size, sets headings tight and gives them no anchors."""
        block = self.browser.document().begin()
        while block.isValid():
            cursor, shape = QTextCursor(block), block.blockFormat()
            if shape.headingLevel():
                shape.setTopMargin(16)
                shape.setBottomMargin(6)
                cursor.setBlockFormat(shape)
                if block.text().lower().replace(" ", "-") == source.fragment():
                    top = self.browser.document().documentLayout().blockBoundingRect(block).top()
                    self.browser.verticalScrollBar().setValue(round(top))
            cursor.movePosition(QTextCursor.MoveOperation.Right, QTextCursor.MoveMode.KeepAnchor)
            if block.length() > 1 and cursor.charFormat().isImageFormat():
                picture = cursor.charFormat().toImageFormat()
                picture.setWidth(_PICTURE_WIDTH)
                cursor.setCharFormat(picture)
            block = block.next()
