import re

import pytest

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.jobs.job import Job
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Origin, Status
from ms_workbench.services.exporting.exporter import export
from tests.formats.mutation import try_case
from tests.formats.schema import assert_valid_page
from tests.formats.specimens import RICH_PAGE, alto_xml, line, page_xml, region

CLEAN = page_xml(region(line(text="é &lt;&amp;&gt;")))


def as_point_children(xml):
    def children(found):
        points = (pair.split(",") for pair in found[2].split())
        inside = "".join(f'<Point x="{x}" y="{y}"/>' for x, y in points)
        return f"<{found[1]}>{inside}</{found[1]}>"

    return re.sub(r'<(Coords|Baseline) points="([^"]*)"/>', children, xml)


SPELLINGS = {
    "2010": as_point_children(CLEAN).replace("2019-07-15", "2010-03-19"),
    **{year: CLEAN.replace("2019-07", f"{year}-07") for year in ("2013", "2016", "2017", "2018")},
    "prefixed": re.sub(r"<(/?)(?=[A-Z])", r"<\1pc:", CLEAN).replace("xmlns=", "xmlns:pc="),
    "https": CLEAN.replace("http:", "https:"),
    "no namespace": re.sub(' xmlns="[^"]*"', "", CLEAN),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace("UTF-8", "UTF-16").encode("utf-16"),
    "UTF-16 saved by Notepad": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without BOM": CLEAN.encode("utf-16-be"),
    "Latin-1": CLEAN.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
    "blank first line": "\n" + CLEAN,
    "floats": re.sub(r"(\d+),(\d+)", r"\1.0, \2.00", CLEAN),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_of_page_gives_the_same_line(bench, spelling):
    (found,) = bench.read(SPELLINGS[spelling]).lines
    assert (found.id, found.text, found.origin) == ("l1", "é <&>", Origin.IMPORTED)
    assert found.boundary == Box(20, 20, 380, 60).corners
    assert found.baseline == ((20, 50), (380, 50))
    assert not bench.messages


@pytest.mark.parametrize("version", [2, 3, 4])
@pytest.mark.parametrize(("unit", "scale"), [("pixel", 1), ("mm10", 0.85), ("inch1200", 4)])
def test_alto_in_every_unit(bench, version, unit, scale):
    page = bench.read(alto_xml(version, unit, scale))
    (found,) = page.lines
    assert (page.regions[0].type, found.text) == ("MainZone", "in principio")
    assert found.baseline == ((20, 50), (380, 50))
    assert [(word.text, word.box.x0) for word in found.words] == [("in", 20), ("principio", 100)]
    assert not bench.messages


def test_an_alto_string_that_is_a_whole_line_is_no_word(bench):
    xml = re.sub(r"<String ID=\"w1.*<SP/>", "", alto_xml()).replace("principio", "in principio")
    (found,) = bench.read(xml).lines
    assert (found.text, found.words) == ("in principio", ())


@pytest.mark.parametrize(
    "text", ["\ufb05 \ua751 \ue8b3", "q\u0304 e\u0301 é", "𐌰𐌱 𝔄", "שלום עולם Liber.", " a  b "]
)
def test_text_is_stored_as_typed(bench, text):
    (found,) = bench.read(page_xml(region(line(text=text)))).lines
    assert found.text == text
    assert found.right_to_left == text.startswith("ש")


def test_reading_order_tables_and_preferred_readings(bench):
    page = bench.read(RICH_PAGE)
    assert [(r.id, r.kind, r.parent) for r in page.regions] == [
        ("main", "TextRegion", ""),
        ("table", "TableRegion", ""),
        ("cell", "TextRegion", "table"),
        ("picture", "ImageRegion", ""),
    ]
    assert bench.texts("f1") == ["et dns", "dixit", "xii"]
    assert (page.regions[0].type, page.regions[0].lines[0].note) == ("MainZone", "faded")


def test_transkribus_order_and_status(bench):
    lines = [line(name, name).replace(">", f' custom="readingOrder {{index:{index};}}">', 1)
             for name, index in (("b", 10), ("a", 2))]  # fmt: skip
    metadata = '<TranskribusMetadata status="GT"/></Metadata>'
    page = bench.read(page_xml(region("".join(lines))).replace("</Metadata>", metadata))
    assert (bench.texts("f1"), page.status) == (["a", "b"], Status.DONE)


def test_odd_ids_and_geometry_are_kept_and_export_validly(bench):
    lines = [
        line("1", "negative", "-5,-5.5 380,20 380,60 20,60"),
        line("1", "no outline", outline=""),
        line("r1", "no baseline", baseline=""),
        line("", "a point", "30,30", "30,30"),
    ]
    page = bench.read(page_xml(region("".join(lines)) + line("stray", "outside any region")))
    assert len({element.id for element in page.elements}) == 7
    negative, boxed, *_ = page.lines
    assert negative.boundary[0] == (-5, -5.5)
    assert boxed.box.y0 < 50 < boxed.box.y1 and "without an outline" in bench.messages[0]
    assert export(bench.project, bench.out, "archive", Job()).lines == 5
    assert_valid_page(bench.out / "f1.xml")


def test_layout_for_another_size_is_scaled_with_a_notice(bench):
    page = bench.read(RICH_PAGE.replace('"400" imageHeight="300"', '"800" imageHeight="600"'))
    word = next(page.words)
    assert word.box == Box(10, 10, 45, 27.5)
    assert page.ruling[0].boundary == ((0, 25), (200, 25))
    assert "scaled" in bench.messages[0]
    export(bench.project, bench.out, "archive", Job())
    assert 'points="10,10 25,10 25,28 10,28"' in (bench.out / "f1.xml").read_text()


ENTITY = '<!DOCTYPE PcGts [<!ENTITY e SYSTEM "other.txt">]>\n<PcGts'


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        (CLEAN[:-60], "broken at line 6"),
        ("", "broken at line 1"),
        (CLEAN.encode("latin-1"), "line 6: its text is not in UTF-8"),
        (page_xml(size=(300, 400)), "300 x 400, but its image is 400 x 300"),
        (page_xml(region(line(outline="1,2 three,4"))), "line 6: Coords has points"),
        (page_xml(region(line(text="&e;"))).replace("<PcGts", ENTITY), "entities"),
        (page_xml("<a>" * 150 + "</a>" * 150), "more than 100 deep"),
        (page_xml("<a>" * 5000 + "</a>" * 5000), "more than 100 deep"),
        (alto_xml(unit="cubit"), "cubit"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_page_with_unusable_xml_is_named_and_not_added(bench, xml, cause):
    assert bench.take({"f1.png": 0, "f1.xml": xml, "f2.png": 1}) == ["f2"]
    (problem,) = bench.job.problems
    assert "f1.xml" in problem and cause in problem
    assert bench.take({"f1.xml": CLEAN}) == ["f1"]
    assert bench.texts("f1") == ["é <&>"]


def test_xml_past_the_size_limit_is_refused(bench, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT_BYTES", 100)
    with pytest.raises(InputError, match=r"f1\.xml is larger than the limit"):
        bench.read(CLEAN)


def test_words_that_ocrd_lists_from_the_left_are_put_in_reading_order(bench):
    words = "".join(
        f'<Word id="w{x}"><Coords points="{x},20 {x + 9},60"/>'
        f"<TextEquiv><Unicode>{text}</Unicode></TextEquiv></Word>"
        for x, text in ((20, "ב"), (200, "א"))
    )
    page = bench.read(page_xml(region(line(text="א ב", more=words))))
    assert [word.id for word in page.words] == ["w200", "w20"]


@pytest.mark.parametrize("seed", [*range(80), 1172, 9421])
def test_damaged_files_give_a_valid_result_or_a_clear_error(tmp_path, seed):
    try_case(seed, tmp_path)
