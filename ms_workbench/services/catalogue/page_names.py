"""Which page a row of a spreadsheet means."""

import re
from collections import defaultdict
from functools import cached_property

from ms_workbench.formats.images.reading import SUFFIXES
from ms_workbench.formats.names import folded
from ms_workbench.storage.project import Project

_FILE_SUFFIXES = {*SUFFIXES, ".xml", ".txt"}


def _loose(name: str) -> str:
    """Spreadsheets drop leading zeros."""
    return folded(name).strip().lstrip("0")


def _stem_and_suffix(name: str) -> tuple[str, str]:
    """The number in "Ms.13" is no suffix."""
    stem, dot, suffix = name.rpartition(".")
    return (stem, dot + folded(suffix)) if dot + folded(suffix) in _FILE_SUFFIXES else (name, "")


class PageNames:
    """Finds pages by their names, or by their scans' with as much of the path as is given."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._by_name = defaultdict(list)
        for entry in project.entries():
            self._by_name[_loose(entry.name)].append(entry.name)

    @cached_property
    def _by_stem(self) -> dict[str, list[tuple[str, str, str, list[str]]]]:
        """Each page with its scan's stem, suffix, and folders from the nearest upwards."""
        pages = defaultdict(list)
        for name, scan in self._project.scans().items():
            path = scan.path
            folders = [folded(folder) for folder in reversed(path.parent.parts)]
            pages[_loose(path.stem)].append((name, path.stem, folded(path.suffix), folders))
        return pages

    def pages_for(self, given: str, *, as_file: bool) -> list[str]:
        """All that fit it best. `as_file` says that it is a file's name, even without a suffix."""
        if not given:
            return []
        *folders, file = re.split(r"[/\\]", given)
        folders = [folded(folder) for folder in reversed(folders) if folder not in ("", ".", "..")]
        stem, suffix = _stem_and_suffix(file)
        if as_file:
            found = self._files(stem, suffix, folders) or self._named(given)
        else:
            found = self._named(given) or self._files(stem, suffix, folders)
        return found or ([] if folders else self._named(stem))

    def _named(self, name: str) -> list[str]:
        alike = self._by_name.get(_loose(name), [])
        return [name] if name in alike else alike

    def _files(self, stem: str, suffix: str, folders: list[str]) -> list[str]:
        """A row that names a folder fits only scans in a folder of that name."""
        scores = {}
        for name, own_stem, own_suffix, own_folders in self._by_stem.get(_loose(stem), ()):
            pairs = enumerate(zip(folders, own_folders, strict=False))
            shared = next((n for n, (a, b) in pairs if a != b), len(folders))
            if shared or not folders:
                scores[name] = shared, own_stem == stem, own_suffix == suffix
        best = max(scores.values(), default=None)
        return [name for name, score in scores.items() if score == best]
