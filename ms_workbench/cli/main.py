"""Parses the command line and turns the user's mistakes into messages.

A command's module offers `add_arguments(parser)` and `run(arguments, job)`, which returns the exit
status. Only the module that is asked for gets imported.
"""

import argparse
import importlib
import io
import os
import sys
from collections.abc import Sequence
from contextlib import closing
from functools import cache
from importlib.metadata import version

from ms_workbench.errors import WorkbenchError
from ms_workbench.faults import log_fault
from ms_workbench.jobs.job import Job
from ms_workbench.jobs.workers import LocalWorkers, Workers

COMMANDS = {
    "import": ("pages.import_pages", "add scans and their XML to a project, creating it if needed"),
    "analyse": ("layout.analyse", "add whatever layout each page lacks"),
    "index": ("search.index", "prepare search"),
    "spot": ("search.spot", "search for a word"),
    "merge": ("pages.merge", "take over the work that was done in a copy of the project"),
    "scans": ("pages.scans", "list missing and changed scans, and find or adopt them"),
    "evaluate": (
        "training.evaluate",
        "score the search methods and analysis on your own labelled work",
    ),
    "export": ("pages.export", "write the pages for an archive or a trainer"),
    "check": ("pages.check", "list the lines that a trainer would drop or misread"),
    "binarise": ("layout.binarise", "write an image's ink, black on white"),
    "teach": ("training.teach", "learn from confirmed work"),
    "sort": ("search.sort", "list the words that fit the taught shapes or letter forms"),
    "model": ("text.model", "read with a kraken model, or with the built-in recogniser"),
    "suggest": ("text.suggest", "suggest readings for the lines and words without text"),
    "align": ("text.align", "lay existing transcriptions onto lines and words, as suggestions"),
    "hands": ("hands.compare", "rank similar hands for each page"),
    "fragments": ("hands.fragments", "rank the leaves and scraps that may belong together"),
    "catalogue": (
        "pages.catalogue",
        "print, import or predict hands, scripts, languages and dates",
    ),
    "measure": (
        "layout.measure",
        "print the written area, spacing and script size of each page as CSV",
    ),
}


def names_a_command(arguments: Sequence[str]) -> bool:
    """Anything but a single path, or nothing, is for the command line to answer."""
    return len(arguments) > 1 or any(a in COMMANDS or a.startswith("-") for a in arguments)


def run(arguments: Sequence[str]) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    parsed = _parser(arguments[0]).parse_args(arguments)
    try:
        with closing(_workers(getattr(parsed, "scheduler", None))) as workers:
            job = Job(workers, _show_progress, cache(_say))  # each message is shown once
            if getattr(parsed, "project", None):
                from ms_workbench.cli.project_checks import prepare

                prepare(arguments[0], parsed, job)
            return parsed.run(parsed, job)
    except WorkbenchError as error:
        _say(f"ms-workbench: {error}")
    except BrokenPipeError:
        # The reader left, as `head` does. Keep Python from complaining at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _say(f"ms-workbench: {error.filename or 'error'}: {error.strerror or error}.")
    except KeyboardInterrupt:
        _say("Stopped. What was finished is kept.")
        return 130
    except Exception as error:  # noqa: BLE001
        _say(f"ms-workbench: an unexpected error. Your work is safe. See {log_fault(error)}.")
    return 1


def _workers(scheduler: str | None) -> Workers:
    if scheduler is None:
        return LocalWorkers()
    from ms_workbench.jobs.cluster import Cluster

    return Cluster(scheduler, _say)


def _parser(chosen: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ms-workbench",
        usage="%(prog)s [PATH]\n       %(prog)s COMMAND ...",
        description="With no command, opens the window on a project or a folder of scans.",
    )
    parser.add_argument("--version", action="version", version=version("ms-workbench"))
    commands = parser.add_subparsers(metavar="COMMAND", required=True, prog="ms-workbench")
    for name, (module, summary) in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary)
        if name == chosen:
            command = importlib.import_module(f"ms_workbench.cli.{module}")
            command.add_arguments(subparser)
            subparser.set_defaults(run=command.run)
    return parser


def _show_progress(doing: str, done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(f"\x1b[K{doing} {min(done + 1, total)} of {total}", end="\r", file=sys.stderr)


def _say(message: str) -> None:
    print(("\x1b[K" if sys.stderr.isatty() else "") + message, file=sys.stderr)
