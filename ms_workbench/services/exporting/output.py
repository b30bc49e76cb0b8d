"""An export's folder: it changes all at once or not at all, and nobody's work in it is lost."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from filelock import FileLock, Timeout

from ms_workbench.errors import InputError, StoreError
from ms_workbench.services.exporting.manifest import MANIFEST, ExportedFile, ExportManifest
from ms_workbench.storage.project import Project
from ms_workbench.storage.provenance import seen_layouts, source_files
from ms_workbench.storage.scans import file_hash

_WORK = ".exporting-"


@dataclass
class Staging:
    """An empty folder to write into, and what is known of the files that belong to a page."""

    folder: Path
    files: dict[str, ExportedFile] = field(default_factory=dict)


@contextmanager
def staged(project: Project, out: Path, made: str) -> Iterator[Staging]:
    """The files move into `out` once all of them are written."""
    out = out.resolve()
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. An export needs a folder.")
    is_new = not out.exists()
    try:
        with _work_folder(out) as work:
            (fresh := work / "new").mkdir()
            yield (staging := Staging(fresh))
            _publish(project, staging, out, made)
    except OSError as error:
        raise StoreError(
            f"The export to {out} failed: {error.strerror or error}. Earlier output is unchanged."
        ) from error
    finally:
        if is_new:
            with suppress(OSError):
                out.rmdir()


@contextmanager
def _work_folder(out: Path) -> Iterator[Path]:
    """It is locked while in use, so one that is not locked was left by a killed export."""
    # Not by mkdtemp, whose private permissions the files would keep on Windows.
    work = out / f"{_WORK}{uuid.uuid4().hex[:8]}"
    try:
        work.mkdir(parents=True)
        with ExitStack() as held:
            with suppress(NotImplementedError):  # some network drives have no locks
                held.enter_context(FileLock(work / "lock"))
            for other in set(out.glob(f"{_WORK}*")) - {work}:
                _clear(other)
            yield work
    finally:
        shutil.rmtree(work, ignore_errors=True)


def _clear(work: Path) -> None:
    if work.is_symlink() or not work.is_dir():
        return
    try:
        with FileLock(work / "lock", timeout=0):
            pass
    except Timeout as error:
        raise InputError(f"Another export is writing to {work.parent}. Let it finish.") from error
    except (OSError, NotImplementedError):
        pass
    shutil.rmtree(work, ignore_errors=True)


def _publish(project: Project, staging: Staging, out: Path, made: str) -> None:
    usual = ExportedFile(run=uuid.uuid4().hex[:12], made=made)
    manifest, fresh = ExportManifest(out, project), staging.folder
    guard = _Guard(project, manifest)
    written, refusals = {}, []
    for path in sorted(path for path in fresh.rglob("*") if path.is_file()):
        name, digest = path.relative_to(fresh).as_posix(), file_hash(path)
        if not (refusal := guard.refusal(name)):
            file = staging.files.get(name, usual)
            written[name] = replace(file, digests=[digest], run=usual.run, made=made)
        elif not (out / name).is_file() or file_hash(out / name) != digest:
            refusals.append(refusal)
    if refusals:
        more = f" Other files in the way: {len(refusals) - 1}." * (len(refusals) > 1)
        raise InputError(refusals[0] + more)
    # A trainer takes all that lies in the folder, such as the image of a line since deleted.
    pages = {"", *(file.page for file in staging.files.values())}
    outdated = {
        name
        for name, file in manifest.own.items()
        if file.made.partition(".")[0] == made.partition(".")[0]
        and file.page in pages
        and not (fresh / name).exists()
        if not guard.refusal(name)
    }
    # If the program is killed among the moves, either version of a file must count as ours.
    meanwhile = manifest.own | written
    for name in written:
        if (out / name).exists():
            digests = [*written[name].digests, file_hash(out / name)]
            meanwhile[name] = replace(written[name], digests=digests)
    after = {name: file for name, file in manifest.own.items() if name not in outdated} | written
    first, last = fresh.with_name("first"), fresh.with_name("last")
    first.write_bytes(manifest.listing(project, meanwhile))
    last.write_bytes(manifest.listing(project, after))
    changes: list[tuple[Path | None, Path]] = [(first, out / MANIFEST)]
    changes += [(fresh / name, out / name) for name in written]
    changes += [(None, out / name) for name in sorted(outdated)]
    _move_in([*changes, (last, out / MANIFEST)], fresh.parent)


class _Guard:
    """Tells which files of a folder an export may replace."""

    def __init__(self, project: Project, manifest: ExportManifest) -> None:
        self._project, self._manifest = project, manifest
        self._sources = source_files(project)

    def refusal(self, name: str) -> str:
        """Empty for a file that is missing, or is the project's own and holds nobody's work."""
        folder = self._manifest.folder
        target, remedy = folder / name, "Choose another folder."
        if not target.exists():
            return ""
        if target.resolve() in self._sources:
            what = "is a source of this project"
        elif name in self._manifest.foreign:
            what = "was exported by another project"
        elif name not in self._manifest.own or not target.is_file():
            what = "is no export"
        elif self._manifest.is_unchanged(name) or self._was_imported(name):
            return ""
        else:
            what, remedy = "has been changed since it was exported", "Move it away first."
            if self._manifest.own[name].lines or target.suffix == ".xml":
                remedy = f"Import {folder} to take its corrections over, or choose another folder."
        return f"{target} {what} and would be overwritten, so nothing was written. {remedy}"

    def _was_imported(self, name: str) -> bool:
        page = self._manifest.page_of(name)
        digest = file_hash(self._manifest.folder / name)
        return bool(page) and any(s.digest == digest for s in seen_layouts(self._project, page))


def _move_in(changes: list[tuple[Path | None, Path]], work: Path) -> None:
    """Each new file takes its target's place; None deletes the target. A failure undoes all."""
    moves: list[tuple[Path, Path]] = []
    try:
        for number, (new, target) in enumerate(changes):
            target.parent.mkdir(exist_ok=True)
            earlier = work / str(number)
            if target.exists() and target.name == MANIFEST:
                shutil.copy2(target, earlier)  # the folder is never without one
                moves.append((target, earlier))
            elif target.exists():
                moves.append((target, target.replace(earlier)))
            if new:
                moves.append((new, new.replace(target)))
    except BaseException:
        for source, destination in reversed(moves):
            destination.replace(source)
        raise
