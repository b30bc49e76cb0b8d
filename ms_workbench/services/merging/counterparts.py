"""Which page of another project is which of this one. Names have no say: volumes repeat them."""

from collections import defaultdict
from contextlib import suppress

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.services.merging.ancestry import Lineage
from ms_workbench.storage.project import Project
from ms_workbench.storage.scans import Scan, file_hash


def counterparts(project: Project, other: Project, job: Job) -> dict[str, str]:
    """My name for each of their pages that I have: by its id, or else by its scan's content."""
    mine, theirs = project.scans(), other.scans()
    by_id = {entry.id: entry.name for entry in project.entries()}
    is_copy, found = project.id == other.id, {}
    for done, entry in enumerate(other.entries()):
        job.progress("Matching page", done, len(theirs))
        name = by_id.get(entry.id)
        if name in mine and (
            is_copy
            or _content(mine[name]) == _content(theirs[entry.name])
            or _are_related(Lineage(project, entry.id), Lineage(other, entry.id))
        ):
            found[entry.name] = name
    if len(found) == len(theirs):
        return found

    def by_content(scans: dict[str, Scan], matched: set[str]) -> dict[object, list[str]]:
        groups: dict[object, list[str]] = defaultdict(list)
        for done, (name, scan) in enumerate(scans.items()):
            job.progress("Matching page", done, len(scans))
            if name not in matched:
                groups[_content(scan), scan.crop].append(name)
        return groups

    own = by_content(mine, set(found.values()))
    for content, names in by_content(theirs, set(found)).items():
        # Several pages may have the same file, such as a library's card for a missing leaf.
        candidates = own[content]
        for name in names:
            alike = [n for n in candidates if mine[n].path == theirs[name].path or n == name]
            if len(names) == len(candidates) == 1 or alike:
                found[name] = (alike or candidates)[0]
                candidates.remove(found[name])
    return found


def _content(scan: Scan) -> tuple[object, int]:
    """Its path stands in for a scan that is missing, and that format 1 never hashed."""
    with suppress(InputError):
        return scan.content_hash or file_hash(scan.path), scan.frame
    return scan.path, scan.frame


def _are_related(mine: Lineage, theirs: Lineage) -> bool:
    """Format 1 gave ids by name and size, and revisions by content: strangers may share them."""
    shared = mine.known & theirs.known
    if any("-" not in revision for revision in shared):
        return True
    own, other = (set(map(_content, side.scans)) for side in (mine, theirs))
    is_unknown = not all(isinstance(content, str) for content, _ in own | other)
    return bool(own & other) or (is_unknown and len(shared) > 1)
