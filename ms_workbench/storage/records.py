"""Pages and searches as JSON records. This is the project format: see docs/projects.md.

A page is split into a record a line and a few more, so that an edit stores only what it touched.
"""

import json
from collections.abc import Mapping
from dataclasses import fields
from typing import Any, TypeVar

from ms_workbench.model.catalogue import Entry, Field, Value
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import (
    Element,
    Line,
    Origin,
    Page,
    Paper,
    Production,
    ProfileBox,
    Region,
    RulingClass,
    RulingLine,
    Scribble,
    Status,
    Word,
)
from ms_workbench.model.query import Query, SavedSearch, Spot

E = TypeVar("E", bound=Element)
CATALOGUE = "catalogue"


def dump(value: Any) -> str:
    # ASCII escapes let SQLite hold any Python string, lone surrogates included.
    return json.dumps(value, separators=(",", ":"), default=_plain)


def _plain(value: Any) -> dict[str, Any]:
    """Fields at their default are left out, which also lets a later version add fields."""
    plain = {f.name: v for f in fields(value) if (v := getattr(value, f.name)) != f.default}
    if isinstance(value, Region):
        plain["lines"] = [line.id for line in value.lines]
    return plain


def _parts(page: Page) -> dict[str, Any]:
    return {
        "state": {"status": page.status, "analysed": page.analysed},
        "sheet": {"skew": page.skew, "dpi": page.dpi, "carried": page.carried},
        "regions": page.regions,
        "profile_boxes": page.profile_boxes,
        "ruling": page.ruling,
        **({"ruling_class": page.ruling_class} if page.ruling_class else {}),
        **({"scribbles": page.scribbles} if page.scribbles else {}),
        **({CATALOGUE: page.catalogue} if page.catalogue else {}),
        **{f"line:{line.id}": line for line in page.lines},
    }


def page_changes(before: Page | None, after: Page) -> dict[str, str | None]:
    """The records that may differ, with None for one that is gone."""
    old, new = _parts(before) if before else {}, _parts(after)
    changes: dict[str, str | None] = dict.fromkeys(old.keys() - new.keys())
    return changes | {key: dump(part) for key, part in new.items() if old.get(key) != part}


def load_page(name: str, width: int, height: int, records: Mapping[str, str]) -> Page:
    def line(line_id: str) -> Line:
        plain = json.loads(records[f"line:{line_id}"])
        return _element(Line, plain, words=tuple(_element(Word, w) for w in plain.get("words", ())))

    state = json.loads(records["state"])
    return Page(
        name=name,
        width=width,
        height=height,
        status=Status(state["status"]),
        analysed=state["analysed"],
        regions=tuple(
            _element(Region, plain, lines=tuple(map(line, plain["lines"])))
            for plain in json.loads(records["regions"])
        ),
        profile_boxes=tuple(_element(ProfileBox, p) for p in json.loads(records["profile_boxes"])),
        ruling=tuple(_element(RulingLine, p) for p in json.loads(records["ruling"])),
        ruling_class=_ruling_class(json.loads(records.get("ruling_class", "null"))),
        scribbles=tuple(
            Scribble(**(plain | {"path": tuple(map(tuple, plain["path"]))}))
            for plain in json.loads(records.get("scribbles", "[]"))
        ),
        catalogue=load_entry(records.get(CATALOGUE)),
        **json.loads(records["sheet"]),
    )


def load_entry(record: str | None) -> Entry:
    return tuple(
        Value(Field(plain["field"]), plain["text"], plain.get("predicted", False))
        for plain in json.loads(record or "[]")
    )


def _ruling_class(plain: dict[str, Any] | None) -> RulingClass | None:
    if plain is None:
        return None
    return RulingClass(
        paper=Paper(plain["paper"]),
        scores=tuple(plain.get("scores", ())),
        origin=Origin(plain.get("origin", Origin.AUTOMATIC)),
    )


def _element(kind: type[E], plain: dict[str, Any], **parts: Any) -> E:
    for name in ("boundary", "baseline"):
        if name in plain:
            plain[name] = tuple(map(tuple, plain[name]))
    plain["origin"] = Origin(plain.get("origin", Origin.AUTOMATIC))
    if "production" in plain:
        plain["production"] = Production(plain["production"])
    plain["tags"] = tuple(plain.get("tags", ()))
    return kind(**(plain | parts))


def load_search(record: str) -> SavedSearch:
    def spot(plain: list[Any]) -> Spot:
        return Spot(plain[0], Box(*plain[1]))

    search = json.loads(record)
    query = search.pop("query")
    if "example" in query:
        query["example"] = spot(query["example"])
    for verdict in ("accept", "reject"):
        query[verdict] = tuple(map(spot, query.get(verdict, ())))
    return SavedSearch(query=Query(**query), **search)
