"""What PAGE has no word for travels as JSON in `UserAttribute`s named `ms-workbench:...`."""

import json
import zlib
from collections.abc import Callable
from typing import Any, TypeVar

from lxml import etree

from ms_workbench.formats.markup import Malformed, Node, child, detach, xml_text
from ms_workbench.formats.points import exact_points, read_points
from ms_workbench.model.page import Element, Origin, Paper, RulingClass, RulingLine

T = TypeVar("T")
E = TypeVar("E", bound=Element)
_PREFIX = "ms-workbench:"


def put(node: Node, name: str, value: object) -> None:
    text = json.dumps(value, ensure_ascii=False)
    text = text if xml_text(text) == text else json.dumps(value)
    etree.SubElement(child(node, "UserDefined"), "UserAttribute", name=_PREFIX + name, value=text)


def take(node: Node, name: str, convert: Callable[[Any], T]) -> list[T]:
    """Remove the values of that name from the node, and give them converted."""
    holder = node.find("UserDefined")
    if holder is None:
        return []
    values = []
    for attribute in [part for part in holder if part.get("name") == _PREFIX + name]:
        try:
            values.append(convert(json.loads(attribute.get("value", ""))))
        except (ValueError, TypeError, LookupError, RecursionError, Malformed) as error:
            raise Malformed(attribute, f"the value of {_PREFIX}{name} is damaged") from error
        detach(attribute)
    if not len(holder):
        detach(holder)
    return values


def string(value: object) -> str:
    if not isinstance(value, str):
        raise TypeError(value)
    return value


def checksum(*texts: str) -> str:
    return f"{zlib.crc32(json.dumps(texts).encode()):08x}"


def content_checksum(node: Node) -> str:
    """Changes when another editor moves, transcribes or classes the element: human work."""
    shapes = [part.get("points", "") for part in node if part.tag in ("Coords", "Baseline")]
    text = "" if node.tag.endswith("Region") else node.findtext("TextEquiv/Unicode") or ""
    production = node.get("production") if node.tag == "Word" else None
    return checksum(*shapes, text, *([production] if production else []))


def ruling_class_record(found: RulingClass) -> dict[str, Any]:
    scores = dict(zip(Paper, found.scores, strict=False))
    return {"class": found.paper, "scores": scores, "origin": found.origin}


def read_ruling_class(record: dict[str, Any]) -> RulingClass:
    paper, origin = Paper(record["class"]), Origin(record["origin"])
    scores = [record["scores"][kind] for kind in Paper] if record["scores"] else []
    if not all(0 <= score <= 1 for score in scores):
        raise ValueError(record)
    return RulingClass(paper=paper, scores=tuple(map(float, scores)), origin=origin)


def mark_record(mark: Element) -> dict[str, Any]:
    """A profile box or ruling line."""
    record = {
        "id": mark.id,
        "points": exact_points(mark.boundary),
        "origin": mark.origin,
        "tags": mark.tags,
        "note": mark.note,
        "virtual": isinstance(mark, RulingLine) and mark.virtual,
    }
    return {key: value for key, value in record.items() if value}


def read_mark(kind: type[E], record: dict[str, Any]) -> E:
    boundary = read_points(etree.Element("Coords", points=record["points"]))
    if not boundary:
        raise ValueError(record)
    own: dict[str, Any] = {"virtual": bool(record.get("virtual"))} if kind is RulingLine else {}
    return kind(
        id=string(record["id"]),
        boundary=boundary,
        origin=Origin(record["origin"]),
        tags=tuple(map(string, record.get("tags", ()))),
        note=string(record.get("note", "")),
        **own,
    )
