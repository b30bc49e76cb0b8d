"""`python -m ms_workbench.training.datasets.rendering gather|render`."""

import argparse
import sys
from itertools import islice
from pathlib import Path

from ms_workbench.errors import WorkbenchError
from ms_workbench.training.datasets.line_store import save_lines
from ms_workbench.training.datasets.rendering.fonts import FONTS
from ms_workbench.training.datasets.rendering.packages import fetch_package
from ms_workbench.training.datasets.rendering.sets import SETS, rendered_lines
from ms_workbench.training.datasets.rendering.text_sources import gather_texts


def gather(arguments: argparse.Namespace) -> None:
    gather_texts(arguments.materials, arguments.clones)
    for package in sorted({package for fonts in FONTS.values() for package, _ in fonts}):
        fetch_package(arguments.materials, package)


def render(arguments: argparse.Namespace) -> None:
    arguments.out.mkdir(parents=True, exist_ok=True)
    for name in arguments.sets:
        kind = SETS[name]
        lines = rendered_lines(arguments.materials, name, arguments.seed)
        path = arguments.out / f"rendered-{name}.npz"
        save_lines(path, list(islice(lines, arguments.lines or kind.lines)), kind.languages[0])
        print(path, flush=True)


def main(argv: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Render training lines of real text.")
    commands = parser.add_subparsers(required=True)
    command = commands.add_parser("gather", help="fetch the fonts and texts into a folder")
    command.add_argument("materials", type=Path)
    command.add_argument("clones", type=Path, help="the corpus's repositories, as OWNER/NAME")
    command.set_defaults(run=gather)
    command = commands.add_parser("render", help="write a file of lines for each kind of writing")
    command.add_argument("materials", type=Path)
    command.add_argument("out", type=Path)
    command.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    command.add_argument("--lines", type=int, help="lines a set, instead of its usual number")
    command.add_argument("--seed", type=int, default=0)
    command.set_defaults(run=render)
    arguments = parser.parse_args(argv)
    try:
        arguments.run(arguments)
    except WorkbenchError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
