"""Pages as JSON records. This is the project format: see docs/projects.md.

A page is split into a record a line and a few more, so that an edit stores only what it touched.
"""

import json
from collections.abc import Mapping
from typing import Any

from ms_workbench.model.catalogue import Entry
from ms_workbench.model.page import Page
from ms_workbench.storage.codec import UnknownField, decode, dump, plain

HEADER, STATE, CATALOGUE = "header", "state", "catalogue"
POSITION, SCAN, MERGED = "position", "scan", "merged"
"""Records that a page has in a project, but that are no part of a `Page`."""

_LINE = "line:"
_GROUPS = {
    HEADER: ("name", "width", "height", "crop", "rotation"),
    STATE: ("status", "analysed"),
    "sheet": ("skew", "dpi", "carried"),
}
_ALWAYS = ("profile_boxes", "ruling")
_IF_ANY = ("ruling_class", "scribbles", CATALOGUE, "spans", "tables", "glyphs")


def _parts(page: Page) -> dict[str, Any]:
    parts: dict[str, Any] = {
        key: {name: getattr(page, name) for name in names} for key, names in _GROUPS.items()
    }
    parts[HEADER] = {name: value for name, value in parts[HEADER].items() if value}
    parts["regions"] = [plain(r) | {"lines": [line.id for line in r.lines]} for r in page.regions]
    parts |= {key: getattr(page, key) for key in _ALWAYS}
    parts |= {key: value for key in _IF_ANY if (value := getattr(page, key))}
    return parts | {_LINE + line.id: line for line in page.lines}


def page_changes(before: Page | None, after: Page) -> dict[str, str | None]:
    """The records that may differ, with None for one that is gone."""
    old, new = _parts(before) if before else {}, _parts(after)
    changes: dict[str, str | None] = dict.fromkeys(old.keys() - new.keys())
    return changes | {key: dump(part) for key, part in new.items() if old.get(key) != part}


def load_page(page_id: str, records: Mapping[str, str]) -> Page:
    """Raises as `codec.decode` does."""
    values: dict[str, Any] = {"id": page_id}
    for key in _GROUPS:
        values |= json.loads(records[key])
    values["regions"] = [
        region | {"lines": [json.loads(records[_LINE + line]) for line in region["lines"]]}
        for region in json.loads(records["regions"])
    ]
    for key, body in records.items():
        if key in _ALWAYS or key in _IF_ANY:
            values[key] = json.loads(body)
        elif not key.startswith(_LINE) and key not in (*_GROUPS, "regions", POSITION, SCAN, MERGED):
            raise UnknownField(key)
    return decode(Page, values)


def load_entry(record: str | None) -> Entry:
    return decode(Entry, json.loads(record or "[]"))
