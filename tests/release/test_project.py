"""A project that release 0.1 saved opens whole. make_fixture.py tells what is in it."""

import json
import shutil
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from dataclasses import is_dataclass
from pathlib import Path

import pytest

from ms_workbench.api import WorkbenchError, open_project
from ms_workbench.errors import InputError, StoreError
from ms_workbench.imaging.packing import unpack
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Line
from ms_workbench.model.readings import ReadingSource
from ms_workbench.model.tree import find
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.services.importing.relinking import relink
from ms_workbench.storage.models import TaughtModel
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks import models
from ms_workbench.training.tasks.registry import TASKS

DEUS_ON_F2R = (911, 185), (397, 372), (973, 555), (316, 867), (345, 1053), (330, 1178)
TAUGHT = "search", "ink", "lines"
# Dies without any cleaning up when the given statement begins. The cache is so small that
# changed pages have reached the file by then.
MIGRATE_AND_DIE = """
import os, pathlib, sqlite3, sys
from ms_workbench.storage.migrations import migrate

def connect(*arguments, real=sqlite3.connect, **options):
    db = real(*arguments, **options)
    db.execute("PRAGMA cache_size = 1")
    db.set_trace_callback(lambda sql: sql.strip().startswith(sys.argv[2]) and os._exit(9))
    return db

sqlite3.connect = connect
migrate(pathlib.Path(sys.argv[1]), 1, back_up=True)
"""


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with tarfile.open(Path(__file__).with_name("release.tar.xz")) as archive:
        archive.extractall(folder, filter="data")
    return folder


@pytest.fixture
def old(unpacked, tmp_path):
    return shutil.copytree(unpacked, tmp_path / "old")


def as_shown(value, then):
    """The fields that the release had, as they stand in its JSON."""
    if is_dataclass(value):
        return {name: as_shown(getattr(value, name), part) for name, part in then.items()}
    if isinstance(value, tuple | list):
        return [as_shown(*pair) for pair in zip(value, then, strict=True)]
    return value


def assert_whole(old):
    states = json.loads((old / "states.json").read_text())

    def assert_state(state):
        pages = [project.page(entry.name) for entry in project.entries()]
        assert as_shown(pages, state["pages"]) == state["pages"]
        assert as_shown(project.searches(), state["searches"]) == state["searches"]
        assert project.next_step(redo=False) == state["label"]

    with Project(old / "project") as project:
        assert_state(states[1])
        for state in states[2:]:
            project.undo()
            assert_state(state)
        while project.redo():
            pass
        assert_state(states[0])
        for name in TAUGHT:
            assert project.model(name) == bytes(unpack((old / f"{name}.npz").read_bytes())["model"])
            assert project.models.card(name).after == 0.75
        assert [name for name in TAUGHT if project.models.has(name, earlier=True)] == ["ink"]


def dump(path):
    with closing(sqlite3.connect(path)) as db:
        tables = db.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        rows = {name: db.execute(f"SELECT * FROM {name}").fetchall() for (name,) in tables}
        return db.execute("PRAGMA user_version").fetchone(), rows


def test_it_opens_whole_and_undoes_also_after_being_killed_while_migrating(old):
    store = old / "project" / "project.sqlite"
    before = dump(store)
    for statement in ("PRAGMA journal_mode", "UPDATE changes", "DROP TABLE old_models", "COMMIT"):
        command = [sys.executable, "-c", MIGRATE_AND_DIE, store, statement]
        assert subprocess.run(command).returncode == 9
    assert Path(f"{store}-journal").stat().st_size and dump(store) == before
    assert_whole(old)
    backups = list((old / "project" / "backups").iterdir())
    assert backups and all(dump(backup) == before for backup in backups)


def test_the_migrated_tables_are_those_of_a_new_project(old):
    def schema(project):
        with project, project.store.transaction() as db:
            rows = db.execute("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL")
            return {"".join(sql.split()) for (sql,) in rows}

    assert schema(Project(old / "project")) == schema(Project(old / "new", create=True))


