import json
import os
import shutil
import stat
from dataclasses import replace
from pathlib import Path

import pytest
from filelock import FileLock

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.services.exporting.exporter import export
from ms_workbench.services.exporting.manifest import MANIFEST
from ms_workbench.storage.project import Project
from tests.formats.specimens import RICH_PAGE, Bench, put
from tests.formats.test_exporting import contents, pages, run


def keep_lines(bench, name, count):
    def shortened(page):
        first = page.regions[0]
        return replace(page, regions=(replace(first, lines=first.lines[:count]),))

    bench.project.edit("Delete", {name: shortened})


@pytest.mark.parametrize(
    ("profile", "name"),
    [
        ("kraken", "f1.xml"),
        ("kraken", "f1.png"),
        ("text", "f1.txt"),
        ("pylaia", "train.txt"),
        ("lines", "lines/f1_001.gt.txt"),
    ],
)
def test_a_changed_file_stops_the_export(bench, profile, name):
    bench.read(RICH_PAGE)
    run(bench, profile)
    file, before = bench.out / name, (bench.out / name).stat()
    file.write_bytes(file.read_bytes()[:-1] + b" ")
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    changed = contents(bench.out)
    with pytest.raises(InputError, match=f"{Path(name).name} has been changed"):
        run(bench, profile)
    assert contents(bench.out) == changed


def test_projects_may_share_a_folder_but_not_a_file(bench, tmp_path):
    bench.read(RICH_PAGE)
    run(bench, "kraken")
    other = Bench(tmp_path / "other")
    other.out = bench.out
    with other.project:
        other.take({"f1.png": 1, "f2.png": 2})
        with pytest.raises(InputError, match="exported by another project"):
            run(other, "kraken")
        run(other, "kraken", names=["f2"])
    keep_lines(bench, "f1", 1)
    assert run(bench, "kraken").lines == 1


def test_a_moved_project_keeps_its_exports_and_a_copy_does_not_get_them(bench, tmp_path):
    bench.read(RICH_PAGE)
    run(bench, "archive")
    keep_lines(bench, "f1", 1)
    bench.project.close()
    with Project(shutil.copytree(bench.project.folder, tmp_path / "copy")) as copy:
        with pytest.raises(InputError, match="another project"):
            export(copy, bench.out, "archive", Job())
        shutil.rmtree(bench.project.folder)
        assert export(copy, bench.out, "archive", Job()).lines == 1


def test_files_of_deleted_lines_go_unless_they_were_corrected(bench):
    bench.take(pages(2))
    run(bench, "lines", validation=0.5)
    keep_lines(bench, "f1", 1)
    put(bench.out, {"lines/f1_003.gt.txt": "corrected"})
    run(bench, "lines", names=["f1"])
    left = sorted(file.name for file in bench.out.glob("lines/f1*"))
    assert left == ["f1_001.gt.txt", "f1_001.png", "f1_003.gt.txt"]
    assert len(list(bench.out.glob("lines/f0*"))) == 6 and not (bench.out / "val.lst").exists()


def test_an_export_killed_at_any_move_is_finished_by_the_next(bench, monkeypatch, tmp_path):
    bench.take(pages(2))
    run(bench, "text")
    for name in ("f0", "f1"):
        keep_lines(bench, name, 1)
    states, real = [], Path.replace

    def moving(path, target):
        states.append(shutil.copytree(bench.out, tmp_path / f"killed{len(states)}"))
        return real(path, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", moving)
        run(bench, "text")
    assert len(states) == 6
    for folder in states:
        export(bench.project, folder, "text", Job())
        assert sorted(path.name for path in folder.iterdir()) == [MANIFEST, "f0.txt", "f1.txt"]
        assert (folder / "f1.txt").read_text() == "et dns\n"


def test_an_export_under_way_is_left_alone(bench):
    bench.read(RICH_PAGE)
    put(bench.out, {".exporting-1/new/f1.txt": "half"})
    with FileLock(bench.out / ".exporting-1/lock"), pytest.raises(InputError, match="Another"):
        run(bench, "text")
    assert [path.name for path in bench.out.iterdir()] == [".exporting-1"]


def test_files_are_written_in_a_folder_as_open_as_any_other(bench):
    bench.read(RICH_PAGE)
    modes = set()

    def look(*_):
        modes.update(stat.S_IMODE(path.stat().st_mode) for path in bench.out.glob(".exporting-*"))

    export(bench.project, bench.out, "text", Job(on_progress=look))
    assert modes == {stat.S_IMODE(bench.out.stat().st_mode)}


@pytest.mark.parametrize("later", [-5, 5])
def test_an_export_of_the_first_release_is_judged_by_its_dates(bench, later):
    bench.read(RICH_PAGE)
    record = json.dumps({"project": "../project", "files": ["f1.txt"]})
    put(bench.out, {"f1.txt": "earlier", MANIFEST: record})
    os.utime(bench.out / "f1.txt", ((bench.out / MANIFEST).stat().st_mtime + later,) * 2)
    if later > 0:
        with pytest.raises(InputError, match="has been changed"):
            run(bench, "text")
    else:
        assert run(bench, "text").lines == 3


def test_a_manifest_names_nothing_outside_its_folder(bench):
    bench.read(RICH_PAGE)
    run(bench, "text")
    record = json.loads((bench.out / MANIFEST).read_text())
    files = record["exports"][0]["files"]
    files["../kept.txt"] = files["f1.txt"]
    put(
        bench.out, {MANIFEST: json.dumps(record), "../kept.txt": (bench.out / "f1.txt").read_text()}
    )
    run(bench, "text")
    assert (bench.out.parent / "kept.txt").exists()
