"""Keeps the search index in the cache up to date with the pages."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from ms_workbench.document.geometry import Box
from ms_workbench.errors import StoreError
from ms_workbench.files import replacing
from ms_workbench.imaging.pixels import Image
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project, Scan
from ms_workbench.spotting import index as stored
from ms_workbench.spotting.candidates import Candidate, candidates
from ms_workbench.spotting.describer import Describer
from ms_workbench.spotting.index import DAMAGE, Index, Model, Sheet, column
from ms_workbench.spotting.methods import DEFAULT, describer_named
from ms_workbench.spotting.metric import adapted_metric
from ms_workbench.spotting.neighbours import find_neighbours
from ms_workbench.spotting.vectors import Arrays, Vectors

_SAMPLE_OUTLINES, _SAMPLE_PAGES = 1500, 24
_OUTGROWN = 2
_UNSAVED_REVISIONS = 8  # reading this many pages again costs less than writing the index


def model_name(method: str) -> str:
    return f"search-{method}-{describer_named(method).version}"


def _path(project: Project, method: str) -> Path:
    return project.cache / f"{model_name(method)}.npz"


def read_index(project: Project, method: str = DEFAULT) -> Index | None:
    """None if there is none, or none that can be read."""
    try:
        return stored.load_index(_path(project, method).read_bytes())
    except DAMAGE:
        return None


def build_index(project: Project, job: Job, *, adapt: bool = False, method: str = DEFAULT) -> None:
    """Describe the outlines that the index lacks. If cancelled, the finished pages are kept."""
    describer = describer_named(method)
    old, taught = read_index(project, method), _taught_model(project, method)
    if old and old.model.lesson != (taught.lesson if taught else ""):
        old = None
    # Read before the pages are, so that an edit made meanwhile is noticed next time.
    revisions = {entry.name: entry.revision for entry in project.entries()}
    sheets, waiting = _survey(project, old)
    size = sum(len(sheet.keys) for sheet in sheets.values()) + sum(map(len, waiting.values()))
    if old and not taught and size >= _OUTGROWN * old.model.fitted_on:
        adapt, old = adapt or old.model.metric is not None, None
        sheets, waiting = _survey(project, old)
    model = old.model if old else taught or _fit(project, job, describer, waiting)
    if model is None:
        return

    def task_for(name: str) -> Callable[[], Sheet]:
        earlier = old.sheets.get(name) if old else None
        scan = project.scan(name)
        return partial(_sheet, describer, model.arrays, scan, waiting[name], earlier)

    try:
        for name, sheet in job.map_pages("Indexing page", waiting, task_for):
            sheets[name] = sheet._replace(revision=revisions.get(name, ""))
    finally:
        in_order = {e.name: sheets[e.name] for e in project.entries() if e.name in sheets}
        if adapt and taught:
            job.on_message("Search has been taught, so it is not adapted as well.")
        _save(_path(project, method), old, model, in_order, adapt and not taught)


def _taught_model(project: Project, method: str) -> Model | None:
    content = project.model(model_name(method))
    with suppress(*DAMAGE):
        return stored.load_model(content) if content else None
    return None


def _stamp(scan: Scan) -> str:
    """Changes when the image does. Empty if it is missing."""
    try:
        status = scan.path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns} {scan.frame}"


def _survey(
    project: Project, old: Index | None
) -> tuple[dict[str, Sheet], dict[str, list[Candidate]]]:
    """The sheets that are still right, and the candidates of the other pages."""
    sheets, waiting = {}, {}
    for entry in project.entries():
        sheet = old.sheets.get(entry.name) if old else None
        if sheet and _stamp(project.scan(entry.name)) not in ("", sheet.image_stamp):
            sheet = None
        if sheet and sheet.revision == entry.revision:
            sheets[entry.name] = sheet
            continue
        found = list(candidates(project.page(entry.name)))
        if sheet and sheet.keys.tolist() == [candidate.key for candidate in found]:
            sheets[entry.name] = sheet._replace(revision=entry.revision)
        elif found:
            waiting[entry.name] = found
    return sheets, waiting


def _fit(
    project: Project, job: Job, describer: Describer, waiting: dict[str, list[Candidate]]
) -> Model | None:
    """Pages that turn out to be unreadable are taken out of `waiting`."""
    rng = np.random.default_rng(0)
    size = sum(map(len, waiting.values()))
    names = list(waiting)[:: len(waiting) // _SAMPLE_PAGES + 1]
    share = _SAMPLE_OUTLINES / max(sum(len(waiting[name]) for name in names), 1)

    def task_for(name: str) -> Callable[[], list[Image]]:
        chosen = rng.permutation(len(waiting[name]))[: int(share * len(waiting[name])) + 1]
        return partial(_pictures, describer, project.scan(name), [waiting[name][n] for n in chosen])

    tasks = {name: task_for(name) for name in names}
    read = dict(job.map_pages("Sampling the script of page", names, tasks.__getitem__))
    for name in set(names) - set(read):
        del waiting[name]
    pictures = [picture for name in names for picture in read.get(name, ())]
    if not pictures:
        return _fit(project, job, describer, waiting) if waiting else None
    return Model(describer.fit([pictures[n] for n in rng.permutation(len(pictures))]), size)


def _pictures(describer: Describer, scan: Scan, found: Sequence[Candidate]) -> list[Image]:
    image = scan.writing()
    return [describer.cut(image, candidate.boundary) for candidate in found]


def _sheet(
    describer: Describer, arrays: Arrays, scan: Scan, found: list[Candidate], earlier: Sheet | None
) -> Sheet:
    stamp = _stamp(scan)
    known: dict[int, Vectors] = {}
    if earlier and earlier.image_stamp == stamp:
        known = dict(zip(earlier.keys.tolist(), earlier.described, strict=True))
    if new := [candidate for candidate in found if candidate.key not in known]:
        described = describer.describe(_pictures(describer, scan, new), arrays)
        known.update(zip((candidate.key for candidate in new), described, strict=True))
    keys = [candidate.key for candidate in found]
    return Sheet(
        revision="",
        image_stamp=stamp,
        keys=np.array(keys, np.int64),
        boxes=np.array([Box.around(candidate.boundary) for candidate in found], float),
        spans=np.array([(c.first, c.first + len(c.parts)) for c in found]),
        described=np.array([known[key] for key in keys]),
    )


def _save(
    path: Path, old: Index | None, model: Model, sheets: dict[str, Sheet], adapt: bool
) -> None:
    if not sheets:
        path.unlink(missing_ok=True)
        return
    if old and not adapt and _as_good(old, sheets):
        return
    described = column(sheets, "described")
    if adapt:
        old, model = None, model._replace(metric=adapted_metric(described))
    earlier = (old.neighbours, _earlier_rows(old, sheets)) if old else (None, None)
    neighbours = find_neighbours(model.mapped(described), *earlier)
    content = stored.dump_index(Index(model, sheets, neighbours))
    try:
        _write(path, content)
    except StoreError:  # the cache may have been deleted just now
        _write(path, content)


def _write(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


def _as_good(old: Index, sheets: dict[str, Sheet]) -> bool:
    return (
        old.sheets.keys() == sheets.keys()
        and all(sheet.keys is old.sheets[name].keys for name, sheet in sheets.items())
        and sum(s is not old.sheets[name] for name, s in sheets.items()) <= _UNSAVED_REVISIONS
    )


def _earlier_rows(old: Index, sheets: dict[str, Sheet]) -> np.ndarray:
    was: list[int] = []
    for name, sheet in sheets.items():
        rows = {}
        if name in old.sheets and old.sheets[name].image_stamp == sheet.image_stamp:
            rows = dict(zip(old.sheets[name].keys.tolist(), old.rows_of[name], strict=True))
        was += [rows.pop(key, -1) for key in sheet.keys.tolist()]
    return np.array(was)
