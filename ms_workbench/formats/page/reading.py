"""From a valid PAGE 2019 tree to a page. The tree is taken apart on the way."""

from dataclasses import replace
from functools import partial
from typing import Any

from ms_workbench.formats.markup import Node, child, detach, fragment, xml_text
from ms_workbench.formats.page import cataloguing, custom, extras, grammar, guesses, production
from ms_workbench.formats.page.carrying import GUESSED, first_text, set_aside
from ms_workbench.formats.page.order import in_order, lines_in_order, regions_in_order, stated_ranks
from ms_workbench.formats.points import read_points
from ms_workbench.model.page import Line, Origin, Page, ProfileBox, Region, RulingLine, Status, Word
from ms_workbench.model.readings import Reading, Readings, ReadingSource
from ms_workbench.text.bidi import reads_right_to_left
from ms_workbench.text.spacing import joined

_TRANSKRIBUS_DONE = ('status="DONE"', 'status="FINAL"', 'status="GT"')


def read_page(root: Node, name: str, width: int, height: int) -> Page:
    node = child(root, "Page")
    guesses.mark_guesses(root, is_done=_foreign_status(root) is Status.DONE)
    nodes, ranks = regions_in_order(node), stated_ranks(node)
    contents = [(_parent(n), tuple(map(_line, lines_in_order(n, ranks)))) for n in nodes]
    for region in nodes:
        detach(region)
    regions = tuple(_region(n, *content) for n, content in zip(nodes, contents, strict=True))
    page = Page(
        name=name,
        width=width,
        height=height,
        regions=regions,
        profile_boxes=tuple(
            extras.take(node, "profile-box", partial(extras.read_mark, ProfileBox))
        ),
        ruling=tuple(extras.take(node, "ruling", partial(extras.read_mark, RulingLine))),
        ruling_class=next(iter(extras.take(node, "ruling-class", extras.read_ruling_class)), None),
        skew=_skew(node),
        dpi=_dpi(node),
        status=next(iter(extras.take(node, "status", Status)), _foreign_status(root)),
        analysed=any(extras.take(node, "analysed", bool)),
        catalogue=cataloguing.take(node),
        carried=fragment(root),
    )
    ids = grammar.Ids(set())
    for element in (*page.regions, *page.lines, *page.words):
        ids.give(element.id)
    return replace(
        page,
        profile_boxes=tuple(replace(box, id=ids.give(box.id)) for box in page.profile_boxes),
        ruling=tuple(replace(line, id=ids.give(line.id)) for line in page.ruling),
    )


def _skew(page: Node) -> float:
    """PAGE states the turn that corrects the skew. A larger one means a page lying on its side."""
    if not abs(float(page.get("orientation", "inf"))) < 45:
        return 0.0
    return 0.0 - float(page.attrib.pop("orientation", ""))


def _dpi(page: Node) -> float:
    per_inch = {"PPI": 1, "PPCM": 2.54}.get(page.get("imageResolutionUnit", ""), 0)
    dpi = float(page.get("imageXResolution", 0)) * per_inch
    return dpi if 0 < dpi < 100_000 else 0.0


def _foreign_status(root: Node) -> Status:
    kept = root.find(".//UserAttribute[@name='kept:TranskribusMetadata']")
    done = kept is not None and any(word in kept.get("value", "") for word in _TRANSKRIBUS_DONE)
    return Status.DONE if done else Status.NEW


def _parent(region: Node) -> str:
    return next(region.iterancestors()).get("id", "")


def _region(node: Node, parent: str, lines: tuple[Line, ...]) -> Region:
    return Region(
        **_common(node),
        kind=node.tag,
        parent=parent,
        type=_type(node),
        lines=lines,
        carried=set_aside(node, lines),
    )


def _line(node: Node) -> Line:
    common, text, readings = _common(node), _text(node), _guesses(node)
    words = tuple(map(_word, in_order(node.findall("Word"))))
    labels = [word.text for word in words]
    stated = stated_direction(node)
    leftwards = (
        stated == "right-to-left"
        if stated
        else bool(reads_right_to_left(text or first_text(node) or " ".join(labels)))
    )
    if leftwards and labels != text.split() == labels[::-1]:
        words = words[::-1]  # OCR-D lists words from the left, whichever way they read
    if not text and all(labels) and common["origin"] is Origin.IMPORTED:
        text = joined(labels)
    if node.get("readingDirection") == "right-to-left":
        del node.attrib["readingDirection"]
    detach(node)
    return Line(
        **common,
        baseline=read_points(node.find("Baseline")),
        words=words,
        text=text,
        readings=readings,
        type=_type(node),
        right_to_left=leftwards,
        carried=set_aside(node),
    )


def stated_direction(line: Node) -> str:
    stated = (node.get("readingDirection") for node in (line, *line.iterancestors()))
    return next(filter(None, stated), "")


def _word(node: Node) -> Word:
    detach(node)
    return Word(
        **_common(node),
        text=_text(node),
        readings=_guesses(node),
        production=production.take(node),
        carried=set_aside(node),
    )


def _common(node: Node) -> dict[str, Any]:
    untouched = extras.content_checksum(node) in extras.take(node, "automatic", extras.string)
    origin = Origin.PERSON if any(extras.take(node, "person", bool)) else Origin.IMPORTED
    _set_custom(node, custom.without(node.get("custom", ""), "readingOrder"))
    return {
        "id": node.attrib.pop("id", ""),
        "boundary": read_points(node.find("Coords")),
        "origin": Origin.AUTOMATIC if untouched else origin,
        "tags": tuple(extras.take(node, "tag", extras.string)),
        "note": _exact(node, "note", str(node.attrib.pop("comments", ""))),
    }


def _text(node: Node) -> str:
    return "" if GUESSED in node.attrib else _exact(node, "text", first_text(node))


def _guesses(node: Node) -> Readings:
    text, confidence = guesses.take_guess(node) if GUESSED in node.attrib else ("", 0.0)
    return (Reading(ReadingSource.MODEL, text, confidence, by="imported file"),) if text else ()


def _exact(node: Node, name: str, shown: str) -> str:
    """The value with the characters that XML cannot hold, unless another editor has changed it."""
    exact = extras.take(node, name, extras.string)
    return next((value for value in exact if xml_text(value) == shown), shown)


def _type(node: Node) -> str:
    """`custom` has the finer type. Where the attribute says something else, both are carried."""
    structure = custom.entry(node.get("custom", ""), "structure")
    kind = structure.get("type") or node.get("type", "")
    if node.get("type", kind) == kind:
        node.attrib.pop("type", "")
        if set(structure) == {"type"}:
            _set_custom(node, custom.without(node.get("custom", ""), "structure"))
    return kind


def _set_custom(node: Node, value: str) -> None:
    node.set("custom", value)
    if not value:
        del node.attrib["custom"]
