import shutil
import sqlite3
from contextlib import closing
from functools import partial

import PIL.Image
import pytest

from benchmarks.killing import survive_kills
from ms_workbench.errors import DamagedStoreError, StoreError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import transcribe
from ms_workbench.services.importing.relinking import relink
from ms_workbench.services.importing.rescans import check_scans
from ms_workbench.storage import backup
from ms_workbench.storage.project import Project
from ms_workbench.storage.schema import FORMAT_VERSION
from tests.pages import texts, three_lines


def type_text(project, text):
    project.edit("Type", {"p": partial(transcribe, line_id="b", text=text)})


def test_a_killed_process_loses_no_finished_edit(tmp_path):
    outcome = survive_kills(tmp_path, kills=3)
    assert outcome.edits > 0
    assert outcome.losses == []


def test_a_full_disk_keeps_earlier_work_and_the_edit_can_be_retried(project):
    with project.store.transaction() as db:
        db.execute("PRAGMA max_page_count = 1")
    with pytest.raises(StoreError, match="the disk is full"):
        type_text(project, "x" * 50_000)
    assert project.page("p") == three_lines()
    with project.store.transaction() as db:
        db.execute("PRAGMA max_page_count = 100000")
    type_text(project, "x" * 50_000)
    assert texts(project.page("p"))[1][0] == "x" * 50_000


def test_a_newer_project_is_refused_untouched(project):
    with closing(sqlite3.connect(project.store.path)) as db:
        db.execute(f"PRAGMA user_version = {FORMAT_VERSION + 1}")
    before = {path: path.read_bytes() for path in project.folder.iterdir()}
    with pytest.raises(StoreError, match="newer MS Workbench"):
        Project(project.folder)
    assert {path: path.read_bytes() for path in project.folder.iterdir()} == before


def test_backups_roll(project):
    for number in range(backup.KEPT + 2):
        type_text(project, str(number))
        backup.back_up(project.folder)
    assert len(backup.backups(project.folder)) == backup.KEPT


@pytest.mark.parametrize(
    "damage", [lambda b: b"", lambda b: b[:9000], lambda b: b[:4096] + b"\xff" * (len(b) - 4096)]
)
def test_a_damaged_store_is_never_backed_up_and_can_be_restored(project, damage):
    type_text(project, "kept")
    backup.back_up(project.folder)
    project.close()
    project.store.path.write_bytes(damaged := damage(project.store.path.read_bytes()))
    with pytest.raises(DamagedStoreError), Project(project.folder) as broken:
        broken.page("p")
    with pytest.raises(DamagedStoreError):
        backup.back_up(project.folder)
    aside = backup.restore(project.folder, backup.newest_sound_backup(project.folder))
    assert aside.read_bytes() == damaged
    with Project(project.folder) as restored:
        assert texts(restored.page("p"))[1][0] == "kept"


def test_an_unreadable_status_counts_as_damage(project):
    with closing(sqlite3.connect(project.store.path)) as db, db:
        db.execute("UPDATE pages SET state = '{\"stat'")
    with pytest.raises(DamagedStoreError, match="status"):
        project.entries()


@pytest.mark.parametrize("moved", ["", "project"])
def test_scans_are_found_when_the_project_moves_with_them_or_alone(project, tmp_path, moved):
    project.close()
    shutil.move(project.folder.parent / moved, tmp_path / "elsewhere")
    with Project(tmp_path / "elsewhere" / ("" if moved else "project")) as again:
        assert check_scans(again, Job()).missing == []


def test_moved_scans_are_relinked_but_not_to_another_image_of_the_same_name(project, tmp_path):
    shutil.move(project.folder.parent / "scans", tmp_path / "new")
    PIL.Image.new("L", (5, 5)).save(tmp_path / "new" / "q.png")
    job = Job()
    assert relink(project, tmp_path, job) == ["p"]
    assert check_scans(project, job).missing == ["q"]
    assert "q.png" in job.problems[0]
