"""The files beneath a folder that may be a user's sources."""

import os
from collections.abc import Callable
from pathlib import Path

from ms_workbench.formats.names import is_litter, natural
from ms_workbench.jobs.job import Job
from ms_workbench.services.exporting.manifest import MANIFEST, ExportManifest
from ms_workbench.storage.project import Project, is_project


def files_under(
    top: Path,
    job: Job,
    project: Project | None = None,
    on_export: Callable[[ExportManifest], None] = lambda manifest: None,
) -> list[Path]:
    """In natural order, without projects and exported files.

    An export counts as a source only when it is `top` itself and another project wrote it.
    """

    def unreadable(error: OSError) -> None:
        job.problem(f"{error.filename} cannot be read: {error.strerror}.")

    files: list[Path] = []
    skipped: set[Path] = set()
    visited: set[Path] = set()
    for name, folders, names in os.walk(top, onerror=unreadable, followlinks=True):
        job.progress("Looking through folder", 0, 1)
        folder = Path(name)
        if folder.resolve() in visited or (folder != top and is_project(folder)):
            folders.clear()
            continue
        visited.add(folder.resolve())
        if MANIFEST in names:
            on_export(manifest := ExportManifest(folder, project))
            foreign = () if folder == top else manifest.foreign
            skipped |= {folder / name for name in (*manifest.own, *foreign)}
        own = ("cache", "exchange") if is_project(folder) else ()
        folders[:] = sorted((f for f in folders if not is_litter(f) and f not in own), key=natural)
        here = [folder / name for name in sorted(names) if not is_litter(name)]
        files += sorted((f for f in here if f not in skipped), key=lambda f: natural(f.stem))
    return files
