import csv
import io
from dataclasses import replace

import cv2
import numpy as np
import pytest

from ms_workbench.jobs.job import Job
from ms_workbench.layout.measures import measure_page
from ms_workbench.model.geometry import Box, as_points
from ms_workbench.model.page import Line, Page, Region
from ms_workbench.model.tree import exchange
from ms_workbench.sample.pages import HANDS, render_page
from ms_workbench.services.measuring import measure
from ms_workbench.storage.project import Project
from tests.pages import add_page, page_of, three_lines


def line_at(x0, x1, y, **more):
    return Line(boundary=Box(x0, y - 30, x1, y + 10).corners, baseline=((x0, y), (x1, y)), **more)


def column(x0, x1, count):
    return [line_at(x0, x1, 200 + 50 * row) for row in range(count)]


def layout(*lines, others=()):
    region = Region(boundary=Box(0, 0, 1400, 1000).corners, lines=lines)
    page = Page(name="p", width=1400, height=1000, regions=(region, *others))
    return measure_page(page, lambda: np.full((1000, 1400), 230, np.uint8))


def moved(image, page, matrix):
    def place(points):
        return as_points(np.c_[points, np.ones(len(points))] @ matrix.T)

    lines = tuple(replace(x, baseline=place(x.baseline)) for x in page.lines)
    ruling = tuple(replace(rule, boundary=place(rule.boundary)) for rule in page.ruling)
    page = replace(page, regions=(replace(page.regions[0], lines=lines),), ruling=ruling)
    return measure_page(page, lambda: cv2.warpAffine(image, matrix, (2000, 2600)))


@pytest.fixture(scope="module")
def sample():
    return render_page(0)


@pytest.mark.parametrize(("turn", "scale"), [(0, 1), (4, 1.5), (-7, 0.6)])
def test_the_sample_measures_as_it_was_written_however_it_is_scanned(sample, turn, scale):
    matrix = cv2.getRotationMatrix2D((0, 0), -turn, scale) + np.array([[0, 0, 150]] * 2)
    found = moved(*sample, matrix)
    minim = -HANDS[0].font().getbbox("n", anchor="ls")[1] / 2
    assert (found["columns"], found["lines"]) == (1, 20)
    assert found["skew"] == pytest.approx(turn, abs=0.05)
    assert found["line_spacing"] == pytest.approx(62 * scale, rel=0.002)
    assert found["ruling_spacing"] == pytest.approx(62 * scale, rel=0.002)
    assert found["written_width"] == pytest.approx(890 * scale, rel=0.01)
    assert found["written_height"] == pytest.approx((19 * 62 + minim) * scale, rel=0.005)
    assert found["x_height"] == pytest.approx(minim * scale, rel=0.1)


@pytest.mark.parametrize(("slant", "width"), [(0, 3), (-12, 6), (33, 4)])
def test_minims_of_known_slant_and_width(slant, width):
    fine, lean = np.full((1600, 2800), 230, np.uint8), 4 * 24 * np.tan(np.radians(slant))
    across = 4 * width / np.cos(np.radians(slant)) - 1
    for y in range(800, 1500, 200):
        for x in range(400, 2400, 67):
            corners = [(x, y), (x + across, y), (x + across + lean, y - 96), (x + lean, y - 96)]
            cv2.fillPoly(fine, [np.round(corners).astype(np.int32)], 40)
    image = cv2.resize(fine, None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA)
    found = measure_page(page_of(*column(100, 600, 4)), lambda: image)
    assert found["slant"] == pytest.approx(slant, abs=1.5)
    assert found["stroke_width"] == pytest.approx(width, abs=0.4)
    assert found["x_height"] == pytest.approx(24, abs=1.5)


def test_what_stands_beside_the_main_text_is_not_measured():
    text = [*column(200, 600, 12), *column(660, 1060, 3)]
    title, catchword, insertion = (
        line_at(270, 550, 60),
        line_at(500, 600, 950),
        line_at(300, 360, 275),
    )
    notes = [line_at(1100, 1250, 300 + 25 * row) for row in range(8)]
    gloss = Region(boundary=((0, 0),), type="MarginTextZone", lines=(line_at(200, 600, 800),))
    found = layout(*text, title, catchword, insertion, *notes, others=[gloss])
    assert found == layout(*text)
    assert (found["columns"], found["lines"], found["line_spacing"]) == (2, 12, 50)
    assert (found["written_width"], found["written_height"]) == (860, 550)


def test_a_heading_does_not_join_columns_and_a_broken_line_counts_once():
    pieces = line_at(200, 380, 500), line_at(420, 600, 502)
    found = layout(line_at(200, 1060, 150), *column(200, 600, 6), *pieces, *column(660, 1060, 6))
    assert (found["columns"], found["lines"]) == (2, 8)


def test_what_a_page_does_not_show_is_not_given():
    assert layout() == {"columns": 0, "lines": 0}
    assert not {"line_spacing", "x_height", "slant"} & set(layout(line_at(100, 500, 300)))


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path / "project", create=True) as project:
        add_page(project, replace(three_lines("=1+1"), dpi=254))
        add_page(project, three_lines("b"))
        yield project


def test_the_command_prints_pixels_and_where_known_millimetres(project, command, tmp_path):
    status, out, _ = command("measure", project.folder)
    scaled, plain = csv.DictReader(io.StringIO(out))
    assert (status, scaled["page"], scaled["line_spacing_mm"]) == (0, "'=1+1", "7.0")
    assert (plain["lines"], plain["line_spacing_px"], plain["line_spacing_mm"]) == ("3", "70.0", "")
    command("measure", project.folder, "--out", tmp_path / "m.csv")
    assert (tmp_path / "m.csv").read_text("utf-8-sig") == out


def test_only_a_corrected_page_is_measured_again(project):
    before = measure(project, Job())
    project.edit("Delete", {"b": lambda page: exchange(page, {"c": []})})
    project.scan("=1+1").path.unlink()
    first, second = measure(project, Job())
    assert (first, second.measures["lines"]) == (before[0], 2)


def test_a_missing_scan_is_named_and_the_rest_are_measured(project, command):
    project.scan("b").path.unlink()
    status, out, error = command("measure", project.folder)
    assert status == 1 and "b.png" in error
    assert [row["lines"] for row in csv.DictReader(io.StringIO(out))] == ["3", ""]
