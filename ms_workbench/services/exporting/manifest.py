"""The hidden file that says which files of a folder were exported, by whom, and how they were."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import Any

from ms_workbench.storage.project import Project, is_project
from ms_workbench.storage.provenance import relative
from ms_workbench.storage.scans import file_hash

MANIFEST = ".ms-workbench-export"


@dataclass(frozen=True)
class ExportedFile:
    """A file as an export wrote it."""

    digests: list[str] = field(default_factory=list)
    """Of its content; two while it is being replaced, and none from version 0.1."""
    run: str = ""
    """Tells this export from any other."""
    made: str = ""
    """Its profile, and after a dot its normal form if it has one."""
    page: str = ""
    """The id of its page; empty for a list of all pages."""
    version: str = ""
    """For PAGE and ALTO, the name of its copy in the project's `Exchange`."""
    lines: dict[str, str] = field(default_factory=dict)
    """For plain text, its lines by their ids."""


@dataclass
class ProjectExports:
    """What one project has exported to a folder."""

    project: str
    """Its folder, relative to this one."""
    id: str
    files: dict[str, ExportedFile]


class ExportManifest:
    """A folder's exports, as one project sees them. A missing or damaged manifest lists none."""

    def __init__(self, folder: Path, project: Project | None = None) -> None:
        self.folder, self._project = folder, project
        try:
            self._written = (folder / MANIFEST).stat().st_mtime_ns
            record = json.loads((folder / MANIFEST).read_bytes())
            exports = [_exports(part) for part in record.get("exports", [record])]
        except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
            exports = []
        self.own: dict[str, ExportedFile] = {}
        self._others: list[ProjectExports] = []
        for part in exports:
            if self._is_own(part):
                self.own |= part.files
            else:
                self._others.append(part)
        self.foreign = {name for part in self._others for name in part.files}

    def _is_own(self, exports: ProjectExports) -> bool:
        """Also after the project was moved. A copy of it, which shares its id, is another."""
        if self._project is None or exports.id not in ("", self._project.id):
            return False
        try:
            folder = (self.folder / exports.project).resolve()
            return folder == self._project.folder or (bool(exports.id) and not is_project(folder))
        except (OSError, ValueError):
            return False

    def is_unchanged(self, name: str) -> bool:
        """Whether one of the project's own files is still as it was written."""
        if digests := self.own[name].digests:
            return file_hash(self.folder / name) in digests
        # Version 0.1 kept no digests, but wrote its manifest after all other files.
        return (self.folder / name).stat().st_mtime_ns <= self._written

    def page_of(self, name: str) -> str:
        """The present name of the page of one of the project's own files; empty if it has none."""
        file = self.own[name]
        return self._names.get(file.page if file.digests else PurePosixPath(name).stem, "")

    @cached_property
    def _names(self) -> dict[str, str]:
        """By a page's id, or by its name, from which alone version 0.1 can be followed."""
        entries = self._project.entries() if self._project else []
        return {e.name: e.name for e in entries} | {e.id: e.name for e in entries}

    def listing(self, project: Project, own: dict[str, ExportedFile]) -> bytes:
        """The manifest's content with these as the project's files."""
        others = [
            replace(part, files={n: file for n, file in part.files.items() if n not in own})
            for part in self._others
        ]
        exports = [*others, ProjectExports(relative(project.folder, self.folder), project.id, own)]
        return json.dumps({"exports": [asdict(part) for part in exports if part.files]}).encode()


def _exports(record: dict[str, Any]) -> ProjectExports:
    listed = record["files"]
    entries = listed if isinstance(listed, dict) else {name: {} for name in listed}
    files = {name: _file(entry) for name, entry in entries.items() if _stays_inside(name)}
    return ProjectExports(str(record["project"]), str(record.get("id", "")), files)


def _file(entry: dict[str, Any]) -> ExportedFile:
    texts = {key: str(entry.get(key, "")) for key in ("run", "made", "page", "version")}
    lines = {name: str(text) for name, text in entry.get("lines", {}).items()}
    return ExportedFile(list(map(str, entry.get("digests", ()))), **texts, lines=lines)


def _stays_inside(name: str) -> bool:
    paths = PurePosixPath(name), PureWindowsPath(name)
    return "\0" not in name and not any(path.anchor or ".." in path.parts for path in paths)
