"""All that format 2 holds comes back from the store, and from undo."""

import json
import sqlite3
import threading
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from ms_workbench.errors import DamagedStoreError, EditError, NewerVersionError
from ms_workbench.model.catalogue import Field, Value
from ms_workbench.model.document import Document, PagePosition
from ms_workbench.model.edits.hands import set_hand
from ms_workbench.model.edits.suggestions import Guess, suggest
from ms_workbench.model.edits.text import transcribe
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Glyph, Origin
from ms_workbench.model.query import Query, SavedSearch, Spot
from ms_workbench.model.readings import Alternative, ReadingSource
from ms_workbench.model.spans import TextRange, TextSpan
from ms_workbench.model.tables import Table, TableCell
from ms_workbench.storage.project import NewPage, Project
from tests.pages import add_page, scan_of, three_lines


def names(project):
    return [entry.name for entry in project.entries()]


def enriched(page):
    page = suggest(page, {"b0": Guess("lux", 0.6, (Alternative("lex", 0.3),))}, by="a model")
    page = suggest(
        set_hand(page, "a", "b", "Anna"), {"b0": Guess("dux", 0.9)}, ReadingSource.ALIGNMENT
    )
    ranges = TextRange("a", 3, 17), TextRange("b", 0, 0)
    cell = TableCell(region="r", row=0, column=1, row_span=2, header=True)
    return replace(
        page,
        spans=(TextSpan(kind="abbreviation", ranges=ranges, attributes=(("expansion", "é"),)),),
        tables=(Table(region="r", cells=(cell,), row_rules=(((0, 0), (9.5, 0)),)),),
        glyphs=(
            Glyph(boundary=((1, 2),), letter="s", form="long", offset=0, origin=Origin.PERSON),
        ),
        crop=Box(10, 20, 410, 320),
        rotation=90,
        width=300,
        height=400,
    )


def test_every_part_of_a_page_comes_back_and_is_undone(project):
    rich = enriched(project.page("p"))
    project.edit("Enrich", {"p": lambda _: rich})
    with Project(project.folder) as again:
        assert again.page("p") == rich and again.entry("p").width == 300
        assert np.array_equal(
            again.scan("p").read(), np.rot90(scan_of(three_lines())[20:320, 10:410], -1)
        )
        assert again.scan("p").thumbnail(40).shape[0] == 40
        again.undo()
        assert project.page("p") == three_lines() and project.scan("p").is_whole
    with Project(project.folder) as again:
        again.redo()
        assert again.page("p") == rich


def test_a_renamed_page_keeps_its_id_its_hits_and_its_history(project):
    page_id, search = (
        project.entry("p").id,
        SavedSearch(query=Query(example=Spot("p", Box(1, 2, 3, 4)))),
    )
    project.edit(
        "Type", {"p": partial(transcribe, line_id="b", text="x")}, searches={search.id: search}
    )
    with pytest.raises(EditError, match="already has a page named 'q'"):
        project.edit("Rename", {"p": partial(replace, name="q")})
    project.edit("Swap", {"p": partial(replace, name="q"), "q": partial(replace, name="p")})
    assert (project.page("q").id, project.searches()[0].query.example.page) == (page_id, "q")
    assert names(project) == ["q", "p"] and project.scan("q").path.name == "p.png"
    project.undo(), project.undo()
    assert project.page("p") == three_lines()


def test_pages_are_added_removed_and_ordered_in_documents_in_undoable_steps(project):
    first = Document(name="A", position=1, catalogue=(Value(Field.SHELFMARK, "NAL 775"),))
    second = Document(name="B", position=2, right_to_left=True, metadata=(("Date", "1300"),))
    half = NewPage(three_lines("half"), project.scan("p"), PagePosition(second.id, -1))
    steps = [
        {
            "documents": {first.id: first, second.id: second},
            "positions": {"p": PagePosition(second.id), "q": PagePosition(first.id)},
        },
        {"added": [half]},
        {"documents": {first.id: replace(first, position=3)}},
        {"removed": ["p"]},
    ]
    orders = [["p", "q"], ["q", "p"], ["q", "half", "p"], ["half", "p", "q"], ["half", "q"]]
    for step, order in zip(steps, orders[1:], strict=True):
        project.edit("Arrange", **step)
        assert names(project) == order
    assert project.documents() == [second, replace(first, position=3)]
    for order in orders[-2::-1]:
        project.undo()
        assert names(project) == order
    assert project.page("p") == three_lines() and project.documents() == []


def test_undo_brings_a_page_back_though_its_name_was_taken(project):
    project.edit("Remove", removed=["p"])
    add_page(project, replace(three_lines(), skew=1))
    project.undo()
    assert {project.page(name).skew for name in ("p", "p_2")} == {0, 1}


@pytest.mark.parametrize(
    ("key", "change", "error"),
    [
        ("line:a", lambda line: line | {"colour": "red"}, NewerVersionError),
        ("line:a", lambda line: line | {"origin": "oracle"}, NewerVersionError),
        ("line:a", lambda line: line | {"words": [line["words"][0] | {"z": 1}]}, NewerVersionError),
        ("sheet", lambda sheet: sheet | {"quire": 3}, NewerVersionError),
        ("watermarks", lambda _: [], NewerVersionError),
        ("line:a", lambda line: {"id": "a"}, DamagedStoreError),
        ("line:a", lambda line: 7, DamagedStoreError),
    ],
)
def test_an_unknown_field_means_a_newer_version_and_not_damage(project, key, change, error):
    address = "pages", project.entry("p").id, key
    with closing(sqlite3.connect(project.store.path)) as db, db:
        query = "SELECT body FROM records WHERE (shelf, owner, key) = (?, ?, ?)"
        (body,) = db.execute(query, address).fetchone() or ("null",)
        row = *address, json.dumps(change(json.loads(body)))
        db.execute("REPLACE INTO records VALUES (?, ?, ?, ?)", row)
    with pytest.raises(error, match="newer MS" if error is NewerVersionError else "is damaged"):
        project.edit("Type", {"p": partial(transcribe, line_id="b", text="x")})
    assert project.page("q") == three_lines("q")


def test_a_reader_does_not_wait_for_a_writer(project):
    begun, read = threading.Event(), threading.Event()

    def write():
        with project.store.transaction(write=True):
            project.edit("Type", {"p": partial(transcribe, line_id="b", text="x" * 5_000_000)})
            begun.set()
            waits.append(read.wait(20))

    waits, writer = [], threading.Thread(target=write)
    writer.start()
    begun.wait()
    seen = project.page("p"), names(project), project.store.outside_version()
    read.set(), writer.join()
    assert waits == [True] and seen == (three_lines(), ["p", "q"], project.store.outside_version())


def test_the_poll_skips_a_locked_store_and_sees_only_other_programs(project):
    before = project.store.outside_version()
    with closing(sqlite3.connect(project.store.path, isolation_level=None)) as db:
        db.execute("BEGIN EXCLUSIVE")
        assert project.store.outside_version(wait=False) == before
    with Project(project.folder) as other:
        other.edit("Set", settings={"a": 1})
    project.edit("Set", settings={"a": 2})
    assert project.store.outside_version(wait=False) != before


def test_a_project_is_made_without_serialize(tmp_path, monkeypatch):
    class Older(sqlite3.Connection):
        serialize = deserialize = None

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Older))
    with Project(tmp_path / "new", create=True) as project:
        assert project.entries() == []
    assert [path.name for path in project.folder.iterdir()] == ["project.sqlite"]
