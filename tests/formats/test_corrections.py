import re
import shutil
from dataclasses import replace

import pytest

from ms_workbench.errors import InputError
from ms_workbench.model.edits.text import transcribe
from ms_workbench.model.page import Line, Status, Word
from ms_workbench.model.tree import find, put
from tests.formats.specimens import RICH_PAGE, line, page_xml, region
from tests.formats.test_exporting import run
from tests.formats.test_importing import zipped

FILES = {
    "archive": "f1.xml",
    "kraken": "f1.xml",
    "transkribus": "page/f1.xml",
    "alto": "f1.xml",
    "lines": "lines/f1_002.gt.txt",
    "text": "f1.txt",
}


def correct(file, old, new):
    text = file.read_text("utf-8")
    assert re.search(old, text, re.DOTALL)
    file.write_text(re.sub(old, new, text, flags=re.DOTALL), "utf-8")


def retype(bench, line_id, text):
    bench.project.edit("Type", {"f1": lambda page: transcribe(page, line_id, text)})


def take_back(bench):
    return bench.take(sources=[bench.out])


@pytest.fixture
def page(bench):
    """With much that no trainer's file holds."""

    def annotated(page):
        second = find(page, "l2", Line)
        outline = tuple((x + 0.25, y) for x, y in second.boundary)
        word = Word(id="unread", boundary=outline)
        return put(page, replace(second, boundary=outline, note="faint", words=(word,)))

    bench.read(RICH_PAGE)
    bench.project.edit("Annotate", {"f1": annotated})
    return bench.project.page("f1")


@pytest.mark.parametrize("profile", FILES)
def test_a_correction_comes_back_and_nothing_else_changes(bench, page, profile):
    run(bench, profile)
    assert (take_back(bench), bench.project.page("f1")) == ([], page)
    correct(bench.out / FILES[profile], "dixit", "dicit")
    retype(bench, "l3", "xiii")
    before = bench.project.page("f1")
    take_back(bench)
    after = bench.project.page("f1")
    assert bench.texts("f1") == ["et dns", "dicit", "xiii"]
    old, new = (find(state, "l2", Line) for state in (before, after))
    assert (new.boundary, new.note, [w.text for w in new.words]) == (
        old.boundary,
        "faint",
        ["dicit"],
    )
    assert list(after.lines)[::2] == list(before.lines)[::2]
    assert (after.status, after.ruling) == (Status.DONE, page.ruling)
    run(bench, profile)
    assert "dicit" in (bench.out / FILES[profile]).read_text("utf-8")
    bench.project.undo()
    assert bench.project.page("f1") == before


@pytest.mark.parametrize("profile", ["kraken", "lines"])
def test_a_line_changed_on_both_sides_awaits_a_choice(bench, page, command, profile):
    run(bench, profile)
    correct(bench.out / FILES[profile], "dixit", "theirs")
    retype(bench, "l2", "mine")
    arguments = "import", bench.project.folder, bench.out
    for _ in range(2):
        assert "mine 'mine'; theirs 'theirs'" in command(*arguments)[1]
    with pytest.raises(InputError, match="has been changed"):
        run(bench, profile)
    assert "awaits" not in command(*arguments, "--mine", "f1")[1] + command(*arguments)[1]
    assert bench.texts("f1")[1] == "mine"
    assert command(*arguments, "--theirs", "f1")[0] == 0
    assert bench.texts("f1")[1] == "theirs"
    assert run(bench, profile).lines == 3


def test_a_file_may_be_corrected_again_even_to_an_earlier_text(bench, page):
    run(bench, "kraken")
    retype(bench, "l2", "dicit")
    run(bench, "kraken")
    for old, new in (("dicit", "dixit"), ("dixit", "ait"), ("ait", "dicit")):
        correct(bench.out / "f1.xml", f">{old}<", f">{new}<")
        take_back(bench)
        assert bench.texts("f1")[1] == new


def test_lines_are_moved_added_and_deleted(bench, page):
    run(bench, "kraken")
    correct(
        bench.out / "f1.xml",
        '<TextLine id="l2".*?</TextLine>',
        line("new", "added", "20,210 380,210 380,240 20,240", "20,230 380,230"),
    )
    correct(bench.out / "f1.xml", "20,140 190,140", "20,135 190,135")
    take_back(bench)
    assert bench.texts("f1") == ["et dns", "added", "xii"]
    assert find(bench.project.page("f1"), "l3", Line).baseline == ((20, 135), (190, 135))


def test_an_editor_may_renumber_lines_drop_words_and_send_a_zip(bench, page, tmp_path):
    run(bench, "escriptorium")
    file = shutil.copy(bench.out / "f1.xml", tmp_path / "back.xml")
    retype(bench, "l3", "xiii")
    run(bench, "escriptorium")
    for old, new in (('id="l2"', 'id="l9"'), ('id="l1"', 'id="l2"'), ("<Word .*?</Word>", "")):
        correct(file, old, new)
    correct(file, "dixit", "dicit")
    bench.take(sources=[zipped(tmp_path / "back.zip", {"f1.xml": file.read_bytes()})])
    assert bench.texts("f1") == ["et dns", "dicit", "xiii"]
    assert find(bench.project.page("f1"), "l1", Line) == find(page, "l1", Line)


def test_a_converted_scan_that_comes_back_is_no_new_page(bench, tmp_path):
    bench.take({"f1.tif": 0, "f1.xml": RICH_PAGE})
    run(bench, "kraken")
    correct(bench.out / "f1.xml", "dixit", "dicit")
    files = {f"doc/1{file.suffix}": file.read_bytes() for file in bench.out.glob("f1.*")}
    assert bench.take(sources=[zipped(tmp_path / "back.zip", files)]) == []
    assert bench.texts("f1")[1] == "dicit"


def test_a_corrected_source_comes_back_once(bench, page):
    retype(bench, "l3", "xiii")
    correct(bench.scans / "f1.xml", "dixit", "dicit")
    bench.take()
    assert bench.texts("f1") == ["et dns", "dicit", "xiii"]
    bench.project.undo()
    bench.take()
    assert bench.texts("f1") == ["et dns", "dixit", "xiii"]


def test_an_unrelated_file_replaces_work_only_by_choice(bench, page, command):
    run(bench, "kraken")
    other = line("x", "other", "20,210 380,210 380,240 20,240", "20,230 380,230")
    bench.take({"gt/f1.xml": page_xml(region(other))})
    assert bench.project.page("f1") == page
    assert command("import", bench.project.folder, bench.scans, "--theirs", "f1")[0] == 0
    assert bench.texts("f1") == ["other"]


def test_without_the_copy_of_the_export_a_difference_awaits_a_choice(bench, page, command):
    run(bench, "kraken")
    shutil.rmtree(bench.project.folder / "exchange")
    correct(bench.out / "f1.xml", "dixit", "dicit")
    assert "theirs 'dicit'" in command("import", bench.project.folder, bench.out)[1]
    assert bench.project.page("f1") == page


def test_plain_text_with_other_lines_is_not_guessed_at(bench, page):
    run(bench, "text")
    correct(bench.out / "f1.txt", "dixit", "dixit\nand more")
    take_back(bench)
    assert bench.project.page("f1") == page and "4 lines" in bench.job.problems[0]
