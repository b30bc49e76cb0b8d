"""`ms-workbench align`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats.transcription import read_transcription
from ms_workbench.jobs.job import Job
from ms_workbench.services.text.suggesting import align_texts
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    parser.add_argument(
        "texts",
        nargs="*",
        type=Path,
        metavar="TEXT",
        help="a text file named after its page; with none, each line's text is laid onto its words",
    )


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        names = [entry.name for entry in project.entries()]
        texts: dict[str, str] = {}
        for path in arguments.texts:
            text = read_transcription(path)
            name = project.stored_name(path.stem)
            if name not in names:
                raise InputError(f"{path} is for a page named {path.stem!r}, and there is none.")
            if name in texts:
                raise InputError(f"{path} is the second text for page {path.stem}.")
            if not text.strip():
                raise InputError(f"{path} is empty.")
            texts[name] = text
        print(align_texts(project, job, texts or dict.fromkeys(names, "")))
    return 1 if job.problems else 0
