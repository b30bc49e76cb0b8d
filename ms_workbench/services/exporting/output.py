"""An export's folder: it changes all at once or not at all, and knows which files are ours."""

import filecmp
import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from ms_workbench.errors import InputError, StoreError
from ms_workbench.storage.project import Project
from ms_workbench.storage.provenance import relative, source_files

MARKER = ".ms-workbench-export"


class Exported(NamedTuple):
    """The files that exports wrote to a folder, and the project that last did."""

    project: Path | None
    files: set[Path]


def exported(folder: Path) -> Exported:
    try:
        record = json.loads((folder / MARKER).read_bytes())
        files = {folder / name for name in record["files"]}
        return Exported((folder / record["project"]).resolve(), files)
    except (OSError, ValueError, TypeError, KeyError):
        return Exported(None, set())


@contextmanager
def staged(project: Project, out: Path) -> Iterator[Path]:
    """Yield an empty folder, whose files move into `out` once all of them are written."""
    out, work = out.resolve(), None
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. An export needs a folder.")
    is_new = not out.exists()
    try:
        out.mkdir(parents=True, exist_ok=True)
        work = Path(tempfile.mkdtemp(prefix=".exporting-", dir=out))
        (fresh := work / "new").mkdir()
        yield fresh
        _move_in(_files_to_move(project, fresh, out), fresh, out, work)
    except OSError as error:
        raise StoreError(
            f"The export to {out} failed: {error.strerror or error}. Earlier output is unchanged."
        ) from error
    finally:
        if work:
            shutil.rmtree(work, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                out.rmdir()


def _files_to_move(project: Project, fresh: Path, out: Path) -> list[Path]:
    ours, sources = exported(out).files, source_files(project)
    names = []
    for file in sorted(path for path in fresh.rglob("*") if path.is_file()):
        target = out / file.relative_to(fresh)
        if not target.exists() or (target in ours and target.resolve() not in sources):
            names.append(file.relative_to(fresh))
        elif not filecmp.cmp(file, target, shallow=False):
            what = "is a source of this project" if target.resolve() in sources else "is no export"
            raise InputError(
                f"{target} {what} and would be overwritten, so nothing was written. "
                "Choose another folder."
            )
    listed = {path.relative_to(out) for path in ours if path.is_relative_to(out)}.union(names)
    record = {
        "project": relative(project.folder, out),
        "files": sorted(p.as_posix() for p in listed),
    }
    (fresh / MARKER).write_text(json.dumps(record), encoding="utf-8")
    return [Path(MARKER), *names]


def _move_in(names: list[Path], fresh: Path, out: Path, work: Path) -> None:
    moves: list[tuple[Path, Path]] = []
    try:
        for number, name in enumerate(names):
            (target := out / name).parent.mkdir(exist_ok=True)
            displaced = [(target, work / str(number))] if target.exists() else []
            for source, destination in [*displaced, (fresh / name, target)]:
                source.replace(destination)
                moves.append((source, destination))
    except BaseException:
        for source, destination in reversed(moves):
            destination.replace(source)
        raise
