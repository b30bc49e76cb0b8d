"""Knowing a page's scan again by its content, wherever it now is and whatever it is called."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats.images.reading import SUFFIXES
from ms_workbench.formats.names import folded
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.rescans import check_scans
from ms_workbench.storage.project import Project
from ms_workbench.storage.scans import Scan, file_hash, file_stamp

_Pair = tuple[str, Scan]
"""A page's name, and a file that may be its scan."""


def known_pages(project: Project, offered: Sequence[Scan], job: Job) -> list[str]:
    """For each scan that an import offers, the name of its page; empty if it is new.

    Pages whose scans have moved are linked to them again. Changed scans are reported.
    """
    moved = _link_moved(project, offered, job)
    check_scans(project, job).report(job)
    scans = project.scans()
    names = {_place(scan): name for name, scan in scans.items() if name not in moved}
    names |= {_place(scan): name for name, scan in moved.items()}
    canvases = {(s.path.parent, s.canvas): name for name, s in scans.items() if s.canvas}
    once = Counter((scan.path.parent, scan.canvas) for scan in offered)
    for scan in offered:
        if once[canvas := (scan.path.parent, scan.canvas)] == 1 and canvas in canvases:
            names.setdefault(_place(scan), canvases[canvas])
    # A copy of a scan under the same file name is that page too, unless the scan itself is offered.
    seen = {names.get(_place(scan)) for scan in offered}
    elsewhere = {name: scan for name, scan in scans.items() if name not in seen}
    copies = _same_content(elsewhere, [s for s in offered if _place(s) not in names], job)
    copies = ((name, scan) for name, scan in copies if _shared_tail(scans[name].path, scan.path))
    names |= {_place(scan): name for name, scan in _closest(scans, copies).items()}
    return [names.get(_place(scan), "") for scan in offered]


def _link_moved(project: Project, offered: Sequence[Scan], job: Job) -> dict[str, Scan]:
    scans = project.scans()
    astray = {name: scan for name, scan in scans.items() if not _is_in_place(scan)}
    moved = _closest(scans, _same_content(astray, offered, job))
    occupied = {_place(scan) for name, scan in scans.items() if name not in astray}
    moved = {name: scan for name, scan in moved.items() if _place(scan) not in occupied}
    occupied |= set(map(_place, moved.values()))
    unhashed = {name: scan for name, scan in astray.items() if not scan.content_hash}
    guesses = list(_namesakes(unhashed, (s for s in offered if _place(s) not in occupied)))
    in_same_folder = [(n, s) for n, s in guesses if _shared_tail(scans[n].path, s.path) > 1]
    moved |= _closest(scans, in_same_folder, ties=False)
    _link(project, scans, moved)
    if moved:
        example = next(iter(moved.values())).path
        job.on_message(f"Missing scans found again: {len(moved)}, such as {example}.")
    if doubtful := [(name, scan) for name, scan in guesses if name not in moved]:
        job.on_message(
            f"{doubtful[0][1].path} is taken for a new page, though it has the name and size of "
            f"the missing scan of page {doubtful[0][0]}, whose content was never noted."
        )
    return moved


def relink(project: Project, folder: Path, job: Job) -> list[str]:
    """Look in and below `folder` for the scans that are missing or changed. Returns those found."""
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder.")
    scans = project.scans()
    astray = {name: scan for name, scan in scans.items() if not _is_in_place(scan)}
    files = []
    for path in folder.resolve().rglob("*"):
        job.progress("Looking for page", 0, len(astray))
        files += [path] * (path.suffix.lower() in SUFFIXES)
    offered = [Scan(file, frame) for frame in {s.frame for s in astray.values()} for file in files]
    found = _closest(scans, _same_content(astray, offered, job))
    # A scan that was converted, or that format 1 never hashed, can only be guessed at.
    lost = {n: s for n, s in astray.items() if n not in found and not s.path.exists()}
    occupied = {_place(scan) for scan in (scans | found).values()}
    guesses = [
        (name, scan)
        for name, scan in _namesakes(lost, (s for s in offered if _place(s) not in occupied))
        if not lost[name].content_hash or scan.path.suffix != lost[name].path.suffix
    ]
    guessed = _closest(scans, guesses, ties=False)
    _link(project, scans, found | guessed)
    if guessed:
        job.on_message(
            f"Scans that were known again by name and size, not by content: {len(guessed)}, "
            f"such as {next(iter(guessed.values())).path}. Check that their layout fits."
        )
    if still := [name for name in lost if name not in guessed]:
        more = f" Others that are still missing: {len(still) - 1}." if len(still) > 1 else ""
        job.problem(f"{folder} does not hold {lost[still[0]].path.name}, of page {still[0]}.{more}")
    return [name for name in scans if name in found or name in guessed]


