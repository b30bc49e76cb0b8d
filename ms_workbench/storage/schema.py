"""The tables of a project's database, in the current format. docs/projects.md describes them."""

import sqlite3
import uuid

FORMAT_VERSION = 2
APPLICATION_ID = 0x4D535742  # "MSWB"

_SCHEMA = """
CREATE TABLE project (
    id TEXT NOT NULL, tick INTEGER NOT NULL, writer TEXT NOT NULL, writer_since INTEGER NOT NULL
);
CREATE TABLE records (
    shelf TEXT NOT NULL, owner TEXT NOT NULL, key TEXT NOT NULL, body TEXT NOT NULL,
    PRIMARY KEY (shelf, owner, key)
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
CREATE TABLE steps (
    position INTEGER PRIMARY KEY, label TEXT NOT NULL, run TEXT NOT NULL, undone INTEGER NOT NULL
);
CREATE INDEX steps_by_state ON steps (undone, position);
CREATE TABLE changes (
    step INTEGER NOT NULL REFERENCES steps ON DELETE CASCADE,
    shelf TEXT NOT NULL, owner TEXT NOT NULL, key TEXT NOT NULL, before TEXT, after TEXT,
    PRIMARY KEY (step, shelf, owner, key)
);
CREATE INDEX changes_by_owner ON changes (shelf, owner);
CREATE TABLE revisions (
    serial INTEGER PRIMARY KEY, page TEXT NOT NULL, id TEXT NOT NULL, action TEXT NOT NULL,
    before TEXT NOT NULL
);
CREATE INDEX revisions_by_page ON revisions (page);
CREATE TABLE models (
    name TEXT NOT NULL, earlier INTEGER NOT NULL, card TEXT NOT NULL, needs TEXT NOT NULL,
    content BLOB NOT NULL, PRIMARY KEY (name, earlier)
)
"""


def create_tables(db: sqlite3.Connection) -> None:
    db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
    db.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
    for statement in _SCHEMA.split(";"):
        db.execute(statement)
    db.execute("INSERT INTO project VALUES (?, 0, '', 0)", (uuid.uuid4().hex,))
