from functools import partial

import pytest
import tifffile
from lxml import etree

from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.suggestions import settle_suggestions
from ms_workbench.services.exporting.exporter import export
from tests.formats.schema import assert_valid_page
from tests.formats.specimens import (
    Bench,
    alto_block,
    alto_file,
    alto_line,
    line,
    page_xml,
    pixels,
    region,
)

SP, HYP = "<SP/>", '<HYP CONTENT="-"/>'


def reading(text, attributes=""):
    return f"<TextEquiv {attributes}><Unicode>{text}</Unicode></TextEquiv>"


@pytest.mark.parametrize(
    ("marks_spaces", "parts", "text"),
    [
        (True, ("山", "水"), "山水"),
        (True, ("l'", "eau", "."), "l'eau."),
        (True, (SP, "a ", SP, SP, "b", SP), "a b"),
        (True, ("gar-", HYP), "gar-"),
        (True, ("gar¬", HYP), "gar¬"),
        (True, ("gar", SP, HYP), "gar-"),
        (True, ("gar", "<HYP/>"), "gar-"),
        (False, ("two", "words", "."), "two words."),
        (False, ("山", "水", "。"), "山水。"),
        (False, ("a", "", "·", "b"), "a · b"),
    ],
)
def test_alto_gains_no_space_and_no_hyphen(bench, marks_spaces, parts, text):
    other = alto_line("other", "a", SP, "b") if marks_spaces else ""
    page = bench.read(alto_file(alto_block(alto_line("l", *parts) + other)))
    assert next(page.lines).text == text


GUESS = reading("gvess", 'index="1" conf="0.4"')
WORD = f'<Word id="w"><Coords points="20,20 90,60"/>{reading("gvess")}</Word>'
CHECKED = line("checked", "", more=reading("true", 'index="0"'))
GUESSES = {
    "alone": page_xml(region(line(text="", more=GUESS))),
    "with words": page_xml(region(line(text="", more=WORD + GUESS) + reading("gvess"))),
    "empty index 0": page_xml(region(line(text="", more=reading("", 'index="0"') + GUESS))),
    "no confidence": page_xml(region(line(text="", more=reading("gvess", 'index="1"')) + CHECKED)),
    "ALTO": alto_file(alto_block(alto_line("l1", "gvess", attributes='CS="false"'))),
}


@pytest.mark.parametrize("kind", GUESSES)
def test_a_guess_is_a_suggestion_also_after_a_round_trip(bench, tmp_path, kind):
    first = next(bench.read(GUESSES[kind]).lines)
    assert (first.text, first.suggestion) == ("", "gvess")
    assert not any(word.text for word in first.words)
    assert len(bench.messages) == 1 and "l1" in bench.messages[0]
    for profile in ("kraken", "archive"):
        export(bench.project, bench.out / profile, profile, Job())
        written = (bench.out / profile / "f1.xml").read_bytes()
        assert (b"gvess" in written) == (profile == "archive")
    assert_valid_page(bench.out / "archive/f1.xml")
    again = Bench(tmp_path / "again")
    with again.project:
        first = next(again.read(written).lines)
    assert (first.text, first.suggestion) == ("", "gvess")


def test_an_accepted_guess_is_written_as_checked_text(bench):
    bench.read(GUESSES["alone"])
    bench.project.edit("Accept", {"f1": partial(settle_suggestions, ids=["l1"], accept=True)})
    export(bench.project, bench.out, "archive", Job())
    assert_valid_page(bench.out / "f1.xml")
    readings = etree.parse(bench.out / "f1.xml").iter("{*}TextEquiv")
    assert [node.get("index") for node in readings] == ["0", "1"]


@pytest.mark.parametrize(
    "xml",
    [
        page_xml(region(line(text="", more=reading("text", 'conf="0.7"')))),
        alto_file(alto_block(alto_line("l1", '<String CONTENT="text" WC="0.7"/>'))),
    ],
    ids=["PAGE", "ALTO"],
)
def test_text_with_a_confidence_is_kept_and_named(bench, xml):
    assert next(bench.read(xml).lines).text == "text"
    assert "may be unchecked: l1" in bench.messages[0]


@pytest.mark.parametrize("lines", ["", line(text="")], ids=["no lines", "empty lines"])
def test_the_text_of_a_whole_region_is_named_and_exported(bench, lines):
    bench.read(page_xml(region(line("h", "head"), "top") + region(lines + reading("a\nb"), "body")))
    assert "none of their lines: body" in bench.messages[0]
    export(bench.project, bench.out, "text", Job())
    assert (bench.out / "f1.txt").read_text() == "head\n\na\nb\n"


def volume(*texts, **options):
    return alto_file(*(alto_block(alto_line("l", text)) for text in texts), **options)


@pytest.mark.parametrize(
    ("files", "expected"),
    [
        ({"book.xml": volume("a", "b", "c", numbers=(0, 1, 2))}, ["a", "b", "c"]),
        ({"alto/book.tif.xml": volume("a", "b", "c", numbers=(1, 1, 1))}, ["a", "b", "c"]),
        ({"book.xml": volume("c", "a", numbers=(3, 1)).encode("utf-16")}, ["a", "", "c"]),
    ],
    ids=["from 0", "unnumbered", "some"],
)
@pytest.mark.parametrize("is_late", [False, True])
def test_each_page_gets_its_part_of_one_alto_file(bench, files, expected, is_late):
    bench.scans.mkdir()
    with tifffile.TiffWriter(bench.scans / "book.tif") as file:
        for seed in range(3):
            file.write(pixels(seed))
    if is_late:
        bench.take()
    bench.take(files, [bench.scans / name for name in files] if is_late else None)
    assert ["".join(bench.texts(f"book_000{n}")) for n in (1, 2, 3)] == expected
    assert ["has taken over" in message for message in bench.messages] == [True] * is_late


def test_one_alto_file_for_a_folder_of_scans(bench):
    bench.take({"f2.png": 0, "f10.png": 1, "all.xml": volume("a", "b")})
    assert (bench.texts("f2"), bench.texts("f10")) == (["a"], ["b"])
    assert "in order" in bench.messages[0]


def test_parts_without_a_scan_are_reported(bench):
    bench.take({"f1.png": 0, "all.xml": volume("a", "b")})
    assert not bench.texts("f1") and "all_0001" in bench.job.problems[0]
