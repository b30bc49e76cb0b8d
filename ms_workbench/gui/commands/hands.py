"""The Hands menu: questions about a page, the views of the collection, and the catalogue."""

from functools import cache, partial

from ms_workbench.errors import EditError
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.catalogue.window import CatalogueWindow
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.hands.comparison import ComparisonWindow
from ms_workbench.gui.hands.light_table import LightTable
from ms_workbench.gui.hands.overview import OverviewWindow
from ms_workbench.gui.hands.questions import QUESTIONS


def fill(menu: Menu, frame: WindowLayout) -> None:
    """Each window is built when it is first asked for."""
    panel, hands_controller, search_controller = (
        frame.hands,
        frame.hands_controller,
        frame.search_controller,
    )
    catalogue = cache(
        partial(
            CatalogueWindow,
            frame,
            hands_controller,
            frame.background.exports,
            search_controller.limit_to,
        )
    )
    comparison = cache(
        partial(ComparisonWindow, frame, hands_controller, lambda: frame.background.index)
    )
    light_table = cache(partial(LightTable, frame, hands_controller))

    @cache
    def overview() -> OverviewWindow:
        window = OverviewWindow(frame, hands_controller)
        window.comparison_asked.connect(compare)
        return window

    def ask(question: str) -> None:
        panel.choose(question)
        frame.tabs.setCurrentWidget(panel)

    def compare() -> None:
        chosen = frame.pages.chosen
        comparison().compare(*(chosen if len(chosen) == 2 else ()))

    def lay_chosen() -> None:
        if len(frame.pages.chosen) != 2:
            raise EditError("Select two pages in the list first, with Ctrl.")
        light_table().lay(*frame.pages.chosen)

    for name, question in QUESTIONS.items():
        menu.add(question.wording, partial(ask, name))
    menu.separate()
    tip = "Pages by their likeness, and where the hand changes"
    show_map = menu.add("&Map of Hands…", lambda: overview().present(), "Ctrl+Shift+H", tip=tip)
    menu.add("Compare &Two Hands…", compare, tip="The same words, side by side")
    menu.add("Selected &Pair on the Light Table…", lay_chosen)
    menu.separate()
    tip = "Shelfmark, folio, hand, script, language, date and notes"
    show_catalogue = menu.add("&Catalogue…", lambda: catalogue().present(), "Ctrl+Shift+C", tip=tip)
    panel.map_asked.connect(show_map.trigger)
    panel.catalogue_asked.connect(show_catalogue.trigger)
    panel.comparison_asked.connect(lambda *pages: comparison().compare(*pages))
    panel.light_table_asked.connect(lambda *pages: light_table().lay(*pages))
