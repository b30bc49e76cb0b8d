"""`ms-workbench merge`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.cli.pages.choices import awaited_choice, chosen_sides
from ms_workbench.jobs.job import Job
from ms_workbench.services.merging.merger import merge, settle
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("project", type=Path, metavar="PROJECT")
    add("copy", type=Path, metavar="COPY", help="the other project, which is only read")
    tip = "where both sides changed the same thing on these pages, keep this project's"
    add("--mine", nargs="+", default=[], metavar="PAGE", help=tip)
    add("--theirs", nargs="+", default=[], metavar="PAGE", help="and on these take the copy's")


def run(arguments: Namespace, job: Job) -> int:
    """The status is 1 while some page awaits a choice."""
    with Project(arguments.project) as project, Project(arguments.copy, read_only=True) as copy:
        mine, theirs = chosen_sides(arguments, lambda n: (project.find(n) or copy.entry(n)).name)
        own = {entry.name for entry in project.entries()}
        report = merge(project, copy, job, reopen=theirs)
        waiting, choices = {merged.page.name: merged for merged in report.undecided}, []
        for name in sorted(mine | theirs):
            if merged := waiting.pop(name if name in own else report.names.get(name, ""), None):
                choices.append((merged, [c.key for c in merged.conflicts if name in theirs]))
            else:
                job.on_message(f"Page {name} has no conflict with the copy: there is no choice.")
        settle(project, choices)
    print(report)
    for merged in waiting.values():
        print(awaited_choice(merged))
    return 1 if waiting else 0
