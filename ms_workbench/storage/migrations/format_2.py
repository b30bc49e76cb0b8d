"""From format 1, in which a page was known by its name and had one suggestion a line or word."""

import hashlib
import json
import re
import uuid
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from sqlite3 import Connection
from typing import Any

Records = dict[str, str | None]

_TABLES = """
DROP INDEX page_states;
ALTER TABLE pages RENAME TO old_pages;
ALTER TABLE models RENAME TO old_models;
CREATE TABLE project (
    id TEXT NOT NULL, tick INTEGER NOT NULL, writer TEXT NOT NULL, writer_since INTEGER NOT NULL
);
CREATE TABLE pages (
    id TEXT PRIMARY KEY, name TEXT NOT NULL UNIQUE, document TEXT NOT NULL, position REAL NOT NULL,
    scan INTEGER NOT NULL, width INTEGER NOT NULL, height INTEGER NOT NULL,
    rotation INTEGER NOT NULL, crop TEXT, state TEXT NOT NULL,
    revision TEXT NOT NULL, tick INTEGER NOT NULL
);
CREATE INDEX pages_by_position ON pages (position);
CREATE INDEX pages_by_tick ON pages (tick);
CREATE TABLE scans (
    id INTEGER PRIMARY KEY, relative_path TEXT NOT NULL, absolute_path TEXT NOT NULL,
    frame INTEGER NOT NULL, width INTEGER NOT NULL, height INTEGER NOT NULL,
    content_hash TEXT NOT NULL, perceptual_hash TEXT NOT NULL, stamp TEXT NOT NULL,
    canvas TEXT NOT NULL, service TEXT NOT NULL
);
CREATE TABLE revisions (
    serial INTEGER PRIMARY KEY, page TEXT NOT NULL, id TEXT NOT NULL, action TEXT NOT NULL,
    before TEXT NOT NULL
);
CREATE INDEX revisions_by_page ON revisions (page);
CREATE TABLE models (
    name TEXT NOT NULL, earlier INTEGER NOT NULL, card TEXT NOT NULL, needs TEXT NOT NULL,
    content BLOB NOT NULL, PRIMARY KEY (name, earlier)
);
INSERT INTO scans SELECT position, image, absolute_image, frame, width, height, '', '', '', '', ''
    FROM old_pages
"""
_OF_PAGE = "shelf = 'pages' AND owner = ?"
_MERGE_STEPS = ("Merge pages from", "Choose between two versions")
_SEARCH_MODEL = re.compile(r"search-(.+)-(\d+)-([0-9a-f]{8})")
_RELEASED_ENCODER, _RELEASED_FMAD = "818e768b", "3d8f0555"  # CRC-32


def migrate(db: Connection) -> None:
    for statement in _TABLES.split(";"):
        db.execute(statement)
    db.execute("INSERT INTO project VALUES (?, 0, '', 0)", (uuid.uuid4().hex,))
    query = "SELECT position, name, width, height FROM old_pages ORDER BY position"
    ids = {row[1]: _migrate_page(db, *row) for row in db.execute(query).fetchall()}
    _migrate_searches(db, ids)
    _migrate_models(db)
    db.execute("DROP TABLE old_pages")
    db.execute("DROP TABLE old_models")


def _dump(value: object) -> str:
    return json.dumps(value, separators=(",", ":"))


def _digest(value: object) -> str:
    return hashlib.sha256(ascii(value).encode()).hexdigest()[:24]


def _content(records: Records) -> str:
    """As format 1 named a version that a person passed over in a merge."""
    return _digest(sorted((key, body) for key, body in records.items() if body is not None))


def _migrate_page(db: Connection, position: int, name: str, width: int, height: int) -> str:
    """Ids depend only on what is stored, so that copies migrated apart can still be merged."""
    page = "p" + _digest((name, width, height))[:16]
    now: Records = dict(db.execute(f"SELECT key, body FROM records WHERE {_OF_PAGE}", (name,)))
    changes = db.execute(
        "SELECT position, label, undone, key, before, after FROM changes "
        f"JOIN steps ON position = step WHERE {_OF_PAGE} ORDER BY position",
        (name,),
    ).fetchall()
    aligned = _aligned_suggestions(changes)

    revision, merged = page, []
    for action, label, before, state in _revisions(now, changes):
        # Merging recognises the version of a page that format 1 took over by the first part.
        content = _content(state)
        revision = f"{content}-{_digest((revision, content))[:8]}"
        before = {key: _with_readings(body, aligned) for key, body in before.items()}
        db.execute(
            "INSERT INTO revisions VALUES (NULL, ?, ?, ?, ?)",
            (page, revision, action, _dump(before)),
        )
        merged += [content] * label.startswith(_MERGE_STEPS)
    passed_over = "SELECT body FROM records WHERE shelf = 'settings' AND owner = ?"
    merged += [json.loads(body) for (body,) in db.execute(passed_over, (f"passed over:{name}",))]

    db.create_function("with_readings", 1, lambda body: _with_readings(body, aligned))
    for table, columns in (("records", ["body"]), ("changes", ["before", "after"])):
        converted = ", ".join(f"{column} = with_readings({column})" for column in columns)
        db.execute(f"UPDATE {table} SET owner = ?, {converted} WHERE {_OF_PAGE}", (page, name))
    added = {
        "header": {"name": name, "width": width, "height": height},
        "position": {"order": position},
        "scan": position,
        **({"merged": {"known": merged}} if merged else {}),
    }
    rows = [(page, key, _dump(value)) for key, value in added.items()]
    db.executemany("INSERT INTO records VALUES ('pages', ?, ?, ?)", rows)
    db.execute(
        "UPDATE records SET owner = ? WHERE shelf = 'settings' AND owner = ?",
        (f"layouts:{page}", f"layouts:{name}"),
    )
    db.execute(
        "INSERT INTO pages VALUES (?, ?, '', ?, ?, ?, ?, 0, NULL, ?, ?, 0)",
        (page, name, position, position, width, height, now["state"], revision),
    )
    return page


