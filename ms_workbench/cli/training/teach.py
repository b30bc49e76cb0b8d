"""`ms-workbench teach`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.search.descriptors import registry as methods
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks import models
from ms_workbench.training.tasks.registry import DEFAULT, TASKS, apply, report, teach


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument(
        "what",
        nargs="?",
        type=lambda name: DEFAULT if name == methods.DEFAULT else name,
        choices=TASKS,
        default=DEFAULT,
        metavar="WHAT",
        help=f"one of: {', '.join(TASKS)}; if left out, {DEFAULT}",
    )
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--revert", action="store_true", help="go back to the model before")
    instead.add_argument("--export", type=Path, metavar="FILE", help="write the model as npz")
    instead.add_argument(
        "--import", type=Path, metavar="FILE", dest="source", help="use an exported model"
    )


def run(arguments: Namespace, job: Job) -> int:
    task = TASKS[arguments.what]
    with Project(arguments.project) as project:
        if arguments.export:
            models.export_model(project, task, arguments.export)
        elif arguments.source:
            task = models.import_model(project, TASKS, arguments.source)
            apply(project, job, task)
            print(f"{task.title}: the imported model is now in use.")
        elif arguments.revert:
            models.revert(project, task)
            apply(project, job, task)
            state = "as it was before" if project.models.has(task.name) else "untaught"
            print(f"{task.title}: now {state}.")
        else:
            print(report(task, teach(project, job, task)))
    return 0
