import shutil

import pytest

from ms_workbench.jobs.job import Job
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.storage.project import Project
from tests.pages import add_page, three_lines
from tests.scribes import add_blank, add_leaves


@pytest.fixture(scope="session")
def studied(tmp_path_factory):
    with Project(tmp_path_factory.mktemp("scribes") / "project", create=True) as project:
        add_leaves(project)
        add_page(project, three_lines("minims"))
        add_blank(project)
        HandAnalyzer(project).compared(Job())
    return project.folder


@pytest.fixture
def scribes(studied, tmp_path):
    """Five pages by two scribes, one of bare minims, and a blank one."""
    shutil.copytree(studied.parent, tmp_path / "scribes")
    with Project(tmp_path / "scribes" / "project") as project:
        yield project