def _revisions(now: Records, changes: list[Any]) -> Iterator[tuple[str, str, Records, Records]]:
    """The page's life as its undo history tells it: action, label, what changed, and the result."""
    steps: list[Any] = []
    for (_, label, undone), group in groupby(changes, lambda row: row[:3]):
        rows = list(group)
        steps.append((label, undone, *({row[3]: row[n] for row in rows} for n in (4, 5))))
    state = now
    for _, undone, before, _ in reversed(steps):
        state = state if undone else state | before
    yield "edit", "", {}, state
    for label, undone, before, after in steps:
        state = state | after
        yield "edit", "" if undone else label, before, state
    for _, undone, before, after in reversed(steps):
        if undone:
            state = state | before
            yield "undo", "", after, state


def _suggested(body: str | None) -> tuple[Any, list[dict[str, Any]]]:
    """A line's record, and the parts of it that have a suggestion."""
    if body and ('"suggestion":' in body or '"confidence":' in body):
        # A damaged record is left for the page to report, so that the other pages open.
        with suppress(ValueError, TypeError, AttributeError):
            line = json.loads(body)
            parts = (line, *line.get("words", ()))
            return line, [part for part in parts if part.keys() & {"suggestion", "confidence"}]
    return None, []


def _signature(part: dict[str, Any]) -> tuple[object, object]:
    return part.get("id"), part.get("confidence")


def _aligned_suggestions(changes: list[Any]) -> set[tuple[object, object]]:
    """Format 1 kept a suggestion's source only in the label of the step that made it."""
    aligned = set()
    for _, label, _, _, before, after in changes:
        if label == "Align transcription":
            old, new = (set(map(_signature, _suggested(body)[1])) for body in (before, after))
            aligned |= new - old
    return aligned


def _with_readings(body: str | None, aligned: set[tuple[object, object]]) -> str | None:
    line, parts = _suggested(body)
    for part in parts:
        source = "alignment" if _signature(part) in aligned else "model"
        text, confidence = part.pop("suggestion", ""), part.pop("confidence", 0)
        if text and confidence:
            part["readings"] = [{"source": source, "text": text, "confidence": confidence}]
        elif text:
            part["readings"] = [{"source": "person", "text": text}]
    return _dump(line) if parts else body


def _migrate_searches(db: Connection, ids: dict[str, str]) -> None:
    def with_ids(body: str | None) -> str | None:
        with suppress(ValueError, LookupError, TypeError):
            search = json.loads(body or "")
            query = search["query"]
            judged = (*query.get("accept", ()), *query.get("reject", ()))
            for spot in filter(None, (query.get("example"), *judged)):
                spot[0] = ids.get(spot[0], spot[0])
            return _dump(search)
        return body

    db.create_function("with_ids", 1, with_ids)
    db.execute("UPDATE records SET body = with_ids(body) WHERE shelf = 'searches'")
    db.execute(
        "UPDATE changes SET before = with_ids(before), after = with_ids(after) "
        "WHERE shelf = 'searches'"
    )


def _migrate_models(db: Connection) -> None:
    def stored(name: str) -> bytes | None:
        row = db.execute("SELECT content FROM old_models WHERE name = ?", (name,)).fetchone()
        return row and row[0]

    keys = [key for (key,) in db.execute("SELECT name FROM old_models")]
    for key in (key for key in keys if not key.endswith((" card", " earlier"))):
        for earlier, suffix in enumerate(("", " earlier")):
            if content := stored(key + suffix):
                name, needs = model_identity(key)
                card = (stored(f"{key} card{suffix}") or b"").decode()
                row = name, earlier, card, _dump(needs), content
                db.execute("INSERT INTO models VALUES (?, ?, ?, ?, ?)", row)


def model_identity(key: str) -> tuple[str, dict[str, str]]:
    """The name and the needs of a model that format 1 stored or exported under this key."""
    found = _SEARCH_MODEL.fullmatch(key)
    if not found or found[3] != _RELEASED_ENCODER:
        return key, {}
    method, version, _ = found.groups()
    needs = {"descriptor": f"{method}-{version}"}
    if method == "fmad":
        needs["models/fmad.onnx"] = _RELEASED_FMAD
    return "search" if method == "joined" else method, needs
