from dataclasses import replace

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from lxml import etree

from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.formats.page.archive import review, write_archive
from ms_workbench.model.geometry import Box, polygon
from ms_workbench.model.page import (
    Line,
    Origin,
    Page,
    Paper,
    Production,
    ProfileBox,
    Region,
    RulingClass,
    RulingLine,
    Status,
    Word,
)
from ms_workbench.model.readings import Reading, ReadingSource
from tests.formats.schema import assert_valid_page
from tests.formats.specimens import RICH_PAGE, alto_xml, page_xml, region

TEXT = st.text(st.characters() | st.sampled_from("\0\x0b\r\n\ud800{};:\\<& א"), max_size=6)
POINT = st.tuples(st.integers(0, 500), st.integers(0, 500))
POINTS = st.lists(POINT, min_size=1, max_size=4, unique=True).map(tuple)


def several(kind, **fields):
    common = {"boundary": POINTS, "origin": st.sampled_from(Origin), "note": TEXT}
    tags = st.lists(TEXT, max_size=2).map(tuple)
    return st.lists(st.builds(kind, tags=tags, **common, **fields), max_size=2).map(tuple)


LINES = several(
    Line,
    baseline=st.just(()) | POINTS,
    words=several(Word, text=TEXT, production=st.sampled_from(Production)),
    text=TEXT.filter(bool),
    type=TEXT,
    right_to_left=st.booleans(),
)
PAGES = st.builds(
    Page,
    name=st.just("f1"),
    width=st.just(400),
    height=st.just(300),
    regions=several(Region, lines=LINES, type=TEXT | st.just("heading")),
    profile_boxes=several(ProfileBox),
    ruling=several(RulingLine, virtual=st.booleans()),
    ruling_class=st.none()
    | st.builds(
        RulingClass,
        scores=st.just(()) | st.tuples(*[st.floats(0, 1)] * 3),
        paper=st.sampled_from(Paper),
        origin=st.sampled_from(Origin),
    ),
    skew=st.floats(-20, 20),
    dpi=st.sampled_from([0.0, 300.0]),
    status=st.sampled_from(Status),
    analysed=st.booleans(),
)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "archive.xml"


def written(page, file):
    file.write_bytes(write_archive(page, "f1.png"))
    assert_valid_page(file)
    return read_xml(file).root


def read_back(file):
    return read_layout(read_xml(file), "f1").page


def each(page, change):
    """The page with `change` applied to every region, line and word. None deletes one."""

    def visit(element):
        for name in ("regions", "lines", "words"):
            if isinstance(parts := getattr(element, name, None), tuple):
                element = replace(element, **{name: tuple(filter(None, map(visit, parts)))})
        return element if isinstance(element, Page) else change(element)

    return visit(page)


def changed(page, name, **fields):
    return each(page, lambda e: replace(e, **fields) if e.id == name else e)


def bare(page):
    return replace(each(page, lambda element: replace(element, carried="")), carried="")


def kept(root):
    return {node.get("name"): node.get("value") for node in root.iter("UserAttribute")}


@settings(suppress_health_check=list(HealthCheck))
@given(PAGES)
def test_any_page_is_valid_and_comes_back(file, page):
    written(page, file)
    assert bare(read_back(file)) == page


def test_markup_that_we_do_not_edit_survives_two_round_trips(bench, file):
    page = bench.read(RICH_PAGE)
    written(page, file)
    assert bare(read_back(file)) == bare(page)
    root = written(read_back(file), file)
    for path in (
        "Metadata[Creator='a scribe']",
        "Page/Border/Coords",
        ".//OrderedGroup[@caption='by hand']/OrderedGroupIndexed[@id='article']",
        ".//Relation/TargetRegionRef[@regionRef='picture']",
        ".//TableRegion[@rows='1']/TextRegion/Roles/TableCellRole[@columnIndex='2']",
        ".//TextRegion[@primaryLanguage='Latin'][@type='paragraph']/Coords[@conf='0.5']",
        ".//TextRegion/TextEquiv[Unicode='et dns\ndixit']",
        ".//TextLine/TextEquiv[@conf='0.1'][Unicode='et dus']",
        ".//Word/Glyph/TextEquiv[Unicode='e']",
        ".//Word/TextStyle[@bold='true']",
    ):
        assert len(root.findall(path)) == 1, path
    assert "abbrev {offset:3; length:3; expansion:dominus;}" in root.find(".//TextLine").get(
        "custom"
    )
    assert kept(root)["kept:@shelf"] == "A 12"
    assert kept(root)["kept:CornerPts"] == "<CornerPts>0 1 2 3</CornerPts>"


def test_what_only_alto_can_say_is_kept(bench, file):
    root = written(bench.read(alto_xml()), file)
    assert root.find(".//Word/TextEquiv").get("conf") == "0.8"
    assert kept(root)["kept:alto/String/@STYLE"] == "bold"


