import csv
import json
from dataclasses import replace

from ms_workbench.services.search.engine import default_method


def tables(output):
    return {table["title"]: table["rows"] for table in map(json.loads, output.splitlines())}


def keep_labels(project, kept):
    def unlabel(page):
        def line(line):
            words = (replace(w, text=w.text * (w.text in kept)) for w in line.words)
            return replace(line, words=tuple(words))

        regions = (replace(r, lines=tuple(map(line, r.lines))) for r in page.regions)
        return replace(page, regions=tuple(regions))

    project.edit("Unlabel", {entry.name: unlabel for entry in project.entries()})


def test_the_whole_bench_reports_changes_nothing_and_can_set_the_best(project, command, tmp_path):
    before = project.entries()
    checks = "--sample", 12, "--segmentation", 1, "--distortion", "--out", tmp_path / "out"
    status, output, _ = command(
        "evaluate", project.folder, "--methods", "quadtree", "hog", *checks, "--json", "--use-best"
    )
    found = tables(output)
    assert status == 0 and project.entries() == before
    best, other = found["Accuracy"]
    assert 100 >= best["mAP"] >= other["mAP"] > 30 and default_method(project) == best["Method"]
    methods, chance = found["Agreement"]
    assert methods["Footrule"] < chance["Footrule"]
    assert all(row["F"] > 80 for row in found["Segmentation"])
    assert all(row["IoU 100%"] > row["IoU 20%"] for row in found["Bad boxes"])
    assert all(row["Measured"] > 20 for row in found["End to end"])
    with (tmp_path / "out" / "Accuracy curves.csv").open(encoding="utf-8-sig") as file:
        assert [row[0] for row in csv.reader(file)][::10] == ["Recall", "45.0", "95.0"]


def test_a_matcher_is_shown_beside_its_shortlist(project, command):
    _, output, _ = command("evaluate", project.folder, "--methods", "dtw", "--sample", 3, "--json")
    assert {row["Method"] for row in tables(output)["Accuracy"]} == {"dtw", "hog"}


def test_too_few_labels_are_counted(project, command):
    keep_labels(project, {"firmamentum"})
    count = sum(bool(w.text) for e in project.entries() for w in project.page(e.name).words)
    status, output, error = command("evaluate", project.folder)
    assert (status, output) == (1, "")
    assert f"There are {count}: label {20 - count} more" in error
