"""Every state that a page has been in, from which merging finds what two copies last shared.

Unlike the undo history, this log only grows: undo and redo are entries in it too.
"""

import json
import uuid
from collections.abc import Mapping
from enum import StrEnum
from sqlite3 import Connection
from typing import NamedTuple

from ms_workbench.storage.codec import dump


class Action(StrEnum):
    """What led to a revision."""

    EDIT = "edit"
    UNDO = "undo"
    REDO = "redo"
    AMEND = "amend"
    """A further keystroke of the last edit. It replaces that revision, to keep the log short."""


class Revision(NamedTuple):
    """A page's records at one time."""

    id: str
    action: Action
    records: dict[str, str]


def log(db: Connection, page_id: str, before: Mapping[str, str | None], action: Action) -> str:
    """`before` holds the changed records as they were. Returns the new revision's id."""
    # Random, so that neither a copy nor a restored backup can give one id to another state.
    revision = uuid.uuid4().hex[:20]
    last = "SELECT serial, before FROM revisions WHERE page = ? ORDER BY serial DESC LIMIT 1"
    row = db.execute(last, (page_id,)).fetchone()
    if action is Action.AMEND:
        amended = dump({**before, **json.loads(row[1])})
        query = "UPDATE revisions SET id = ?, before = ? WHERE serial = ?"
        db.execute(query, (revision, amended, row[0]))
    else:
        values = page_id, revision, action.value, dump(before if row else {})
        db.execute("INSERT INTO revisions VALUES (NULL, ?, ?, ?, ?)", values)
    return revision


def revisions_of(db: Connection, page_id: str, now: dict[str, str]) -> list[Revision]:
    """Oldest first. `now` holds the page's present records."""
    query = "SELECT id, action, before FROM revisions WHERE page = ? ORDER BY serial DESC"
    found = []
    for revision, action, before in db.execute(query, (page_id,)):
        found.append(Revision(revision, Action(action), now))
        now = {key: body for key, body in (now | json.loads(before)).items() if body is not None}
    return found[::-1]
