"""What can be drawn over the page. Colours are darkened Okabe-Ito, safe for the colour-blind."""

from enum import Enum

from ms_workbench.model.page import Element, Line, Production, ProfileBox, Region, RulingLine, Word
from ms_workbench.model.query import Verdict


class OverlayLayer(Enum):
    """A kind of thing that can be drawn over the scan."""

    REGIONS = "Regions", "#a8407f"
    LINES = "Lines", "#00805e"
    BASELINES = "Baselines", "#d55e00"
    WORDS = "Words", "#0072b2"
    PROFILE_BOXES = "Profile boxes", "#b87800"
    RULING = "Ruling", "#1f9ad6"
    ORDER = "Reading order", "#303030"
    HITS = "Hits", "#e69f00"
    CLASSES = "Word classes", "#0072b2"
    INK = "Ink and scribbles", "#0050e0"

    def __init__(self, title: str, colour: str) -> None:
        self.title, self.colour = title, colour


FIRST_LAYERS = frozenset(
    {OverlayLayer.REGIONS, OverlayLayer.BASELINES, OverlayLayer.WORDS, OverlayLayer.HITS}
)
SUGGESTED = "#b0399b"
SCRIBBLE_COLOURS = {True: "#009e73", False: "#d55e00"}
"""By whether the scribble says ink."""
CLASS_COLOURS = {
    Production.HANDWRITTEN: OverlayLayer.CLASSES.colour,
    Production.PRINTED: "#d55e00",
    Production.NOISE: "#505050",
}
VERDICT_COLOURS = {
    Verdict.EXAMPLE: "#0072b2",
    Verdict.ACCEPTED: "#009e73",
    Verdict.REJECTED: "#d55e00",
    Verdict.OPEN: "#d98e00",
}

_KINDS = {
    Region: (OverlayLayer.REGIONS, "region"),
    Line: (OverlayLayer.LINES, "line"),
    Word: (OverlayLayer.WORDS, "word"),
    ProfileBox: (OverlayLayer.PROFILE_BOXES, "profile box"),
    RulingLine: (OverlayLayer.RULING, "ruling line"),
}


def layer_of(element: Element) -> OverlayLayer:
    return _KINDS[type(element)][0]


def noun(element: Element) -> str:
    return _KINDS[type(element)][1]
