"""Which leaves are already pages of the project, and what to call the others."""

import filecmp
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from ms_workbench.errors import InputError
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.names import folded, safe_name
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.source_page import SourcePage
from ms_workbench.storage.project import Project, Scan


def named_leaves(project: Project, leaves: Sequence[SourcePage], job: Job) -> dict[str, SourcePage]:
    """Each leaf under its page's name: its stem, with its folder or suffix if stems clash."""
    scans = project.scans()
    known = {Scan(scan.path, scan.frame): name for name, scan in scans.items()}
    leaves = list({(leaf.file, leaf.frame): leaf for leaf in leaves[::-1]}.values())[::-1]
    stems = Counter(folded(leaf.name) for leaf in leaves)
    siblings = Counter((leaf.file.parent, folded(leaf.name)) for leaf in leaves)
    taken = set(map(folded, scans))
    named: dict[str, SourcePage] = {}
    renamed, moved = [], []
    for leaf in leaves:
        # Which suffix a PDF's page has depends on what was in it.
        files = [leaf.file, leaf.file.with_suffix(".png")] if leaf.fetch else [leaf.file]
        name = next(filter(None, (known.get(Scan(file, leaf.frame)) for file in files)), "")
        if not name:
            stem = folded(leaf.name)
            for name in _names(leaf, stems[stem] > 1, siblings[leaf.file.parent, stem] > 1):
                if name in scans and name not in named and _is_page(project, name, leaf):
                    moved += [name] if not scans[name].path.exists() else []
                    break
                if folded(name) not in taken and (name == leaf.name or folded(name) not in stems):
                    renamed += [(leaf, name)] if name != leaf.name else []
                    break
        taken.add(folded(name))
        named.setdefault(name, leaf)
    for name in moved:
        project.relink({name: replace(scans[name], path=named[name].file)})
    if moved:
        job.on_message(f"Missing scans found again: {len(moved)}, such as {named[moved[0]].file}.")
    if renamed:
        more = f" Others named in this way: {len(renamed) - 1}." if len(renamed) > 1 else ""
        leaf, name = renamed[0]
        job.on_message(
            f"{leaf.file} shares its name with another page, and is called {name}.{more}"
        )
    return named


def _names(leaf: SourcePage, clashes: bool, clashes_in_folder: bool) -> Iterator[str]:
    if not clashes:
        yield leaf.name
    if clashes_in_folder:
        name = safe_name(f"{leaf.name}_{leaf.file.suffix[1:].lower()}")
    else:
        name = safe_name(f"{leaf.file.parent.name}_{leaf.name}")
    yield name
    yield from (f"{name}_{number}" for number in count(2))


def _is_page(project: Project, name: str, leaf: SourcePage) -> bool:
    """Whether the leaf is a copy of that page's scan, or the scan itself after a move."""
    scan, entry = project.scan(name), project.entry(name)
    if leaf.fetch or scan.frame != leaf.frame:
        return False
    try:
        if scan.path.exists():
            return filecmp.cmp(scan.path, leaf.file, shallow=False)
        return images.image_size(leaf.file, leaf.frame) == (entry.width, entry.height)
    except (InputError, OSError):
        return False
