"""How a suggestion looks. A doubtful one differs in its mark as well as in colour."""

from ms_workbench.gui.canvas.layers import SUGGESTED
from ms_workbench.model.edits.suggestions import is_doubtful
from ms_workbench.model.page import Line, Word

_DOUBTED = "#c85200"


def suggestion_colour(part: Line | Word) -> str:
    return _DOUBTED if is_doubtful(part) else SUGGESTED


def asked(part: Line | Word) -> str:
    return part.suggestion + ("??" if is_doubtful(part) else "?")
