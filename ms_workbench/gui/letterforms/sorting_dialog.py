"""Sort by Shape: the words that fit each taught class, to be confirmed in one step."""

from functools import partial

from PySide6.QtWidgets import QComboBox, QDialog, QHBoxLayout, QListWidget, QVBoxLayout

from ms_workbench.errors import InputError
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.letterforms.variation import Variation
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.gui.widgets.word_grid import WordGrid
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Spot
from ms_workbench.search.shapes.sorters import Sorted, Sorter, WordShapes
from ms_workbench.services.search import sorting
from ms_workbench.services.search.word_images import WordImages


class SortingDialog(QDialog):
    """Sorts words into taught classes for a person to confirm."""

    def __init__(self, frame: WindowLayout) -> None:
        super().__init__(frame)
        self.setWindowTitle("Sort by Shape")
        self._frame, self._project = frame, frame.workspace.project
        self._sorter: Sorter | None = None
        self._found: dict[Spot, Sorted] = {}
        self.kind, self.list = QComboBox(), QListWidget()
        self.kind.setAccessibleName("What to sort by")
        for kind, title in sorting.TITLES.items():
            self.kind.addItem(title, kind)
        self.list.setAccessibleName("Classes")
        self.list.setFixedWidth(170)
        self.hits = button("Sort the Hits", self._sort_hits, "All those of the current search")
        self.pages = button("Sort the Selected Pages", self._sort_pages)
        self.variation, self.note = Variation(), label(faint=True, wrap=True)
        self.words = WordGrid("Words that fit the class", frame.workspace.project, ticks=True)
        self.apply = button("", self._confirm)
        self._lay_out()
        self.kind.currentIndexChanged.connect(self._load)
        self.list.currentRowChanged.connect(self._show_class)
        self.words.ticked.connect(self._count)
        self.words.visit_asked.connect(frame.workspace.visit)

    def _lay_out(self) -> None:
        top, middle, foot, right = QHBoxLayout(), QHBoxLayout(), QHBoxLayout(), QVBoxLayout()
        for widget in (self.kind, self.hits, self.pages):
            top.addWidget(widget)
        top.insertStretch(1)
        right.addWidget(self.variation)
        right.addWidget(self.words, 1)
        middle.addWidget(self.list)
        middle.addLayout(right, 1)
        foot.addWidget(self.note, 1)
        foot.addWidget(self.apply)
        column = QVBoxLayout(self)
        for row in (top, middle, foot):
            column.addLayout(row)
        self.resize(1010, 580)

    def begin(self) -> None:
        taught = [self._project.models.has(kind) for kind in sorting.TITLES]
        if not taught[self.kind.currentIndex()] and any(taught):
            self.kind.setCurrentIndex(taught.index(True))
        self._load()
        self.show()
        self.activateWindow()

    def _load(self) -> None:
        self._found = {}
        try:
            self._sorter = sorting.taught_sorter(self._project, self.kind.currentData())
            self.note.setText("Choose which words to sort.")
        except InputError:
            self._sorter = None
            self.note.setText("This has not been taught yet. The Teach tab says what it needs.")
        self.hits.setEnabled(self._sorter is not None)
        self.pages.setEnabled(self._sorter is not None)
        self._list_classes()

    def _classes(self) -> list[str]:
        return list(self._sorter.reach) if self._sorter else []

    def _spots(self, name: str) -> list[Spot]:
        return [spot for spot, found in self._found.items() if found.name == name]

    def _list_classes(self) -> None:
        row, names = self.list.currentRow(), self._classes()
        self.list.clear()
        self.list.addItems([f"{n} ({len(self._spots(n))})" if self._found else n for n in names])
        self.list.setCurrentRow(min(max(row, 0), len(names) - 1))
        self._show_class()

    def _name(self) -> str:
        row, names = self.list.currentRow(), self._classes()
        return names[row] if 0 <= row < len(names) else ""

    def _show_class(self) -> None:
        name, sorter = self._name(), self._sorter
        models = sorter.models.get(name, []) if isinstance(sorter, WordShapes) else []
        self.variation.show_model(models[0] if models else None)
        self.words.show_words([(spot, spot.page) for spot in self._spots(name)])

    def _count(self) -> None:
        verb = "Tag" if self.kind.currentData() == sorting.SIGNS else "Label"
        self.apply.setText(f"{verb} {counted(len(self.words.kept), 'word')}")
        self.apply.setEnabled(bool(self.words.kept))

    def _sort_hits(self) -> None:
        self._sort(
            [hit.spot for hit in self._frame.search_controller.hits], "Search for a word first."
        )

    def _sort_pages(self) -> None:
        spots = sorting.words_on(self._project, filter(None, self._frame.pages.chosen))
        self._sort(spots, "The selected pages have no words.")

    def _sort(self, spots: list[Spot], otherwise: str) -> None:
        index, kind = self._frame.background.index, self.kind.currentData()
        if not (spots and index):
            self.note.setText("Search is still being prepared." if spots else otherwise)
            return

        def work(job: Job) -> dict[Spot, Sorted]:
            return sorting.sort_words(
                self._project, job, WordImages(self._project, index.resident.contents), kind, spots
            )

        self.note.setText(f"Sorting {counted(len(spots), 'word')}, as the status bar shows…")
        self._frame.background.tasks.start(work, partial(self._take, kind))

    def _take(self, kind: str, found: dict[Spot, Sorted]) -> None:
        if kind == self.kind.currentData():
            self._found = found
            hint = "The best fits come first. Click the strays to untick them."
            self.note.setText(hint if found else "No further word fits a class.")
            self._list_classes()

    def _confirm(self) -> None:
        kind, kept = self.kind.currentData(), self.words.kept
        if self._frame.workspace.commit(
            partial(sorting.confirm, self._project, kind, self._name(), kept)
        ):
            self._found = {spot: found for spot, found in self._found.items() if spot not in kept}
            self.note.setText("Done. Ctrl+Z in the main window takes it back.")
            self._list_classes()
