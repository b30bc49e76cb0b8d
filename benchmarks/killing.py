"""Kills a process at random moments while it edits, imports and analyses, and checks the project.

python benchmarks/killing.py [KILLS]
"""

import itertools
import random
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass, field, replace
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import transcribe
from ms_workbench.model.page import Origin
from ms_workbench.sample.pages import render_page, write_sample
from ms_workbench.services.analysing import analyse
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.storage.project import Project, Scan

# The longest wait before the kill, in seconds: long enough for several commits of each kind.
PHASES = {"editing": 0.3, "importing": 0.3, "analysing": 2.5}
EDITED = ("one", "two")


@dataclass
class Outcome:
    edits: int = 0
    losses: list[str] = field(default_factory=list)
    interrupted: Counter[str] = field(default_factory=Counter)
    """Kills that left a journal behind, and so fell inside a transaction."""


def written(page):
    return int(next(page.lines).text)


def work_until_killed(folder: Path, phase: str) -> None:
    """Prints each piece of work once it is finished."""
    project = Project(folder / "project")
    project.listeners.append(lambda change: print(change.label, *change.pages, flush=True))
    print("ready", flush=True)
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
    (scan,) = write_sample(folder / "scans", 1)
    page = render_page(0)[1]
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


def survive_kills(folder: Path, kills: int) -> Outcome:
    prepare(folder)
    outcome, rng = Outcome(), random.Random(0)
    for phase in itertools.islice(itertools.cycle(PHASES), kills):
        command = [sys.executable, __file__, "--work", str(folder), phase]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as worker:
            assert worker.stdout.readline() == "ready\n"
            said = worker.stdout.readline() if phase == "editing" else ""
            time.sleep(rng.uniform(0, PHASES[phase]))
            assert worker.poll() is None, "the worker ended by itself"
            worker.kill()
            said += worker.stdout.read()
        finished = [line.split() for line in said.split("\n")[:-1]]
        outcome.edits += len(finished)
        outcome.interrupted[phase] += any((folder / "project").glob("*-journal"))
        with Project(folder / "project") as project:
            outcome.losses += losses(project, finished)
    return outcome


if __name__ == "__main__":
    if sys.argv[1:2] == ["--work"]:
        work_until_killed(Path(sys.argv[2]), sys.argv[3])
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    with tempfile.TemporaryDirectory() as scratch:
        result = survive_kills(Path(scratch), count)
    print(*result.losses, sep="\n")
    print(f"{count} kills, {result.edits} finished steps, {len(result.losses)} lost")
    print(f"inside a transaction: {dict(result.interrupted)}")
    sys.exit(bool(result.losses))
