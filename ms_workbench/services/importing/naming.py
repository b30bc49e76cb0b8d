"""Which leaves are already pages of the project, and what to call the others."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count

from ms_workbench.formats.names import folded, safe_name
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.relinking import known_pages
from ms_workbench.services.importing.source_page import SourcePage
from ms_workbench.storage.project import Project, Scan


def named_leaves(project: Project, leaves: Sequence[SourcePage], job: Job) -> dict[str, SourcePage]:
    """Each leaf under its page's name: its stem, with its folder or suffix if stems clash."""
    leaves = list({(leaf.file, leaf.frame): leaf for leaf in leaves[::-1]}.values())[::-1]
    stems = Counter(folded(leaf.name) for leaf in leaves)
    siblings = Counter((leaf.file.parent, folded(leaf.name)) for leaf in leaves)
    taken = {folded(entry.name) for entry in project.entries()}
    named: dict[str, SourcePage] = {}
    renamed = []
    known = known_pages(project, list(map(_scan_of, leaves)), job)
    for leaf, name in zip(leaves, known, strict=True):
        if not name:
            stem = folded(leaf.name)
            for name in _names(leaf, stems[stem] > 1, siblings[leaf.file.parent, stem] > 1):
                if folded(name) not in taken and (name == leaf.name or folded(name) not in stems):
                    renamed += [(leaf, name)] if name != leaf.name else []
                    break
        taken.add(folded(name))
        named.setdefault(name, leaf)
    if renamed:
        more = f" Others named in this way: {len(renamed) - 1}." if len(renamed) > 1 else ""
        leaf, name = renamed[0]
        job.on_message(
            f"{leaf.file} shares its name with another page, and is called {name}.{more}"
        )
    return named


def _scan_of(leaf: SourcePage) -> Scan:
    """Which suffix a PDF's page has depends on what was in it."""
    as_png = leaf.file.with_suffix(".png")
    return Scan(
        as_png if leaf.fetch and as_png.exists() else leaf.file, leaf.frame, canvas=leaf.canvas
    )


def _names(leaf: SourcePage, clashes: bool, clashes_in_folder: bool) -> Iterator[str]:
    if not clashes:
        yield leaf.name
    if clashes_in_folder:
        name = safe_name(f"{leaf.name}_{leaf.file.suffix[1:].lower()}")
    else:
        name = safe_name(f"{leaf.file.parent.name}_{leaf.name}")
    yield name
    yield from (f"{name}_{number}" for number in count(2))
