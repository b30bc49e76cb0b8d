"""`ms-workbench sort`"""

import json
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.services.search.sorting import TITLES, sort_words, taught_sorter, words_on
from ms_workbench.services.search.word_images import WordImages
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks.search import indexed


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument("kind", choices=TITLES, help="what `teach` was given")
    parser.add_argument("--pages", nargs="+", metavar="NAME", help="only these pages")


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        taught_sorter(project, arguments.kind)
        spots = words_on(project, arguments.pages or [entry.name for entry in project.entries()])
        figures = WordImages(project, indexed(project, job).contents)
        found = sort_words(project, job, figures, arguments.kind, spots)
    for spot, (name, distance, _) in found.items():
        print(json.dumps(spot._asdict() | {"class": name, "distance": round(distance, 4)}))
    return 0
