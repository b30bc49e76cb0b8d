"""`ms-workbench binarise`"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

import PIL.Image

from ms_workbench.analysis.ink import DEFAULT, METHODS, binarise
from ms_workbench.analysis.marking import ruling_of
from ms_workbench.analysis.unruling import without_ruling
from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.imaging.pixels import grey
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Scan


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="IMAGE")
    parser.add_argument("out", type=Path, metavar="OUT.png")
    parser.add_argument("--method", choices=METHODS, default=DEFAULT, help="default: %(default)s")
    parser.add_argument(
        "--without-ruling", action="store_true", help="erase the lines of ruled or squared paper"
    )


def run(arguments: Namespace, job: Job) -> int:
    source: Path = arguments.image
    out: Path = arguments.out
    if out.suffix.lower() != ".png":
        raise InputError(f"{out} must end in .png.")
    image = grey(Scan(source).writing())
    if out.exists() and out.samefile(source):
        raise InputError(f"{out} is the scan itself; choose another name for its ink.")
    ink = binarise(image, arguments.method)
    if arguments.without_ruling:
        if not (ruling := ruling_of(image).lines):
            job.on_message(f"No ruling was found in {source}.")
        ink = without_ruling(ink, ruling)
    with replacing(out) as temporary:
        PIL.Image.fromarray(~ink).save(temporary)
    if not ink.any():
        job.on_message(f"No ink was found in {source}.")
    return 0