def _place(scan: Scan) -> tuple[Path, int]:
    return scan.path, scan.frame


def _is_in_place(scan: Scan) -> bool:
    stamp = file_stamp(scan.path)
    if not stamp or stamp == scan.stamp or not scan.content_hash:
        return bool(stamp)
    with suppress(InputError):
        return file_hash(scan.path) == scan.content_hash
    return False


def _same_content(pages: Mapping[str, Scan], offered: Sequence[Scan], job: Job) -> Iterator[_Pair]:
    wanted = defaultdict(list)
    for name, scan in pages.items():
        wanted[scan.content_hash, scan.frame].append(name)
    sizes = {scan.stamp.partition(" ")[0] for scan in pages.values()} - {""}
    for done, scan in enumerate(offered if sizes else ()):
        job.progress("Comparing scan", done, len(offered))
        if file_stamp(scan.path).partition(" ")[0] in sizes:
            with suppress(InputError):
                yield from ((name, scan) for name in wanted[file_hash(scan.path), scan.frame])


def _namesakes(pages: Mapping[str, Scan], offered: Iterable[Scan]) -> Iterator[_Pair]:
    """Files with the stem and size of a page's scan, and its look if that is known."""
    wanted = defaultdict(list)
    for name, scan in pages.items():
        wanted[folded(scan.path.stem), scan.frame].append(name)
    for scan in offered:
        if names := wanted.get((folded(scan.path.stem), scan.frame)):
            with suppress(InputError):
                now = scan.current()
                yield from ((name, now) for name in names if not pages[name].difference(now))


def _shared_tail(a: Path, b: Path) -> int:
    """How many names the paths have in common, from the file's upwards."""
    parts = zip(*([p.stem, *reversed(p.parent.parts)] for p in (a, b)), strict=False)
    return len(list(takewhile(lambda pair: folded(pair[0]) == folded(pair[1]), parts)))


def _closest(
    scans: Mapping[str, Scan], pairs: Iterable[_Pair], ties: bool = True
) -> dict[str, Scan]:
    """A file for each page, most alike paths first. Without `ties`, a page in doubt gets none."""
    ranked = [(_shared_tail(scans[name].path, scan.path), name, scan) for name, scan in pairs]
    ranked.sort(key=lambda pair: -pair[0])
    rivals = Counter((rank, key) for rank, name, scan in ranked for key in (name, _place(scan)))
    chosen: dict[str, Scan] = {}
    owners: dict[object, object] = {}
    settled = set()
    for rank, name, scan in ranked:
        # The two halves of an opening have one file, and follow it together.
        if name not in settled and owners.setdefault(_place(scan), _place(scans[name])) == _place(
            scans[name]
        ):
            settled.add(name)
            if ties or rivals[rank, name] == rivals[rank, _place(scan)] == 1:
                chosen[name] = scan
    return chosen


def _link(project: Project, scans: Mapping[str, Scan], found: Mapping[str, Scan]) -> None:
    def linked(old: Scan, new: Scan) -> Scan:
        if new.content_hash:
            return new.in_place_of(old)
        return replace(old, path=new.path, stamp=file_stamp(new.path))

    if found:
        project.relink({name: linked(scans[name], scan) for name, scan in found.items()})
