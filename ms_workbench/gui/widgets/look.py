"""Themes, fonts, and the few small widgets that every panel uses."""

from collections.abc import Callable
from functools import cache

import qtawesome
from PySide6.QtCore import QSettings, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication, QLabel, QPushButton, QToolButton

from ms_workbench.bundled import resource
from ms_workbench.files import user_folder

THEMES = ("System", "Light", "Dark")
_Role = QPalette.ColorRole
_COLOURS = {
    _Role.Window: ("#f3f2ef", "#2b2c2f"),
    _Role.Base: ("#ffffff", "#1f2022"),
    _Role.AlternateBase: ("#f7f6f3", "#27282b"),
    _Role.Button: ("#f3f2ef", "#393a3e"),
    _Role.Mid: ("#c4c2bc", "#55565b"),
    _Role.Dark: ("#a9a7a1", "#151517"),
    _Role.Highlight: ("#0a6aa8", "#2f7fb8"),
    _Role.Accent: ("#0a6aa8", "#4aa3df"),
    _Role.HighlightedText: ("#ffffff", "#ffffff"),
    _Role.PlaceholderText: ("#6b6b6b", "#a2a3a7"),
    _Role.ToolTipBase: ("#fffdf2", "#3a3b3f"),
}
_TEXT_ROLES = (_Role.WindowText, _Role.Text, _Role.ButtonText, _Role.ToolTipText)
# An icon keeps the colour object that it was made with, so changing this one recolours them all.
_ICONS = QColor()


def preferences() -> QSettings:
    return QSettings(str(user_folder() / "preferences.ini"), QSettings.Format.IniFormat)


def apply_theme() -> None:
    theme = preferences().value("theme", "System")
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    dark = theme == "Dark" or (theme == "System" and system_is_dark)
    palette = QPalette(QColor(_COLOURS[_Role.Button][dark]), QColor(_COLOURS[_Role.Window][dark]))
    for role, colours in _COLOURS.items():
        palette.setColor(role, QColor(colours[dark]))
    for role in _TEXT_ROLES:
        palette.setColor(role, QColor("#e8e8e6" if dark else "#1d1d1d"))
        palette.setColor(QPalette.ColorGroup.Disabled, role, QColor("#8a8a8a"))
    _ICONS.setRgba(palette.text().color().rgba())
    qtawesome.set_defaults(color=_ICONS)
    QApplication.setPalette(palette)


@cache
def _text_families() -> list[str]:
    """Cardo has what Junicode lacks: Hebrew, and Greek's stigma, koppa and lunate sigma."""
    files = (resource(f"fonts/{name}") for name in ("JunicodeTwoBeta-Regular.otf", "Cardo104s.ttf"))
    fonts = (QFontDatabase.addApplicationFont(str(file)) for file in files)
    return [family for font in fonts for family in QFontDatabase.applicationFontFamilies(font)]


def text_font(points: float) -> QFont:
    """For transcriptions: it has polytonic Greek and the MUFI letters."""
    font = QFont(_text_families())
    font.setPointSizeF(points)
    return font


def tinted(colour: str | QColor, alpha: int) -> QColor:
    tint = QColor(colour)
    tint.setAlpha(alpha)
    return tint


def label(text: str = "", *, faint: bool = False, wrap: bool = False) -> QLabel:
    """Shows its text as it is, markup and all."""
    made = QLabel(text, wordWrap=wrap, textFormat=Qt.TextFormat.PlainText)
    if faint:
        made.setForegroundRole(_Role.PlaceholderText)
    return made


def button(text: str, action: Callable[[], object], tip: str = "") -> QPushButton:
    made = QPushButton(text, autoDefault=False)
    made.setToolTip(tip)
    made.clicked.connect(lambda: action())
    return made


def icon_button(icon: str, name: str, action: Callable[[], object] | None = None) -> QToolButton:
    made = QToolButton(autoRaise=True)
    made.setIcon(qtawesome.icon(icon))
    made.setToolTip(name)
    made.setAccessibleName(name)
    if action:
        made.clicked.connect(lambda: action())
    return made
