import json
from dataclasses import replace

import PIL.Image
import pytest

from ms_workbench.storage.project import Project, Scan
from tests.kraken_models import bar_reader, barred_page
from tests.pages import page_of


@pytest.fixture
def folder(tmp_path, command):
    """A project of one line of bars, read by a model that calls them x and y."""
    image, line = barred_page("abbaab")
    PIL.Image.fromarray(image).save(tmp_path / "p.png")
    with Project(tmp_path / "project", create=True) as project:
        project.add_page(replace(page_of(line), width=700, height=300), Scan(tmp_path / "p.png"))
    (tmp_path / "bars.onnx").write_bytes(bar_reader({"x": 1, "y": 2}))
    assert "kraken model bars.onnx" in command("model", project.folder, tmp_path / "bars.onnx")[1]
    return project.folder


def draft(command, folder):
    lines = json.loads(command("suggest", folder, "--json")[1])["lines"]
    return "".join(line["text"] for line in lines)


def test_drafts_follow_the_chosen_model(folder, tmp_path, command):
    assert draft(command, folder) == "xyyxxy"
    (tmp_path / "bars.onnx").write_bytes(bar_reader({"β": 1, "γ": 2}))
    command("model", folder, tmp_path / "bars.onnx", "--export", tmp_path / "copy.onnx")
    assert (tmp_path / "copy.onnx").read_bytes() == (tmp_path / "bars.onnx").read_bytes()
    assert draft(command, folder) == "βγγββγ"
    assert "built-in" in command("model", folder, "--built-in")[1]
    assert draft(command, folder) not in ("βγγββγ", "xyyxxy")


def test_adapting_says_that_it_does_not_apply(folder, command):
    status, _, error = command("index", folder, "--adapt")
    assert status == 1
    assert "read by the kraken model bars.onnx" in error