def test_a_correction_replaces_every_reading_that_it_makes_false(bench, file):
    root = written(changed(bench.read(RICH_PAGE), "l1", text="sed et dns"), file)
    line = root.find(".//TextLine[@id='l1']")
    assert [node.text for node in line.iterfind("TextEquiv/Unicode")] == ["sed et dns"]
    assert "abbrev {offset:7; length:3;" in line.get("custom")
    assert line.getparent().findtext("TextEquiv/Unicode") == "sed et dns\ndixit"


def test_a_tag_on_text_that_was_rewritten_is_set_aside(bench, file):
    root = written(changed(bench.read(RICH_PAGE), "l1", text="et rex"), file)
    assert "abbrev" not in root.find(".//TextLine[@id='l1']").get("custom")
    assert "expansion:dominus" in kept(root)["kept:earlier/custom"]


def test_text_that_only_a_region_has_outlives_analysis(bench, file):
    page = bench.read(page_xml(region("<TextEquiv><Unicode>whole text</Unicode></TextEquiv>")))
    found = Line(boundary=((20, 20), (90, 40)))
    root = written(changed(page, "r1", lines=(found,)), file)
    assert root.findtext(".//TextRegion/TextEquiv/Unicode") == "whole text"
    root = written(changed(page, "r1", lines=(replace(found, text="whole"),)), file)
    assert root.findtext(".//TextRegion/TextEquiv/Unicode") == "whole"
    assert "whole text" in kept(root)["kept:earlier/TextEquiv"]


def test_glyphs_move_with_their_word_and_do_not_outlive_its_shape(bench, file):
    page = bench.read(RICH_PAGE)
    moved = tuple((x + 5, y + 1) for x, y in next(page.words).boundary)
    root = written(changed(page, "w1", boundary=moved), file)
    assert root.find(".//Glyph/Coords").get("points") == "25,21 55,21 55,56 25,56"
    assert (
        written(changed(page, "w1", boundary=((60, 20), (90, 55))), file).find(".//Glyph") is None
    )


@pytest.mark.parametrize("gone", ["main", "table", "cell", "picture"])
def test_deleting_a_region_leaves_no_reference_to_it(bench, file, gone):
    page = each(bench.read(RICH_PAGE), lambda element: None if element.id == gone else element)
    root = written(page, file)
    assert (root.find(".//Relation") is None) == (gone in ("main", "picture"))
    assert [r.id for r in read_back(file).regions] == [r.id for r in page.regions]


def test_a_manual_order_replaces_the_imported_one(bench, file):
    main, table, cell, picture = (page := bench.read(RICH_PAGE)).regions
    written(
        replace(page, regions=(cell, picture, replace(main, lines=main.lines[::-1]), table)), file
    )
    assert [r.id for r in read_back(file).regions] == ["cell", "picture", "main", "table"]
    assert [line.text for line in read_back(file).lines] == ["xii", "dixit", "et dns"]


def test_impossible_nesting_still_gives_a_valid_file(bench, file):
    page = changed(bench.read(RICH_PAGE), "table", parent="cell")
    page = changed(page, "picture", lines=(Line(boundary=((-9, -9), (900, 900)), text="caption"),))
    written(page, file)
    assert [line.text for line in read_back(file).lines] == ["et dns", "dixit", "xii", "caption"]


def test_a_suggestion_never_leaves(bench, file):
    written(
        changed(
            bench.read(RICH_PAGE),
            "w2",
            text="",
            readings=(Reading(ReadingSource.MODEL, "guesswork"),),
        ),
        file,
    )
    assert "guesswork" not in file.read_text()


def test_an_automatic_line_that_another_editor_moved_is_no_longer_automatic(file):
    lines = tuple(Line(boundary=((0, y), (90, y + 9))) for y in (0, 20))
    page = Page(name="f1", width=99, height=99, regions=(Region(boundary=((0, 0),), lines=lines),))
    root = written(page, file)
    root.find(".//TextLine/Coords").set("points", "0,0 95,9")
    file.write_bytes(etree.tostring(root))
    assert [line.origin for line in read_back(file).lines] == [Origin.IMPORTED, Origin.AUTOMATIC]


def test_automatic_outlines_are_made_sound_and_others_stay_as_drawn():
    triangle = ((10, 10), (60.4, 10), (10, 30))
    words = (Word(boundary=triangle), Word(boundary=triangle, origin=Origin.PERSON))
    line = Line(boundary=Box(10, 10, 40, 30).corners, words=words)
    page = Page(name="f1", width=99, height=99, regions=(Region(boundary=triangle, lines=(line,)),))
    page = review(page, Findings("f1"))
    automatic, drawn = page.words
    assert (len(automatic.boundary), drawn.boundary) == (4, triangle)
    assert polygon(page.regions[0].boundary).buffer(1.5).covers(polygon(automatic.boundary))


def test_other_tools_files_keep_every_line_and_are_valid(data, file):
    for source in sorted((data / "interop").glob("*.xml")):
        xml = read_xml(source)
        lines = len(xml.root.findall(".//TextLine"))
        page = read_layout(xml, "f1").page
        assert len(written(page, file).findall(".//TextLine")) == lines, source.name
        assert [x.text for x in read_back(file).lines] == [x.text for x in page.lines], source.name
