"""Layout is taught from drawn pages, and what was taught is then used on another."""

import subprocess
import sys
from dataclasses import replace

import cv2
import numpy as np
import PIL.Image
import pytest

from ms_workbench.errors import Cancelled, InputError
from ms_workbench.evaluation.segmentation import overlaps
from ms_workbench.imaging.packing import DAMAGE, pack
from ms_workbench.jobs.job import Job
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Origin, Page, Region, Scribble, Status
from ms_workbench.storage.project import Project, Scan
from ms_workbench.training.tasks.layout import lines as layout_lines
from ms_workbench.training.tasks.layout import tasks as layout_tasks
from ms_workbench.training.tasks.layout import zones as layout_zones
from ms_workbench.training.tasks.layout.pages import split
from ms_workbench.training.tasks.registry import teach

TASKS = {task.name: task for task in layout_tasks.TASKS}
WIDTH, HEIGHT = 640, 600
BLACK, RED, BLUE = (40, 35, 30), (190, 50, 40), (30, 50, 170)
UPPER, LOWER = range(70, 250, 48), range(400, 580, 48)


def parchment(seed):
    return np.random.default_rng(seed).normal(222, 2, (HEIGHT, WIDTH, 3)).astype(np.uint8)


def written(image, rows, colour, seed, type="", words=("pen", "manor", "household", "and")):
    lines = []
    for n, y in enumerate(rows):
        text = "  ".join(np.roll(words, n + seed))
        cv2.putText(image, text, (150, y), cv2.FONT_HERSHEY_SIMPLEX, 1, colour, 2, cv2.LINE_AA)
        end = 150 + cv2.getTextSize(text, cv2.FONT_HERSHEY_SIMPLEX, 1, 2)[0][0]
        boundary, baseline = Box(150, y - 28, end, y + 10).corners, ((150, y), (end, y))
        lines.append(Line(boundary=boundary, baseline=baseline, origin=Origin.IMPORTED))
    box = Box.around(point for line in lines for point in line.boundary).grown(6, 6)
    return Region(boundary=box.corners, lines=tuple(lines), type=type, origin=Origin.IMPORTED)


def add(project, name, image, **more):
    path = project.folder.parent / f"{name}.png"
    PIL.Image.fromarray(image).save(path, compress_level=1)
    project.add_page(Page(name=name, width=WIDTH, height=HEIGHT, **more), Scan(path))
    return path


def two_inks(project, corrected):
    """The writing counts, and the rows of ornament do not. The last page is left to analysis."""
    for n in range(corrected + 1):
        image, (ours, theirs) = parchment(n), (UPPER, LOWER)[:: -1 if n % 2 else 1]
        region = written(image, ours, BLACK, n)
        written(image, theirs, RED, n, words=["XXXXXXXXXXXXXXXXXXXX"])
        add(project, f"p{n}", image, regions=(region,) if n < corrected else ())
    return region


def hung(line):
    (x0, y), (x1, _) = line.baseline
    boundary = Box(x0, y - 26, x1, y - 8).corners
    return replace(line, boundary=boundary, baseline=((x0, y - 15), (x1, y - 15)))


def run_without_torch(*arguments):
    code = (
        "import sys; from ms_workbench.cli.main import run; "
        "status = run(sys.argv[1:]); sys.exit(status or 'torch' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code, *map(str, arguments)], check=True)


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path / "project", create=True) as project:
        yield project


@pytest.fixture
def training():
    torch = pytest.importorskip("torch")
    pytest.importorskip("onnx")
    torch.set_num_threads(1)


def test_a_users_own_classes_are_set_on_a_new_page(project, command):
    for n, top in enumerate((60, 380, 300, 200)):
        image, initial = parchment(n), Box(30, top, 125, top + 110)
        cv2.rectangle(image, (30, top), (125, top + 110), BLUE, -1)
        cv2.circle(image, (77, top + 55), 30, (220, 190, 60), 8)
        text, rubric = (UPPER, LOWER)[:: -1 if n in (1, 2) else 1]
        regions = (
            written(image, text, BLACK, n, "text"),
            written(image, rubric, RED, n, "rubric"),
            Region(boundary=initial.corners, type="initial", origin=Origin.PERSON),
        )
        add(project, f"p{n}", image, regions=regions if n < 3 else ())
    result = teach(project, Job(), TASKS["classes"])
    assert result.before < 0.5 and result.after > 0.9 and "rubric" in result.remark
    assert command("analyse", project.folder, "--pages", "p3")[0] == 0
    found = {region.type: region for region in project.page("p3").regions}
    assert {name: len(r.lines) for name, r in found.items()} == {
        "text": 4,
        "rubric": 4,
        "initial": 0,
    }
    assert found["text"].box.y1 < found["rubric"].box.y0
    assert overlaps([initial], [found["initial"].box]) > 0.6
    # What analysis made of a page is no example until a person confirms it.
    assert TASKS["classes"].count(project) == 3


