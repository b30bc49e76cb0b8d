"""`ms-workbench binarise`"""

import hashlib
from argparse import ArgumentParser, Namespace
from pathlib import Path

import PIL.Image
from PIL.PngImagePlugin import PngInfo

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.imaging.pixels import grey
from ms_workbench.jobs.job import Job
from ms_workbench.layout.binarization.corrector import find_ink
from ms_workbench.layout.binarization.ink import DEFAULT, METHODS, binarise
from ms_workbench.layout.marking import ruling_of
from ms_workbench.layout.ruling.removal import without_ruling
from ms_workbench.services.analysing import INK
from ms_workbench.storage.project import Project, Scan

_NOTE = "ms-workbench:ink"


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("image", type=Path, metavar="IMAGE")
    parser.add_argument("out", type=Path, metavar="OUT.png")
    how = parser.add_mutually_exclusive_group()
    how.add_argument("--method", choices=METHODS, default=DEFAULT, help="default: %(default)s")
    how.add_argument(
        "--project", type=Path, metavar="PROJECT", help="use what was taught there by `teach ink`"
    )
    parser.add_argument(
        "--without-ruling", action="store_true", help="erase the lines of ruled or squared paper"
    )


def run(arguments: Namespace, job: Job) -> int:
    source: Path = arguments.image
    out: Path = arguments.out
    if out.suffix.lower() != ".png":
        raise InputError(f"{out} must end in .png.")
    model = _taught_in(arguments.project) if arguments.project else None
    # The colours are kept only for the one method that reads them.
    image = Scan(source).writing() if model else grey(Scan(source).writing())
    if out.exists() and out.samefile(source):
        raise InputError(f"{out} is the scan itself; choose another name for its ink.")
    if out.exists() and not _is_earlier_ink(out):
        raise InputError(f"{out} exists and may be a scan, so it is kept. Choose another name.")
    ink = find_ink(image, model) if model else binarise(image, arguments.method)
    if arguments.without_ruling:
        if not (ruling := ruling_of(image).lines):
            job.on_message(f"No ruling was found in {source}.")
        ink = without_ruling(ink, ruling)
    with replacing(out) as temporary:
        picture, notes = PIL.Image.fromarray(~ink), PngInfo()
        notes.add_text(_NOTE, _digest(picture))
        picture.save(temporary, pnginfo=notes)
    if not ink.any():
        job.on_message(f"No ink was found in {source}.")
    return 0


def _is_earlier_ink(file: Path) -> bool:
    """Whether this command wrote it, and nobody has retouched it. An empty file holds no scan."""
    if file.is_file() and not file.stat().st_size:
        return True
    try:
        with PIL.Image.open(file, formats=["PNG"]) as picture:
            return _NOTE in picture.info and picture.info[_NOTE] == _digest(picture)
    except (OSError, ValueError, SyntaxError, PIL.Image.DecompressionBombError):
        return False


def _digest(picture: PIL.Image.Image) -> str:
    return hashlib.sha256(picture.tobytes()).hexdigest()


def _taught_in(folder: Path) -> bytes:
    with Project(folder) as project:
        if model := project.model(INK):
            return model
    raise InputError(
        f"{folder} has not been taught its ink. Scribble on a page (key K in the window), "
        f"then run: teach PROJECT {INK}"
    )
