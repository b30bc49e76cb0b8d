"""Noticing that a page's file has gone or changed, and adopting a new scan of the page."""

import math
import time
from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from ms_workbench.errors import EditError, InputError, StoreError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.scaling import scale_page
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Spot
from ms_workbench.storage.project import Project
from ms_workbench.storage.scans import Scan, file_stamp

MOST_WATCHED = 5000
"""In a project with more pages, scans are not looked at on every occasion."""
_PATIENCE = 10.0  # seconds of hashing and decoding in one check; the next one goes on from there
_MOST_NAMED = 3
_SAME_SHAPE = 0.02


class Rescan(NamedTuple):
    """A page whose file holds another image than the one that its layout was made on."""

    name: str
    old: Scan
    new: Scan
    difference: str

    @property
    def factors(self) -> tuple[float, float]:
        """By which the page grows across and down."""
        across, down = self.new.width / self.old.width, self.new.height / self.old.height
        return (down, across) if self.old.rotation % 180 else (across, down)

    @property
    def doubt(self) -> str:
        """Why scaling the layout may not be enough; empty if it should be."""
        if not math.isclose(*self.factors, rel_tol=_SAME_SHAPE):
            return "it has other proportions"
        return "" if self.old.looks_like(self.new) else "it looks like another page or framing"


@dataclass
class ScanReport:
    """What is amiss with a project's scans, by page."""

    missing: list[str] = field(default_factory=list)
    changed: list[Rescan] = field(default_factory=list)
    retouched: list[str] = field(default_factory=list)
    """The file was saved anew, with the same picture at the same size. It is used as it is."""

    def report(self, job: Job) -> None:
        """Tell of the changed ones. Whatever needs a missing scan says so itself."""
        for rescan in self.changed[:_MOST_NAMED]:
            job.on_message(str(rescan.old.changed_error(rescan.difference)))
        if len(self.changed) > _MOST_NAMED:
            job.on_message(f"Other scans that have changed: {len(self.changed) - _MOST_NAMED}.")
        if self.retouched:
            job.on_message(
                "Scans that have changed, but show the same picture at the same size: "
                f"{len(self.retouched)}, such as that of page {self.retouched[0]}. They are in use."
            )


def check_scans(project: Project, job: Job, patience: float = _PATIENCE) -> ScanReport:
    """Only touched files are read. This is also how scans from format 1 get their hashes."""
    scans, report, fresh = project.scans(), ScanReport(), {}
    owners = {(scan.content_hash, scan.frame): name for name, scan in scans.items()}
    deadline = time.monotonic() + patience
    try:
        for done, (name, scan) in enumerate(scans.items()):
            stamp = file_stamp(scan.path)
            if not stamp:
                report.missing.append(name)
            if stamp in ("", scan.stamp) or time.monotonic() > deadline:
                continue
            job.progress("Checking scan", done, len(scans))
            with suppress(InputError):  # whatever reads a damaged file says so
                now = scan.current()
                is_new = scan.content_hash not in ("", now.content_hash)
                difference = scan.difference(now)
                if is_new and not difference and (now.content_hash, now.frame) in owners:
                    difference = f"now holds the scan of page {owners[now.content_hash, now.frame]}"
                if difference:
                    report.changed.append(Rescan(name, scan, now, difference))
                else:
                    fresh[name] = now
                    report.retouched += [name] * is_new
    finally:
        if fresh:
            # A project that cannot be written to is only checked again next time.
            with suppress(StoreError, InputError), project.store.transaction(write=True):
                project.relink({n: now for n, now in fresh.items() if project.scan(n) == scans[n]})
    return report


def adopt(project: Project, rescans: Collection[Rescan]) -> None:
    """Lay the pages on their new scans, with layouts and judged hits scaled, in one step."""
    factors = {rescan.name: rescan.factors for rescan in rescans}

    def scaled(spot: Spot) -> Spot:
        if spot.page not in factors:
            return spot
        sides = zip(spot.box, 2 * factors[spot.page], strict=True)
        return Spot(spot.page, Box(*(round(side * factor, 2) for side, factor in sides)))

    with project.store.transaction(write=True):
        if any(project.scan(rescan.name) != rescan.old for rescan in rescans):
            raise EditError("The pages' scans have been changed meanwhile. Look at them again.")
        project.edit(
            "Adopt changed scans",
            {name: partial(scale_page, across=x, down=y) for name, (x, y) in factors.items()},
            scans={rescan.name: rescan.new for rescan in rescans},
            searches={search.id: search.with_spots(scaled) for search in project.searches()},
        )
