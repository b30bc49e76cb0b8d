"""`ms-workbench merge`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.errors import InputError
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
        mine, theirs = (
            {(project.find(name) or copy.entry(name)).name for name in names}
            for names in (arguments.mine, arguments.theirs)
        )
        if mine & theirs:
            raise InputError(f"Page {min(mine & theirs)} is named by both --mine and --theirs.")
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
    for name, merged in waiting.items():
        print(f"Page {name} awaits a choice by --mine or --theirs:")
        for conflict in merged.conflicts:
            print(f"  {conflict.what}: mine {conflict.mine!r}; theirs {conflict.theirs!r}")
    return 1 if waiting else 0
