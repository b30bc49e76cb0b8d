"""`ms-workbench suggest`"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Page
from ms_workbench.recognition.drafts import PageDraft
from ms_workbench.services.text.suggesting import suggest_readings
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("pages", nargs="*", metavar="PAGE", help="if left out, every page")
    parser.add_argument("--json", action="store_true", help="print each page's drafts as a line")


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        entries = [project.entry(name) for name in arguments.pages] or project.entries()
        report = suggest_readings(project, job, [entry.name for entry in entries])
        if not arguments.json:
            print(report)
        else:
            for name, draft in report.drafts.items():
                print(json.dumps(_described(project.page(name), draft)))
            if report.warning:
                job.on_message(report.warning)
    return 1 if job.problems else 0


def _described(page: Page, draft: PageDraft) -> dict[str, object]:
    lines = [
        {"id": line.id, "text": guess.text, "confidence": round(guess.confidence, 2)}
        for line in page.lines
        if (guess := draft.guesses.get(line.id))
    ]
    return {"page": page.name, "script": draft.script, "lines": lines}
