from dataclasses import replace

import cv2
import numpy as np
import pytest

from ms_workbench.jobs.job import Job
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Origin, Page, Region
from ms_workbench.services import analysing
from ms_workbench.storage.project import Project, Scan


@pytest.fixture
def scan(tmp_path):
    image = np.full((400, 500), 220, np.uint8)
    for y in range(100, 350, 50):
        cv2.putText(image, "manor house and plume", (60, y), cv2.FONT_HERSHEY_SIMPLEX, 1, 40, 2)
    cv2.imwrite(str(tmp_path / "written.png"), image)
    return tmp_path / "written.png"


@pytest.fixture
def project(tmp_path, scan):
    with Project(tmp_path / "project", create=True) as project:
        project.add_page(Page(name="written", width=500, height=400), Scan(scan))
        yield project


@pytest.mark.parametrize("method", ["otsu", "sauvola", "su", "mlp", "unet"])
def test_binarise_writes_black_ink_on_white(command, scan, tmp_path, method):
    assert command("binarise", scan, tmp_path / "ink.png", "--method", method)[0] == 0
    found, true = (cv2.imread(str(p), 0) < 128 for p in (tmp_path / "ink.png", scan))
    assert (found & true).sum() / (found | true).sum() > 0.75


def test_binarise_will_not_overwrite_the_scan(command, scan):
    before = scan.read_bytes()
    assert command("binarise", scan, scan)[0] == 1
    assert scan.read_bytes() == before


def test_blank_and_damaged_pages_are_named_and_the_rest_go_on(command, project, tmp_path):
    cv2.imwrite(str(tmp_path / "blank.png"), np.full((400, 500), 220, np.uint8))
    (tmp_path / "torn.png").write_bytes(b"no image")
    for name in ("blank", "torn"):
        project.add_page(Page(name=name, width=500, height=400), Scan(tmp_path / f"{name}.png"))
    status, _, errors = command("analyse", project.folder)
    assert status == 0 and "No writing was found on page blank" in errors and "torn.png" in errors
    assert len(list(project.page("written").lines)) == 5


def test_an_edit_made_during_analysis_is_kept(project, monkeypatch):
    drawn = Region(boundary=Box(5, 5, 30, 30).corners, origin=Origin.PERSON)
    writing = Scan.writing

    def read_while_she_draws(scan):
        project.edit("Draw", {"written": lambda page: replace(page, regions=(drawn,))})
        return writing(scan)

    monkeypatch.setattr(Scan, "writing", read_while_she_draws)
    analysing.analyse(project, Job())
    page = project.page("written")
    assert drawn in page.regions and len(list(page.lines)) == 5


def test_the_chosen_finder_and_direction_stay_with_the_project(command, project):
    assert command("analyse", project.folder, "--lines", "stripes", "--direction", "rtl")[0] == 0
    assert command("analyse", project.folder, "--afresh")[0] == 0
    assert analysing.analysis_options(project).lines == "stripes"
    assert [line.right_to_left for line in project.page("written").lines] == [True] * 5
