"""Which files each page came from. This is no edit, so undo leaves it alone."""

from pathlib import Path
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.storage import history
from ms_workbench.storage.codec import dump
from ms_workbench.storage.history import SETTINGS, Address
from ms_workbench.storage.project import Project
from ms_workbench.storage.scan_table import relative as relative


class SeenLayout(NamedTuple):
    """A PAGE or ALTO file that import has dealt with, as it then was."""

    relative: str
    absolute: str
    size: int
    changed: int

    @classmethod
    def of(cls, project: Project, path: Path) -> "SeenLayout":
        try:
            status = path.stat()
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from error
        return cls(relative(path, project.folder), str(path), status.st_size, status.st_mtime_ns)

    def is_same(self, other: "SeenLayout") -> bool:
        """Also after the project was moved, with the file or without it."""
        is_same_place = self.relative == other.relative or self.absolute == other.absolute
        return is_same_place and self[2:] == other[2:]


def _setting(project: Project, name: str) -> str:
    return f"layouts:{project.entry(name).id}"


def seen_layouts(project: Project, name: str) -> list[SeenLayout]:
    return [SeenLayout(*record) for record in project.setting(_setting(project, name), [])]


def remember_layouts(project: Project, name: str, layouts: list[SeenLayout]) -> None:
    if not layouts:
        return
    latest = {seen.absolute: seen for seen in seen_layouts(project, name) + layouts}
    record = {Address(SETTINGS, _setting(project, name)): dump(list(latest.values()))}
    with project.store.transaction(write=True) as db:
        history.write(db, "Import", record)


def source_files(project: Project) -> set[Path]:
    """Every image and XML file that the project was made from."""
    files = set()
    for entry in project.entries():
        files.add(project.scan(entry.name).path)
        for seen in seen_layouts(project, entry.name):
            files |= {Path(seen.absolute), project.folder / seen.relative}
    return {file.resolve() for file in files}
