"""The documented Python interface, by the manual's own example."""

import re
import subprocess
import sys

import pytest

from ms_workbench.api import WorkbenchError, open_project
from ms_workbench.bundled import manual
from tests.formats.schema import assert_valid_page


def test_the_manuals_example_runs(project, tmp_path, monkeypatch):
    (code,) = re.findall(r"```python\n(.*?)```", (manual() / "python.md").read_text(), re.S)
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(code.replace('"my scans"', repr(str(project.folder))), names)
    assert names["hits"][1].spot not in [hit.spot for hit in names["better"]]
    assert names["crop"].shape[1] == pytest.approx(names["box"].width, abs=2)
    assert_valid_page(tmp_path / "out" / "f1r.xml")


def test_mistakes_raise_the_one_documented_error(project, tmp_path):
    with pytest.raises(WorkbenchError, match="not a project"):
        open_project(tmp_path)
    with open_project(project.folder) as collection:
        for query in (("f1r", [1, 2]), ("f9", [0, 0, 9, 9]), "", 7):
            with pytest.raises(WorkbenchError):
                collection.search(query)
        assert collection.search("deus", pages=[]) == []
        assert {hit.spot.page for hit in collection.search("deus", pages="f1v")} == {"f1v"}


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("api", "PySide6 torch"),
        ("gui.app.application", "numba scipy.ndimage scipy.linalg sklearn faiss torch"),
    ],
)
def test_slow_libraries_are_not_loaded_at_the_start(module, unwanted):
    code = f"import sys, ms_workbench.{module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert set(loaded).isdisjoint(unwanted.split())
