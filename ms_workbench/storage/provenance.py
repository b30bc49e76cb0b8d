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
    """A file with a page's layout or text that import has dealt with, as it then was."""

    relative: str
    absolute: str
    size: int
    changed: int
    digest: str = ""
    version: str = ""
    """The name of its copy in the project's `Exchange`, if it was taken."""
    run: str = ""
    """The export that first wrote it, if it is one of the project's own."""
    refused: bool = False
    """Whether a person kept the project's side where the two disagreed."""
    earlier: str = ""
    """The version that it had grown from, for whoever chooses otherwise later."""

    @classmethod
    def of(cls, project: Project, path: Path) -> "SeenLayout":
        try:
            status = path.stat()
        except OSError as error:
            raise InputError(f"{path} cannot be read: {error.strerror}.") from error
        return cls(relative(path, project.folder), str(path), status.st_size, status.st_mtime_ns)

    def is_same_place(self, other: "SeenLayout") -> bool:
        """Also after the project was moved, with the file or without it."""
        return self.relative == other.relative or self.absolute == other.absolute

    def is_same(self, other: "SeenLayout") -> bool:
        return self.is_same_place(other) and (self.size, self.changed) == (
            other.size,
            other.changed,
        )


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
            if not seen.run:
                files |= {Path(seen.absolute), project.folder / seen.relative}
    return {file.resolve() for file in files}
