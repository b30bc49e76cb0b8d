"""The characters of an export with their counts, and the lines in which each one stands."""

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QSplitter, QTreeWidget, QTreeWidgetItem

from ms_workbench.formats.export.characters import MOST_PLACES, CharacterTable
from ms_workbench.gui.widgets.look import text_font
from ms_workbench.text.graphemes import unicode_name, visible

_DATA = Qt.ItemDataRole.UserRole
_ROW = QSize(40, 28)  # with room for the marks above and below


def flat_list(name: str, headings: list[str]) -> QTreeWidget:
    made = QTreeWidget()
    made.setRootIsDecorated(False)
    made.setUniformRowHeights(True)
    made.setHeaderLabels(headings)
    made.setAccessibleName(name)
    return made


class CharacterView(QSplitter):
    """The rarest come first, since they are mostly slips of the keyboard."""

    place_chosen = Signal(str, str)
    """A page's name, and the id of a line or word."""

    def __init__(self) -> None:
        super().__init__(childrenCollapsible=False)
        self._table = CharacterTable()
        self.characters = flat_list("Characters", ["Character", "Count", "Name"])
        self.places = flat_list("Places of the character", ["Page", "Place", "Text"])
        self.characters.setSortingEnabled(True)
        self.characters.sortByColumn(1, Qt.SortOrder.AscendingOrder)
        self.addWidget(self.characters)
        self.addWidget(self.places)
        self.setSizes([1000, 1000])
        self.characters.currentItemChanged.connect(self._list_places)
        for chosen in (self.characters.itemClicked, self.characters.itemActivated):
            chosen.connect(lambda: self._visit(self.places.topLevelItem(0)))
        self.places.itemClicked.connect(self._visit)
        self.places.itemActivated.connect(self._visit)

    def show_table(self, table: CharacterTable) -> None:
        self.characters.clear()
        self._table, items, font = table, [], text_font(14)
        for character, count in table.rarest_first():
            item = QTreeWidgetItem([visible(character), "", unicode_name(character)])
            item.setFont(0, font)
            item.setSizeHint(0, _ROW)
            item.setData(0, _DATA, ord(character))
            item.setData(1, Qt.ItemDataRole.DisplayRole, count)
            item.setToolTip(2, item.text(2))
            items.append(item)
        self.characters.addTopLevelItems(items)
        for column in (0, 1):
            self.characters.resizeColumnToContents(column)
        self._list_places(None)

    def _list_places(self, current: QTreeWidgetItem | None) -> None:
        self.places.clear()
        if current is None:
            if self._table.counts:
                QTreeWidgetItem(self.places, ["Click a character to find it."])
                self.places.setFirstColumnSpanned(0, self.places.rootIndex(), True)
            return
        places, font = self._table.places[chr(current.data(0, _DATA))], text_font(14)
        for place in places:
            item = QTreeWidgetItem(self.places, [place.page, place.place, place.text])
            item.setFont(2, font)
            width = QFontMetrics(font).horizontalAdvance(place.text) + 12
            item.setSizeHint(2, QSize(width, _ROW.height()))
            item.setData(0, _DATA, place.element)
        if len(places) == MOST_PLACES:
            QTreeWidgetItem(self.places, ["", "", f"Only the first {MOST_PLACES} are listed."])
        for column in (0, 1, 2):
            self.places.resizeColumnToContents(column)

    def _visit(self, item: QTreeWidgetItem | None) -> None:
        if item and item.data(0, _DATA):
            self.places.setCurrentItem(item)
            self.place_chosen.emit(item.text(0), item.data(0, _DATA))
