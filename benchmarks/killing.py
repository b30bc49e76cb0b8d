"""Kills a process at random moments while it edits, imports and analyses, and checks the project.

python benchmarks/killing.py [KILLS]
"""

import itertools
import multiprocessing
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import PIL.Image

from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import transcribe
from ms_workbench.model.page import Origin
from ms_workbench.sample.pages import render_page
from ms_workbench.services.analysing import analyse
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.storage.project import Project, Scan

# Analysis takes the longest and writes the least, so it gets one kill in ten.
PHASES = ("editing", "importing", "analysing", *("editing", "importing") * 3, "editing")
EDITED = ("one", "two")
KILLS_A_PROJECT = 50


@dataclass
class Outcome:
    edits: int = 0
    losses: list[str] = field(default_factory=list)
    interrupted: Counter[str] = field(default_factory=Counter)
    """Kills that left a journal behind, and so fell inside a transaction."""


def written(page):
    return int(next(page.lines).text)


def work_until_killed(folder: Path, phase: str, pipe) -> None:
    """Sends each piece of work once it is finished."""
    project = Project(folder / "project")
    project.listeners.append(lambda change: pipe.send([change.label, *change.pages]))
    pipe.send("ready")
    start = len(project.entries())
    for number in itertools.count(written(project.page(EDITED[0])) + 1):
        if phase == "editing":
            project.edit(
                f"edit:{number}",
                dict.fromkeys(EDITED, lambda p, n=number: transcribe(p, next(p.lines).id, str(n))),
            )
        elif phase == "importing":
            copy = folder / "scans" / f"copy{start}-{number}.jpg"
            shutil.copy(folder / "scans" / "f1r.jpg", copy)
            import_sources(project, [copy], Job())
        else:
            analyse(project, Job(), ["bare"], afresh=True)


def prepare(folder: Path) -> None:
    """The top of a sample page, so that a step of any kind is short."""
    image, page = render_page(0)
    (folder / "scans").mkdir()
    PIL.Image.fromarray(image[:330]).save(scan := folder / "scans" / "f1r.jpg")
    page = replace(page, height=330)
    with Project(folder / "project", create=True) as project:
        for name in EDITED:
            project.add_page(
                transcribe(replace(page, name=name), next(page.lines).id, "0"), Scan(scan)
            )
        project.add_page(replace(page, name="bare", regions=(), ruling=()), Scan(scan))


def losses(project: Project, finished: list[list[str]]) -> list[str]:
    with project.store.transaction() as db:
        found = [row[0] for row in db.execute("PRAGMA integrity_check") if row[0] != "ok"]
    pages = {entry.name: project.page(entry.name) for entry in project.entries()}
    if len({written(pages[name]) for name in EDITED}) > 1:
        found.append("an edit of two pages reached only one")
    for label, *names in finished:
        if label.startswith("edit:"):
            kept = written(pages[EDITED[0]]) >= int(label[5:])
        elif label == "Import":
            kept = names[0] in pages and project.scan(names[0]).read().size > 0
        else:
            kept = any(line.origin is Origin.AUTOMATIC for line in pages["bare"].lines)
        if not kept:
            found.append(f"{label} {names} was finished, and is missing")
    return found


def kill_at_work(folder: Path, phase: str, share: float, context) -> list[list[str]]:
    """Lets a first step finish, and kills after this share of the time that it took."""
    receiver, sender = context.Pipe(duplex=False)
    worker = context.Process(target=work_until_killed, args=(folder, phase, sender))
    worker.start()
    sender.close()
    assert receiver.recv() == "ready"
    began = time.perf_counter()
    finished = [receiver.recv()]
    time.sleep(share * (time.perf_counter() - began))
    assert worker.is_alive(), "the worker ended by itself"
    worker.kill()
    worker.join()
    with receiver, suppress(EOFError):
        while True:
            finished.append(receiver.recv())
    return finished


def survive_kills(folder: Path, kills: int, start_method: str = "spawn") -> Outcome:
    outcome, rng = Outcome(), random.Random(0)
    for number in range(kills):
        if number % KILLS_A_PROJECT == 0:
            (own := folder / str(number)).mkdir()
            prepare(own)
            if start_method == "fork":  # the workers then inherit the loaded networks
                with Project(own / "project") as project:
                    analyse(project, Job(), ["bare"])
        phase, context = PHASES[number % len(PHASES)], multiprocessing.get_context(start_method)
        finished = kill_at_work(own, phase, rng.uniform(0, 1.5), context)
        outcome.edits += len(finished)
        outcome.interrupted[phase] += any((own / "project").glob("*-journal"))
        with Project(own / "project") as project:
            outcome.losses += losses(project, finished)
        if (number + 1) % KILLS_A_PROJECT == 0:
            print(f"{number + 1} kills: {outcome}", file=sys.stderr, flush=True)
    return outcome


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    with tempfile.TemporaryDirectory() as scratch:
        result = survive_kills(Path(scratch), count, "fork" if sys.platform == "linux" else "spawn")
    print(*result.losses, sep="\n")
    print(f"{count} kills, {result.edits} finished steps, {len(result.losses)} lost")
    print(f"inside a transaction: {dict(result.interrupted)}")
    sys.exit(bool(result.losses))
