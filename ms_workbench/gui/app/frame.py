"""The window's parts, and where they stand."""

from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QMainWindow, QSplitter, QTabWidget, QToolBar, QVBoxLayout, QWidget

from ms_workbench.gui.app.background_tasks import BackgroundTasks
from ms_workbench.gui.app.banner import Banner
from ms_workbench.gui.app.status import StatusBar
from ms_workbench.gui.app.tour import Tour
from ms_workbench.gui.canvas.aids_panel import AidsPanel
from ms_workbench.gui.canvas.canvas import Canvas
from ms_workbench.gui.hands.controller import HandsController
from ms_workbench.gui.hands.panel import HandsPanel
from ms_workbench.gui.pages.details import DetailsPanel
from ms_workbench.gui.pages.panel import PagesPanel
from ms_workbench.gui.search.controller import SearchController
from ms_workbench.gui.search.panel import SearchPanel
from ms_workbench.gui.teach.controller import TeachingController
from ms_workbench.gui.teach.panel import TeachPanel
from ms_workbench.gui.text.characters import CharactersPanel
from ms_workbench.gui.text.transcription import TranscriptionPanel
from ms_workbench.gui.widgets.look import preferences
from ms_workbench.gui.widgets.text_field import TextField
from ms_workbench.gui.workspace import Workspace
from ms_workbench.storage.project import Project

_FIRST_SIZE = QSize(1500, 950)


class WindowLayout(QMainWindow):
    """Creates the main window's controllers and panels. Menus and dialogs refer to this."""

    open_asked = Signal(object)
    """A path, or None for the sample."""
    download_asked = Signal(str, Path)

    def __init__(self, project: Project) -> None:
        super().__init__()
        self.workspace = Workspace(project, self)
        self.background = BackgroundTasks(self.workspace)
        self.search_controller = SearchController(self.workspace, self.background)
        self.hands_controller = HandsController(self.workspace, self.background.hands)
        self.canvas = Canvas(self.workspace)
        self.banner, self.tour = Banner(), Tour()
        self.pages = PagesPanel(self.workspace, self.search_controller)
        self.transcription = TranscriptionPanel(self.canvas)
        self.search = SearchPanel(self.workspace, self.search_controller)
        self.details = DetailsPanel(self.workspace)
        self.hands = HandsPanel(self.hands_controller)
        self.teach = TeachPanel(self.workspace, TeachingController(self.workspace, self.background))
        self.aids = AidsPanel(self.canvas)
        self.characters = CharactersPanel()
        self.status = StatusBar(self.canvas, self.background)
        self.typed_search = TextField("Search for a typed word", "Find a word…", 12)
        self.typed_search.setToolTip(
            "Finds a word or a phrase, transcribed or not.\n"
            "For part of a word, put * at an end: *tion"
        )
        self.typed_search.setFixedWidth(200)
        self.tabs = QTabWidget(documentMode=True, usesScrollButtons=False)
        self.tabs.addTab(self.search, "Search")
        self.tabs.addTab(self.details, "Page")
        self.tabs.addTab(self.hands, "Hands")
        self.tabs.addTab(self.teach, "Teach")
        self.tabs.addTab(self.aids, "Image")
        self.tabs.addTab(self.characters, "Letters")
        self.toolbar = QToolBar("Tools", self, movable=False, iconSize=QSize(20, 20))
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        self.toolbar.toggleViewAction().setVisible(False)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self._lay_out()

    def _lay_out(self) -> None:
        middle = QWidget()
        down = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        down.addWidget(self.canvas)
        down.addWidget(self.transcription)
        down.setStretchFactor(0, 1)
        column = QVBoxLayout(middle)
        column.setSpacing(0)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.tour)
        column.addWidget(self.banner)
        column.addWidget(down, 1)
        across = QSplitter()
        for widget in (self.pages, middle, self.tabs):
            across.addWidget(widget)
        across.setStretchFactor(1, 1)
        across.setCollapsible(1, False)
        across.setSizes([140, 860, 360])
        self.setCentralWidget(across)
        self._splitters = {"across": across, "down": down}
        self.resize(_FIRST_SIZE.boundedTo(self.screen().availableSize()))
        saved = preferences()
        if saved.contains("geometry"):
            self.restoreGeometry(saved.value("geometry"))
        elif self.height() < _FIRST_SIZE.height():
            self.setWindowState(Qt.WindowState.WindowMaximized)
        for name, splitter in self._splitters.items():
            if saved.contains(name):
                splitter.restoreState(saved.value(name))

    def remember_layout(self) -> None:
        saved = preferences()
        saved.setValue("geometry", self.saveGeometry())
        for name, splitter in self._splitters.items():
            saved.setValue(name, splitter.saveState())
