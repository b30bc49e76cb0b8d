"""Where a folder's project is kept, and which projects were open lately."""

import hashlib
import json
import os
from pathlib import Path
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.files import can_write_in, user_folder
from ms_workbench.formats.images.reading import SUFFIXES
from ms_workbench.gui.widgets.look import preferences
from ms_workbench.sample.pages import write_sample
from ms_workbench.storage.project import PROJECT_FOLDER, is_project
from ms_workbench.storage.store import STORE_NAME

_RECENT = 10


class ProjectLocation(NamedTuple):
    """A project's folder, and the sources to import into it on opening."""

    project: Path
    sources: tuple[Path | str, ...]
    """Looked through at each opening, for scans that are new."""


def _digest(path: Path) -> str:
    return hashlib.sha256(os.fsencode(path)).hexdigest()[:12]


def place_for(path: Path) -> ProjectLocation:
    """The project lies with its scans, so that they move together, unless that is read-only."""
    path = path.expanduser().resolve()
    if not path.exists():
        raise InputError(f"{path} does not exist.")
    if path.is_file() and (path.name == STORE_NAME or path.suffix.lower() in SUFFIXES):
        path = path.parent
    if path.name == PROJECT_FOLDER:
        path = path.parent
    elif is_project(path):
        return ProjectLocation(path, ())
    beside = path / PROJECT_FOLDER if path.is_dir() else Path(f"{path} - {PROJECT_FOLDER}")
    elsewhere = user_folder() / "projects" / _digest(path) / (path.name or "scans")
    if is_project(beside) or (not is_project(elsewhere) and can_write_in(beside.parent)):
        return ProjectLocation(beside, (path,))
    return ProjectLocation(elsewhere, (path,))


def sample_folder() -> Path:
    folder = user_folder() / "Sample"
    if not is_project(folder / PROJECT_FOLDER):
        write_sample(folder)
    return folder


def place_name(project: Path) -> str:
    if project.name == PROJECT_FOLDER:
        return project.parent.name
    return project.name.removesuffix(f" - {PROJECT_FOLDER}")


def recent_places() -> list[Path]:
    """The latest first."""
    return [
        p for p in map(Path, json.loads(str(preferences().value("recent", "[]")))) if p.exists()
    ]


def remember_place(path: Path) -> None:
    places = list(dict.fromkeys([path, *recent_places()]))[:_RECENT]
    preferences().setValue("recent", json.dumps([str(place) for place in places]))


def forget_place(path: Path) -> None:
    preferences().setValue("recent", json.dumps([str(p) for p in recent_places() if p != path]))


def remembered_page(project: Path) -> str:
    return str(preferences().value(f"pages/{_digest(project)}", ""))


def remember_page(project: Path, name: str) -> None:
    preferences().setValue(f"pages/{_digest(project)}", name)