def test_without_a_backup_nothing_is_migrated(old):
    (old / "project" / "backups").write_text("in the way")
    before = (old / "project" / "project.sqlite").read_bytes()
    with pytest.raises(StoreError, match="could not be backed up"):
        Project(old / "project")
    assert (old / "project" / "project.sqlite").read_bytes() == before


def test_suggestions_become_readings_of_their_source(old):
    with Project(old / "project") as project:
        assert find(project.page("f1v"), "l3", Line).reading.source is ReadingSource.ALIGNMENT
        first, *rest = (word.reading.source for word in project.page("f2r").words if word.reading)
        assert (first, set(rest)) == (ReadingSource.PERSON, {ReadingSource.MODEL})


def test_an_old_copy_is_merged_again_and_left_as_it_is(old, command):
    before = (old / "copy" / "project.sqlite").read_bytes()
    assert command("merge", old / "project", old / "copy")[0] == 0
    with Project(old / "project") as project:
        lines = [find(project.page(name), "l9", Line).text for name in ("f1r", "f1v")]
        assert lines == ["corrected in the copy", "kept"] and len(project.entries()) == 3
    assert (old / "copy" / "project.sqlite").read_bytes() == before


def test_scans_that_moved_before_they_were_hashed_are_found_by_name(old):
    (old / "scans").rename(old / "moved")
    with Project(old / "project") as project:
        assert relink(project, old, Job()) == ["f1r", "f1v", "f2r"]
        assert project.scan("f1r").content_hash


def test_a_copy_of_its_scans_adds_no_page(old):
    with Project(old / "project") as project:
        import_sources(project, [shutil.copytree(old / "scans", old / "again")], Job())
        assert list(project.scans()) == ["f1r", "f1v", "f2r"]


def test_its_exported_models_are_imported_and_exported_again(old):
    with Project(old / "new", create=True) as new, Project(old / "project") as project:
        for name in TAUGHT:
            assert models.import_model(new, TASKS, old / f"{name}.npz").name == name
            new.models.export(name, old / "again.npz")
            models.import_model(new, TASKS, old / "again.npz")
            assert new.models.get(name).needs == project.models.get(name).needs
            assert new.model(name) == project.model(name)


def test_a_model_whose_needs_are_not_met_is_named_and_can_be_reverted(old):
    with Project(old / "project") as project:
        project.models.keep("ink", TaughtModel(b"", {"models/later.onnx": "12345678"}))
        project.models.export("ink", old / "later.npz")
        with pytest.raises(InputError, match="another version"):
            project.model("ink")
        with pytest.raises(InputError, match="another version"):
            models.import_model(project, TASKS, old / "later.npz")
        assert project.models.revert("ink") and project.model("ink")


def test_the_documented_calls_work_on_it_and_search_reads_as_it_was_taught(old):
    with open_project(old / "project") as collection:
        assert collection.page_names() == ["f1r", "f1v", "f2r"]
        # Nothing on this page is labelled, and only the taught model knows these letters.
        (hit,) = collection.search("დეუს", top=1, pages=["f2r"])
        name, box = hit.spot
        assert name == "f2r" and any(map(box.holds, DEUS_ON_F2R)) and hit.score <= 1
        crop = collection.image(name, box)
        crop[:] = 0
        assert collection.image(name).shape == (1600, 1200, 3) and collection.image(name, box).any()
        hits = collection.search((name, box), top=3)
        better = collection.search(
            hit.spot, accept=[hits[1].spot], reject=[hits[2].spot], method=""
        )
        assert hits[2].spot not in [own.spot for own in better[:3]]
        assert isinstance(collection.export(old / "out", "archive", pages=["f1r"]), list)
        assert "corrected" not in (xml := (old / "out" / "f1r.xml").read_text()) and "merged" in xml
        with pytest.raises(WorkbenchError):
            collection.page("f9r")
