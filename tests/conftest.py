import os
import shutil
from pathlib import Path

import PIL.Image
import pytest
from hypothesis import HealthCheck, settings

from ms_workbench.cli.main import run
from ms_workbench.jobs.job import Job
from ms_workbench.sample.pages import render_page
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.storage.project import Project, Scan

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(autouse=True)
def user_folder(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("MS_WORKBENCH_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def data():
    """The published test collections, read in place."""
    if not DATA.is_dir():
        pytest.skip("the published collections are not in ../shared/data")
    return DATA


@pytest.fixture(scope="session")
def indexed_leaf(tmp_path_factory):
    """The folder of a project with the sample's first leaf and its true words. Copy it."""
    folder = tmp_path_factory.mktemp("leaf")
    with Project(folder, create=True) as project:
        for image, page in map(render_page, range(2)):
            PIL.Image.fromarray(image).save(folder / f"{page.name}.jpg", quality=90)
            project.add_page(page, Scan(folder / f"{page.name}.jpg"))
        IndexManager(project).update(Job())
    return folder


@pytest.fixture
def project(indexed_leaf, tmp_path):
    """The sample's first leaf with its true words, indexed."""
    with Project(shutil.copytree(indexed_leaf, tmp_path / "leaf")) as project:
        yield project


@pytest.fixture
def command(capsys):
    """Run a command; gives its exit status, standard output and standard error."""

    def run_command(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run_command
