"""A word's class as PAGE's `production`, which has finer kinds of writing and none for noise."""

from ms_workbench.formats.markup import Node
from ms_workbench.formats.page import extras
from ms_workbench.model.page import Production

_VALUES = {
    Production.HANDWRITTEN: "handwritten-cursive",
    Production.PRINTED: "printed",
    Production.NOISE: "other",
}
_CLASSES = {
    "handwritten-cursive": Production.HANDWRITTEN,
    "handwritten-printscript": Production.HANDWRITTEN,
    "medieval-manuscript": Production.HANDWRITTEN,
    "printed": Production.PRINTED,
    "typewritten": Production.PRINTED,
}


def take(word: Node) -> Production:
    """A value that says more than the class stays in the node, to be carried."""
    value = word.get("production", "")
    noise = any(extras.take(word, "noise", bool)) and value == _VALUES[Production.NOISE]
    found = Production.NOISE if noise else _CLASSES.get(value, Production.UNKNOWN)
    if _VALUES.get(found) == value:
        del word.attrib["production"]
    return found


def put(word: Node, production: Production) -> None:
    if _CLASSES.get(word.get("production", ""), Production.UNKNOWN) is production:
        return
    word.attrib.pop("production", "")
    if production in _VALUES:
        word.set("production", _VALUES[production])
    if production is Production.NOISE:
        extras.put(word, "noise", True)