def test_one_class_alone_cannot_be_taught(project):
    for n in range(2):
        image = parchment(n)
        region = replace(
            written(image, UPPER, BLACK, n, "text"), boundary=Box(0, 0, 640, 600).corners
        )
        add(project, f"p{n}", image, regions=(region,))
    with pytest.raises(InputError, match="at least one other class"):
        teach(project, Job(), TASKS["classes"])


def test_ink_that_was_scribbled_out_on_one_page_is_gone_from_another(project, command, tmp_path):
    scribbles = tuple(
        Scribble(path=((160, y - 8), (520, y - 8)), width=20, ink=y in UPPER)
        for y in (*UPPER, *LOWER)
    )
    for n in range(2):
        image = parchment(n)
        written(image, UPPER, BLACK, n), written(image, LOWER, RED, n)
        scan = add(project, f"p{n}", image, scribbles=() if n else scribbles)
    out = tmp_path / "ink.png"
    status, _, errors = command("binarise", scan, out, "--project", project.folder)
    assert status == 1 and "has not been taught" in errors

    def inked(*options):
        assert command("binarise", scan, out, *options)[0] == 0
        ink = cv2.imread(str(out), 0) < 128
        return ink[:300].sum(), ink[300:].sum()

    result = teach(project, Job(), TASKS["ink"])
    assert result.after > 0.97 > result.before
    (black, red), (black_after, red_after) = inked(), inked("--project", project.folder)
    assert black_after == pytest.approx(black, rel=0.15) and red_after < 0.03 * red
    command("analyse", project.folder, "--pages", "p1")
    assert [line.box.y1 < 300 for line in project.page("p1").lines] == [True] * 4


def test_the_line_finder_learns_baselines_that_hang_above_the_letters(
    project, training, monkeypatch
):
    monkeypatch.setattr(layout_lines, "STEPS", 80)
    monkeypatch.setattr("ms_workbench.training.detector._BATCH", 2)
    for n in range(3):
        region = written(image := parchment(n), range(70, 580, 48), BLACK, n)
        region = replace(region, lines=tuple(map(hung, region.lines)))
        add(project, f"p{n}", image, regions=(region,) * (n < 2))
    result = teach(project, Job(), TASKS["lines"])
    assert result.after == 1 and result.before < 0.2
    TASKS["lines"].check(result.model)
    run_without_torch("analyse", project.folder, "--pages", "p2")
    heights = [line.baseline[0][1] for line in project.page("p2").lines]
    assert heights == pytest.approx([line.baseline[0][1] for line in region.lines], abs=6)


def test_the_gan_learns_where_text_is_and_its_proposals_can_be_undone(
    project, training, monkeypatch, command
):
    monkeypatch.setattr(layout_zones, "STEPS", 90)
    region = two_inks(project, 3)
    status, _, errors = command("analyse", project.folder, "--propose-regions")
    assert status == 1 and "teach PROJECT regions" in errors
    result = teach(project, Job(), TASKS["regions"])
    assert result.after > 0.65 > result.before
    TASKS["regions"].check(result.model)
    drawn = project.page("p0")
    run_without_torch("analyse", project.folder, "--propose-regions", "--pages", "p0", "p3")
    assert project.page("p0").regions == drawn.regions
    (found,) = project.page("p3").regions
    assert found.origin is Origin.AUTOMATIC and len(found.lines) == 4
    assert overlaps([region.box], [found.box]) > 0.65
    project.undo()
    assert not project.page("p3").regions


def test_cancelled_teaching_stores_nothing(project, training):
    two_inks(project, 2)
    job = Job(on_progress=lambda doing, *_: "step" in doing and job.cancel.set())
    with pytest.raises(Cancelled):
        teach(project, job, TASKS["lines"])
    assert project.model("lines") is None


def test_a_few_drawn_lines_make_no_corrected_page_until_it_is_done(project):
    region = written(parchment(0), UPPER, BLACK, 0)
    lines = tuple(replace(line, origin=Origin.PERSON) for line in region.lines)
    for status in Status:
        add(
            project,
            status.name,
            parchment(0),
            regions=(replace(region, lines=lines),),
            status=status,
        )
    assert layout_lines.lined_pages(project) == ["DONE"]


@pytest.mark.parametrize("name", TASKS)
def test_a_model_of_something_else_is_refused(name):
    for model in (b"", b"no model", pack({"first": np.ones(3), "classes": [["writing", ""]]})):
        with pytest.raises(DAMAGE):
            TASKS[name].check(model)


def test_a_third_of_the_pages_is_held_out_but_never_more_than_eight():
    assert split("ab") == (["a"], ["b"]) and split("abcdef") == (list("acdf"), list("be"))
    for count in range(2, 200):
        learned, held_out = split(range(count))
        assert sorted(learned + held_out) == list(range(count)) and 1 <= len(held_out) <= 8
