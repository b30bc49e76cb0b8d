import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from ms_workbench.cli.main import run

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


@pytest.fixture
def command(capsys):
    """Run a command; gives its exit status, standard output and standard error."""

    def run_command(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run_command
