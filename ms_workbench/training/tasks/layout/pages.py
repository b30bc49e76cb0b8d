"""The pages from which layout is taught, and which of them are held out."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TypeVar

from ms_workbench.errors import InputError
from ms_workbench.imaging.pixels import Image
from ms_workbench.imaging.polarity import dark_on_light
from ms_workbench.jobs.job import Job
from ms_workbench.layout.page import analyse_page, check_size
from ms_workbench.model.page import Element, Origin, Page, Region, Status
from ms_workbench.storage.project import Project, Scan

T = TypeVar("T")
AFRESH = "For pages that are analysed already, choose Page > Analyse Selected Pages Again."
_MOST_PAGES, _MOST_TESTED = 60, 8
_PICTURES = (
    *("DropCapitalZone", "GraphicZone", "DecorationZone", "MusicZone", "SealZone", "StampZone"),
    *("DamageZone", "DigitizationArtefactZone"),
)


def pages_where(project: Project, test: Callable[[Page], object]) -> list[str]:
    return [entry.name for entry in project.entries() if test(project.page(entry.name))]


def confirmed(element: Element, page: Page) -> bool:
    return element.origin is not Origin.AUTOMATIC or page.status is Status.DONE


def shows_writing(region: Region) -> bool:
    """SegmOnto's types say so themselves; for any other, its lines do."""
    kind = region.type.split(":")[0]
    if region.kind != "TextRegion" or kind in _PICTURES:
        return False
    return bool(region.lines) or not kind or kind.endswith("Zone")


def read_pages(
    project: Project,
    job: Job,
    names: Sequence[str],
    read: Callable[[Image, Page], T],
    *,
    as_scanned: bool = False,
) -> list[T]:
    """What `read`, a module-level function, makes of each page, or of 60 spread over them all."""
    count = min(len(names), _MOST_PAGES)
    chosen = [names[n * len(names) // count] for n in range(count)]

    def task_for(name: str) -> Callable[[], T]:
        return partial(_read, read, project.scan(name), project.page(name), as_scanned)

    found = dict(job.map_pages("Reading page", chosen, task_for))
    if not found:
        raise InputError(" ".join(["Too few of the pages could be read.", *job.problems[-1:]]))
    return [found[name] for name in chosen if name in found]


def _read(read: Callable[[Image, Page], T], scan: Scan, page: Page, as_scanned: bool) -> T:
    image = scan.read()
    check_size(image, page)
    return read(image if as_scanned else dark_on_light(image), page)


def analysed_untaught(image: Image) -> Page:
    """The layout that teaching has to better."""
    return analyse_page(image, Page(name="held out", width=image.shape[1], height=len(image)))


def split(examples: Sequence[T]) -> tuple[list[T], list[T]]:
    """Those to learn from; and one in three, or eight at most, to be tested on."""
    held = range(1, len(examples), max(3, len(examples) // _MOST_TESTED + 1))
    return [one for n, one in enumerate(examples) if n not in held], [examples[n] for n in held]
