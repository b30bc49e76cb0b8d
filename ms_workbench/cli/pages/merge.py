"""`ms-workbench merge`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.differences import differences
from ms_workbench.services.merging import merge, settle
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("project", type=Path, metavar="PROJECT")
    add("copy", type=Path, metavar="COPY", help="the other project, which is only read")
    tip = "of pages changed on both sides, keep these as they are"
    add("--mine", nargs="+", default=[], metavar="PAGE", help=tip)
    add("--theirs", nargs="+", default=[], metavar="PAGE", help="and take these from the copy")


def run(arguments: Namespace, job: Job) -> int:
    """The status is 1 while some page awaits a choice."""
    mine, theirs = set(arguments.mine), set(arguments.theirs)
    if mine & theirs:
        raise InputError(f"Page {min(mine & theirs)} is named by both --mine and --theirs.")
    with Project(arguments.project) as project, Project(arguments.copy) as copy:
        for name in mine | theirs:
            copy.entry(name)
        merged = merge(project, copy, job)
        pairs = {pair.mine.name: pair for pair in merged.conflicts}
        kept, taken = ([pairs.pop(n) for n in names & pairs.keys()] for names in (mine, theirs))
        settle(project, mine=kept, theirs=taken)
    print(merged)
    for name, pair in pairs.items():
        print(f"Page {name} awaits a choice by --mine or --theirs:")
        for what, ours, other, _ in differences(pair.mine, pair.theirs):
            print(f"  {what}: mine {ours!r}; theirs {other!r}")
    return 1 if pairs else 0
