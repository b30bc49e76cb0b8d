import pytest

from ms_workbench.storage.project import Project
from tests.pages import add_page, three_lines


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path / "work" / "project", create=True) as made:
        for name in "pq":
            add_page(made, three_lines(name))
        yield made
