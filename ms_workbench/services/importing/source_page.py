"""A page as a source offers it, before it is added to a project."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ms_workbench.formats.names import safe_name


@dataclass(frozen=True)
class SourcePage:
    """A page that a source offers."""

    name: str
    file: Path
    """Its image. Where that has yet to be made, the suffix is a guess."""
    frame: int = 0
    fetch: Callable[[], Path] | None = None
    """Extracts or downloads the image."""
    layouts: tuple[Path, ...] = ()
    """XML files that may describe it, likeliest first."""
    home: Path | None = None
    """The folder in which to look for its XML."""
    canvas: str = ""
    """The id of its IIIF canvas."""
    service: str = ""
    """As a `Scan` has it."""
    fetch_layout: Callable[[], list[Path]] | None = None
    """Downloads its XML, if that is not there yet. Gives none if that fails, and says why."""


def numbered(stem: str, number: int, count: int) -> str:
    """The name of a page, counted from 1, of a file with so many."""
    return f"{stem}_{number:04}" if count > 1 else stem


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:8]


def folder_for(parent: Path, label: str, content: bytes) -> Path:
    """For what is extracted or downloaded from a source: the same for the same content."""
    return parent / f"{safe_name(label, 60)}-{digest(content)}"
