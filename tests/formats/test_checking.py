import pytest

from tests.formats.specimens import RICH_PAGE, alto_xml, line, page_xml, put, region

WORD = """<Word id="w"><Coords points="20,20 90,20 90,60 20,60"/>
<TextEquiv><Unicode>in</Unicode></TextEquiv></Word>"""


def with_line(**flaws):
    return page_xml(region(line(**flaws)))


@pytest.mark.parametrize(
    ("profile", "xml", "said"),
    [
        ("kraken", with_line(outline="20,20 400,20 400,60 20,60"), "l1: Its outline reaches past"),
        ("kraken", with_line(baseline=""), "l1: It has no baseline."),
        ("kraken", with_line(baseline="380,50 20,50"), "l1: Its baseline runs leftwards."),
        ("kraken", with_line(baseline="20.5,50 380,50"), "l1: Its points are not whole"),
        ("kraken", with_line(outline=""), "l1: It has no outline"),
        ("kraken", with_line(text="", more=WORD), "l1: Only its words have text"),
        ("kraken", RICH_PAGE, "l3: It lies in a nested region"),
        ("kraken", RICH_PAGE, "l1: It has several readings"),
        ("kraken", page_xml(region(line() * 2)), "l1: 2 elements have this id"),
        ("kraken", page_xml().replace('id="r1"', 'id="r1" custom="main"'), "r1: Its custom"),
        ("kraken", page_xml(image="lost.png"), "Its image 'lost.png'"),
        ("kraken", page_xml(size=(800, 600)), "its image has 400 x 300"),
        ("kraken", page_xml()[:-50], "broken at line 6"),
        ("kraken", alto_xml(2), "l1: Its baseline is a height"),
        ("kraken", alto_xml(unit="mm10"), "does not measure in pixels"),
        ("escriptorium", with_line(more=WORD), "l1: Its words do not make up its text, and"),
        ("escriptorium", page_xml(), "schemaLocation"),
        ("transkribus", page_xml(), "not PAGE 2013"),
        ("archive", RICH_PAGE, "breaks the PAGE schema"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_fault_in_anyones_files_is_named(command, tmp_path, profile, xml, said):
    folder = put(tmp_path, {"f1.png": 0, "f1.xml": xml})
    status, output, _ = command("check", folder, "--profile", profile)
    assert status == 1
    assert any(row.startswith("fault: f1.xml") and said in row for row in output.splitlines())


def test_what_kraken_takes_anyway_is_no_fault(command, tmp_path):
    lines = line(outline="0,20 399,20 399,60 0,60") + line("l2", text="")
    folder = put(tmp_path, {"f1.png": 0, "f1.xml": page_xml(region(lines)), "tei.xml": "<TEI/>"})
    status, output, _ = command("check", folder, "--profile", "kraken")
    assert (status, output.count("note:")) == (0, 2)
    assert "Pages checked: 1. Lines: 2." in output


def test_in_a_project_only_what_export_cannot_repair_is_a_fault(bench, command):
    arguments = "check", bench.project.folder, "--profile", "kraken"
    bench.read(with_line(baseline=""))
    status, output, _ = command(*arguments)
    assert status == 0 and "repaired: f1 l1 (line 1):" in output
    bench.take({"f2.png": 1, "f2.xml": with_line(outline="30,30", baseline="")})
    status, output, _ = command(*arguments)
    assert status == 1 and "fault: f2 l1 (line 1):" in output


def test_a_folder_without_layout_is_an_error(command, tmp_path):
    status, _, errors = command("check", tmp_path, "--profile", "kraken")
    assert status == 1 and "holds no PAGE or ALTO" in errors
