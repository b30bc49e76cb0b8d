"""One section of the bench's report: its table, its chart and its protocol."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QTableWidget, QTableWidgetItem, QVBoxLayout, QWidget

from ms_workbench.evaluation.report import Section
from ms_workbench.gui.teach.chart import ChartView
from ms_workbench.gui.widgets.look import label

_ROW, _ROWS_ABOVE_CHART = 24, 8
_MEANINGS = {
    "mAP": "Mean average precision: how early all the right hits come. 100 is flawless.",
    "±": "Methods that differ by less than this may be equally good.",
    "P@1": "How often the first hit is right",
    "P@5": "The share of right hits among the first five",
    "P@10": "The share of right hits among the first ten",
    "R-precision": "The share of right hits among as many as there are to find",
    "nDCG": "Normalised discounted cumulative gain: like mAP, but kinder to late hits",
}


class SectionView(QWidget):
    """Shows one section of an evaluation's report."""

    def __init__(self, section: Section) -> None:
        super().__init__()
        self.section = section
        headings, *rows = section.rows
        self.table = QTableWidget(len(rows), len(headings))
        self.table.setAlternatingRowColors(True)
        self.table.setAccessibleName(section.title)
        self.table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.table.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.table.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.table.verticalHeader().hide()
        self.table.verticalHeader().setDefaultSectionSize(_ROW)
        for column, (heading, *cells) in enumerate(zip(*section.rows, strict=True)):
            title = QTableWidgetItem(str(heading))
            title.setToolTip(_MEANINGS.get(str(heading), ""))
            self.table.setHorizontalHeaderItem(column, title)
            for row, cell in enumerate(cells):
                item = QTableWidgetItem("" if cell is None else str(cell))
                if not isinstance(cell, str):
                    item.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
                self.table.setItem(row, column, item)
        self.table.resizeColumnsToContents()
        for column in range(len(headings)):
            self.table.setColumnWidth(column, max(self.table.columnWidth(column) + 8, 56))
        protocol = label(section.protocol, faint=True, wrap=True)
        protocol.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        both = QSplitter(Qt.Orientation.Vertical)
        both.addWidget(self.table)
        if section.chart:
            both.addWidget(ChartView(section.chart))
            both.setStretchFactor(1, 1)
            both.setSizes([_ROW * min(len(rows), _ROWS_ABOVE_CHART) + 30, 200])
        layout = QVBoxLayout(self)
        layout.addWidget(both, 1)
        layout.addWidget(protocol)
