"""`ms-workbench model`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.services import kraken_model
from ms_workbench.storage.project import Project


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "source",
        nargs="?",
        metavar="MODEL",
        help="a .mlmodel, .safetensors or converted .onnx file, or a DOI in kraken's repository",
    )
    choice.add_argument("--built-in", action="store_true", help="stop using the kraken model")
    parser.add_argument("--export", type=Path, metavar="FILE", help="write the model as ONNX")


def run(arguments: Namespace, job: Job) -> int:
    with Project(arguments.project) as project:
        if arguments.source:
            kraken_model.use_kraken_model(project, job, arguments.source)
        if arguments.export:
            kraken_model.export_kraken_model(project, arguments.export)
        if arguments.built_in:
            kraken_model.drop_kraken_model(project)
        print(kraken_model.recognizer_in_use(project))
    return 0
