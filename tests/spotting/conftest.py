import shutil

import PIL.Image
import pytest

from ms_workbench.project.indexing import build_index
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project, Scan
from ms_workbench.sample.pages import render_page


@pytest.fixture(scope="session")
def indexed_leaf(tmp_path_factory):
    folder = tmp_path_factory.mktemp("leaf")
    with Project(folder, create=True) as project:
        for image, page in map(render_page, range(2)):
            PIL.Image.fromarray(image).save(folder / f"{page.name}.jpg", quality=90)
            project.add_page(page, Scan(folder / f"{page.name}.jpg"))
        build_index(project, Job())
    return folder


@pytest.fixture
def project(indexed_leaf, tmp_path):
    """The sample's first leaf with its true words, indexed."""
    with Project(shutil.copytree(indexed_leaf, tmp_path / "leaf")) as project:
        yield project
