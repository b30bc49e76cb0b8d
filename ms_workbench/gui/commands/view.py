"""The View menu."""

from functools import partial

import qtawesome
from PySide6.QtCore import QPointF
from PySide6.QtGui import QActionGroup
from PySide6.QtWidgets import QToolButton

from ms_workbench.errors import EditError
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.canvas.layers import FIRST_LAYERS, OverlayLayer
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.widgets.look import THEMES, apply_theme, preferences
from ms_workbench.model.geometry import Box


def fill(menu: Menu, frame: WindowLayout) -> None:
    canvas = frame.canvas
    menu.add("Zoom &In", partial(canvas.zoom_by, 1.25), "+", "=", "Ctrl++", "Ctrl+=")
    menu.add("Zoom &Out", partial(canvas.zoom_by, 0.8), "-", "Ctrl+-")
    menu.add("Fit &Page", partial(canvas.fit, "page"), "F", "Ctrl+0")
    menu.add("Fit &Width", partial(canvas.fit, "width"), "Shift+F")
    menu.add("&Zoom to Selection", partial(_zoom_to_selection, frame), "Z")
    menu.separate()
    menu.add("Rotate &Left", partial(canvas.rotate, -90), "Ctrl+L")
    menu.add("Rotate &Right", partial(canvas.rotate, 90), "Ctrl+R")
    level = menu.add(
        "&Deskew",
        lambda: canvas.deskew(level.isChecked()),
        "D",
        tip="Turns each page so that its lines are level",
    )
    level.setCheckable(True)
    menu.separate()
    _add_layers(menu.submenu("L&ayers"), frame)
    themes, group = menu.submenu("&Theme"), QActionGroup(frame)
    for theme in THEMES:
        action = group.addAction(themes.add(theme, partial(_set_theme, theme)))
        action.setCheckable(True)
        action.setChecked(theme == preferences().value("theme", "System"))
    menu.separate()
    for number in range(frame.tabs.count()):
        title = f"{frame.tabs.tabText(number)} Tab"
        menu.add(title, partial(frame.tabs.setCurrentIndex, number), f"Ctrl+{number + 1}")


def _zoom_to_selection(frame: WindowLayout) -> None:
    """A word is shown with its whole line."""
    workspace, canvas = frame.workspace, frame.canvas
    shown = workspace.selected_lines or workspace.selected
    if not shown:
        raise EditError("Select something first.")
    box = Box.around(point for element in shown for point in element.boundary)
    view, margin = canvas.viewport, min(box.width, box.height) / 20
    canvas.zoom_by(view.fitting_zoom(box.grown(margin, margin)) / view.zoom)
    canvas.pan(view.screen.center() - view.to_screen.map(QPointF(*box.centre)))


def _set_theme(theme: str) -> None:
    preferences().setValue("theme", theme)
    apply_theme()


def _add_layers(menu: Menu, frame: WindowLayout) -> None:
    def show() -> None:
        shown = frozenset(layer for layer, action in actions.items() if action.isChecked())
        preferences().setValue("layers", " ".join(layer.name for layer in shown))
        frame.canvas.show_layers(frozenset() if bare.isChecked() else shown)

    def choose() -> None:
        bare.setChecked(False)
        show()

    first = " ".join(layer.name for layer in FIRST_LAYERS)
    remembered = str(preferences().value("layers", first)).split()
    actions = {
        layer: menu.add(layer.title, choose, key)
        for layer, key in zip(OverlayLayer, "1234567890", strict=True)
    }
    for layer, action in actions.items():
        action.setCheckable(True)
        action.setChecked(layer.name in remembered)
    menu.separate()
    bare = menu.add("Hide All", show, "H", tip="Shows the bare scan")
    bare.setCheckable(True)
    show()
    button = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
    button.setText("Layers")
    button.setToolTip("What is drawn over the page")
    button.setIcon(qtawesome.icon("mdi6.layers-outline"))
    button.setToolButtonStyle(frame.toolbar.toolButtonStyle())
    button.setMenu(menu.widget)
    frame.toolbar.addWidget(button)
