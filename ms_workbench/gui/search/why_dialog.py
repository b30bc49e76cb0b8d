"""Why this hit? It follows the current hit while it is open."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QDialog, QHBoxLayout, QVBoxLayout

from ms_workbench.errors import WorkbenchError
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.search.word_pair import WordPairView
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Spot
from ms_workbench.search.choices import parts_of, title_of
from ms_workbench.search.rerankers import frame_links
from ms_workbench.search.rerankers.registry import RERANKERS
from ms_workbench.services.search.engine import SearchEngine
from ms_workbench.services.search.reranking import Why

_LINKS = " Blue links join what is alike, orange ones what is not."


class WhyDialog(QDialog):
    """Shows how a method compared the current hit with the example."""

    def __init__(self, frame: WindowLayout) -> None:
        super().__init__(frame)
        self.setWindowTitle("Why This Hit?")
        # The list keeps the keys, so that the arrows, Y and N go on working.
        self.setAttribute(Qt.WidgetAttribute.WA_ShowWithoutActivating)
        self._search_controller, self._hits = frame.search_controller, frame.search.hits
        self._runner = frame.background.searching
        self._method = ""
        self._asked: object = None
        self.view = QComboBox()
        self.view.setAccessibleName("Seen by")
        self.view.addItem(frame_links.TITLE, "")
        for name, reranker in RERANKERS.items():
            self.view.addItem(reranker.title, name)
        self.pair, self.caption = WordPairView(), label(wrap=True)
        self.measures = label(faint=True, wrap=True)
        self._lay_out()
        self.view.activated.connect(self._follow)
        self._hits.selectionModel().currentChanged.connect(self._follow)
        self._search_controller.ranked.connect(self._follow)
        self._runner.rested.connect(self._follow)

    def _lay_out(self) -> None:
        top, layout = QHBoxLayout(), QVBoxLayout(self)
        top.addWidget(label("Seen by"))
        top.addWidget(self.view, 1)
        top.addWidget(button("Close", self.reject))
        layout.addLayout(top)
        layout.addWidget(self.pair, 1)
        for text in (self.caption, self.measures):
            # So that the picture does not jump from hit to hit.
            text.setMinimumHeight(3 * text.fontMetrics().lineSpacing())
            text.setAlignment(Qt.AlignmentFlag.AlignTop)
            layout.addWidget(text)
        self.resize(600, 540)

    def begin(self) -> None:
        self.show()
        self._follow()

    def _follow(self) -> None:
        # A search under way may still reorder the list, so wait for it.
        if self.isHidden() or self._runner.busy:
            return
        engine, hit = self._search_controller.engine, self._hits.current
        if not (
            engine
            and hit
            and self._search_controller.hits
            and (search := self._search_controller.search)
        ):
            self._asked = None
            self._tell("Search for a word, and choose a hit.")
            return
        if engine.method != self._method:
            self._method = engine.method
            own = (part for part in parts_of(engine.method) if part in RERANKERS)
            self.view.setCurrentIndex(self.view.findData(next(own, "")))
        example = search.query.example or self._search_controller.hits[0].spot
        view = self.view.currentData()
        if (example, hit, view) != self._asked:
            role = "Example" if search.query.example else "Best hit"

            def explained(job: Job) -> Why | str:
                try:
                    return engine.why(view, example, hit)
                except WorkbenchError as error:
                    return str(error)

            self._runner.start(explained, partial(self._show, engine, view, role, example, hit))

    def _tell(self, message: str) -> None:
        self.pair.show_pair(None)
        self.caption.setText(message)
        self.measures.clear()

    def _show(
        self, engine: SearchEngine, view: str, role: str, example: Spot, hit: Spot, why: Why | str
    ) -> None:
        self._asked = example, hit, view
        if isinstance(why, str):
            self._tell(why)
            return
        self.pair.show_pair(why, f"{role}, page {example.page}", f"Hit, page {hit.page}")
        self.caption.setText(why.explanation.caption + _LINKS * bool(len(why.explanation.links)))
        found = "; ".join(f"{name.lower()} {value:.2f}" for name, value in why.measures.items())
        ranked = (
            "" if view == engine.method else f" The list is ranked by: {title_of(engine.method)}."
        )
        self.measures.setText(f"Distance, where less is more alike: {found}.{ranked}")
