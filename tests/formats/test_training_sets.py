import zipfile
from dataclasses import replace

import pytest

from ms_workbench.formats.export.profiles import PROFILES
from ms_workbench.formats.images.reading import read_image
from ms_workbench.formats.names import file_stems, folded
from ms_workbench.model.page import Origin
from tests.formats.specimens import RICH_PAGE, line, page_xml, region
from tests.formats.test_exporting import rows, run

TWO_WAYS = page_xml(region(line("a", "é ſe") + line("b", "e\u0301") + line("c", "")))


def test_the_escriptorium_zip_keeps_the_order_of_the_pages(bench):
    bench.take({"f1.png": 0, "f2.png": 1, "f10.png": 2})
    bench.take({"a.png": 3})
    run(bench, "escriptorium")
    with zipfile.ZipFile(bench.out / "escriptorium.zip") as archive:
        assert archive.namelist()[::2] == ["f1.png", "f2.png", "f10.png", "a.png"]


def test_each_line_image_lies_beside_its_text(bench):
    bench.take({"f 1.v.png": 0, "f 1.v.xml": RICH_PAGE, "f2.png": 1, "f2.xml": RICH_PAGE})
    assert run(bench, "lines", validation=0.5).lines == 6
    listed = rows(bench.out / "train.lst") + rows(bench.out / "val.lst")
    texts = [rows(bench.out / f"{name.partition('.')[0]}.gt.txt") for name in listed]
    assert texts == [["et dns"], ["dixit"], ["xii"]] * 2
    assert read_image(bench.out / "lines/f2_002.png").shape[:2] == (32, 360)


@pytest.mark.parametrize("profile", PROFILES)
def test_long_and_broken_names_spoil_no_file_or_list(bench, profile):
    names = ["x" * 249 + "1", "x" * 249 + "2", "f\n1", "f\u20281", "f 1", "con"]
    files = {f"{name}.png": n for n, name in enumerate(names)}
    assert len(bench.take(files | {f"{name}.xml": RICH_PAGE for name in names})) == 6
    report = run(bench, profile, validation=0.5)
    assert (report.pages, report.faults) == (6, [])
    if profile == "pylaia":
        listed = rows(bench.out / "train_ids.txt") + rows(bench.out / "val_ids.txt")
        listed = [f"images/{name}.png" for name in listed]
    else:
        listed = rows(bench.out / "train.lst") + rows(bench.out / "val.lst")
    assert len(set(listed)) == len(listed) in (6, 12, 18)
    assert all((bench.out / name).is_file() and len(name) < 150 for name in listed)


def test_no_two_pages_share_a_file_on_any_system():
    stems = file_stems(["F1", "f1", "é", "e\u0301", "a:b", "a_b", "a?b"])
    assert len(set(map(folded, stems.values()))) == 7 and stems["a_b"] == "a_b"


@pytest.mark.parametrize(
    ("form", "written"),
    [("NFC", ["é ſe", "é"]), ("NFD", ["e\u0301 ſe", "e\u0301"]), ("NFKC", ["é se", "é"])],
)
def test_text_leaves_in_the_chosen_normal_form(bench, form, written):
    bench.read(TWO_WAYS)
    report = run(bench, "text", normal_form=form)
    assert rows(bench.out / "f1.txt") == written
    assert set(report.characters.counts) == set("".join(written))
    assert bench.texts("f1") == ["é ſe", "e\u0301", ""]
    assert not any("normal form" in finding.message for finding in report.findings)


def test_the_report_counts_characters_and_lines_with_text(bench, command):
    bench.read(TWO_WAYS)
    _, said, _ = command("check", bench.project.folder, "--profile", "kraken", "--characters")
    assert "é is written both as one character and" in said
    assert "      1  ◌\u0301  U+0301 combining acute accent  (f1, line 2)\n      2  e  " in said
    assert "Lines with text: 2. Different characters: 5.\nPages checked: 1. Lines: 3." in said


def test_untouched_pages_can_be_left_out(bench):
    bench.take({"f1.png": 0, "f1.xml": page_xml(), "f2.png": 1})
    (found,) = bench.project.page("f1").regions
    automatic = (replace(found, origin=Origin.AUTOMATIC, lines=()),)
    bench.project.edit("Analyse", {"f2": lambda page: replace(page, regions=automatic)})
    report = run(bench, "kraken", skip_untouched=True)
    assert (report.pages, report.untouched) == (1, 1)
    assert [file.name for file in bench.out.glob("*.xml")] == ["f1.xml"]


def test_binarise_replaces_only_its_own_unchanged_ink(bench, command):
    bench.take({"f1.png": 0, "f2.png": 1})
    scan, other, ink = (bench.scans / f"{name}.png" for name in ("f1", "f2", "ink"))
    before = other.read_bytes()
    status, _, said = command("binarise", scan, other, "--method", "otsu")
    assert status == 1 and "f2.png exists" in said and other.read_bytes() == before
    assert [command("binarise", s, ink, "--method", "otsu")[0] for s in (scan, other)] == [0, 0]
