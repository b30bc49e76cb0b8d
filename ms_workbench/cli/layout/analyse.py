"""`ms-workbench analyse`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.layout.line_finders import FINDERS, AnalysisOptions
from ms_workbench.services.analysing import (
    analyse,
    analysis_options,
    propose_regions,
    set_analysis_options,
)
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    parser.add_argument("--pages", nargs="+", metavar="NAME", help="only these pages")
    again = parser.add_mutually_exclusive_group()
    again.add_argument(
        "--afresh", action="store_true", help="drop the automatic layout and find it again"
    )
    again.add_argument(
        "--propose-regions",
        action="store_true",
        help="replace the automatic regions by those of the network that `teach regions` made",
    )
    parser.add_argument(
        "--lines",
        choices=FINDERS,
        help="how lines are found, from now on in this project (at first: learned)",
    )
    parser.add_argument(
        "--direction",
        choices=("ltr", "rtl"),
        help="which way new lines and columns read, from now on in this project (at first: ltr)",
    )


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        usual = analysis_options(project)
        backwards = arguments.direction == "rtl" if arguments.direction else usual.right_to_left
        set_analysis_options(project, AnalysisOptions(arguments.lines or usual.lines, backwards))
        analysed: set[str] = set()
        project.listeners.append(lambda change: analysed.update(change.pages))
        if arguments.propose_regions:
            propose_regions(project, job, arguments.pages)
        else:
            analyse(project, job, arguments.pages, afresh=arguments.afresh)
    skipped = f" Skipped: {len(job.problems)}." if job.problems else ""
    print(f"Pages changed: {len(analysed)}.{skipped}")
    return 1 if job.problems and not analysed else 0
