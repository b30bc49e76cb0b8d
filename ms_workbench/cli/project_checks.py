"""What every command on a project does first."""

from argparse import Namespace
from contextlib import suppress

from ms_workbench.errors import WorkbenchError
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.rescans import MOST_WATCHED, check_scans
from ms_workbench.storage.project import Project

_CHECK_THEMSELVES = "import", "scans"


def prepare(command: str, arguments: Namespace, job: Job) -> None:
    """Spell the given pages as the project does, and tell of changed scans.

    Any trouble with the project is left for the command to report.
    """
    if command in _CHECK_THEMSELVES:
        return
    with suppress(WorkbenchError), Project(arguments.project) as project:
        if getattr(arguments, "page", None):
            arguments.page = project.stored_name(arguments.page)
        if getattr(arguments, "pages", None):
            arguments.pages = list(map(project.stored_name, arguments.pages))
        # In an archive this would slow each command. A scan is still checked when it is read.
        if command == "index" or project.page_count() <= MOST_WATCHED:
            check_scans(project, job).report(job)
