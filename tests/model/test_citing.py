from dataclasses import replace
from itertools import islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.errors import InputError
from ms_workbench.model.catalogue import Field, Value
from ms_workbench.model.citing.citation import Citation
from ms_workbench.model.citing.columns import ColumnLayout, Location, Zone
from ms_workbench.model.citing.foliation import Folio
from ms_workbench.model.document import Document, PagePosition
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Page, Region
from ms_workbench.model.query import Spot
from ms_workbench.services.catalogue.values import set_value
from ms_workbench.services.citing import cite, cite_line, find_place, region_url
from ms_workbench.storage.project import Project, Scan


def line(name, left, right, y):
    return Line(
        id=name, boundary=Box(left, y - 30, right, y + 10).corners, baseline=((left, y), (right, y))
    )


def block(*lines):
    return Region(boundary=Box.around(p for x in lines for p in x.boundary).corners, lines=lines)


def two_columns(name="p"):
    """Untyped and out of order. Column b is two regions, and its line 3 is two pieces."""
    a = [line(f"a{n}", 200, 600, 160 + 40 * n) for n in range(1, 13)]
    b = [line(f"b{n}", 660, 1060, 160 + 40 * n) for n in range(1, 13)]
    b[2:3] = line("b3", 660, 900, 280), line("b3 end", 960, 1060, 282)
    others = (
        line("title", 300, 500, 80),
        line("catchword", 900, 1060, 780),
        line("above", 300, 380, 340),
        *(line(f"gloss{n}", 20, 170, 400 + 25 * n) for n in range(4)),
    )
    regions = block(*b[6:]), block(*a), block(*b[:6]), *map(block, others)
    return Page(name=name, width=1200, height=900, regions=regions)


def test_lines_count_down_each_column_whatever_the_regions():
    layout = ColumnLayout(two_columns())
    assert layout.line_counts == [12, 12]
    for column, letter in enumerate("ab", 1):
        for number in range(1, 13):
            assert layout.of_line(f"{letter}{number}") == (Zone.TEXT, column, number, 0)
    assert layout.lines_at(2, 3) == ["b3", "b3 end"]
    assert ColumnLayout(two_columns(), right_to_left=True).of_line("b1").column == 1


@pytest.mark.parametrize(
    ("box", "cited"),
    [
        ((700, 220, 712, 240), "f. 91rb, l. 2"),
        ((220, 210, 580, 370), "f. 91ra, ll. 2–5"),
        ((310, 322, 360, 342), "f. 91ra, above l. 5"),
        ((30, 380, 100, 402), "f. 91ra, in the margin at l. 6"),
        ((1100, 260, 1150, 285), "f. 91rb, in the margin at l. 3"),
        ((310, 55, 400, 85), "f. 91r, upper margin"),
        ((910, 755, 1000, 785), "f. 91r, lower margin"),
        ((0, 0, 1200, 900), "f. 91r"),
    ],
)
def test_any_box_is_cited(box, cited):
    location = ColumnLayout(two_columns()).of_box(Box(*box))
    assert str(Citation("BnF NAL 775", "091r", location)) == f"BnF NAL 775, {cited}"


def test_types_decide_where_a_person_gave_them():
    page = two_columns()
    regions = (replace(page.regions[0], type="MarginTextZone"), *page.regions[1:])
    assert ColumnLayout(replace(page, regions=regions)).line_counts == [12, 5]


@given(st.lists(st.tuples(*[st.integers(0, 60)] * 4), max_size=12))
def test_no_layout_is_too_odd_to_cite(baselines):
    lines = [
        Line(boundary=((a, b), (c, d)), baseline=((a, b), (c, d))[: 2 * (a % 5 > 0)])
        for a, b, c, d in baselines
    ]
    layout = ColumnLayout(Page(name="p", width=60, height=60, regions=tuple(map(block, lines))))
    for one in lines:
        for location in layout.of_line(one.id), layout.of_box(one.box):
            assert not location.line or layout.lines_at(location.column or 1, location.line)


@pytest.mark.parametrize(
    ("first", "run"),
    [
        ("f. 91v", "91v|92r|92v"),
        ("12bis r", "12bis r|12bis v|13r"),
        ("fol. 7", "7r|7v|8r"),
        ("p. 9", "9|10|11"),
        ("i r", "i r|i v|ii r"),
        ("IIIv", "IIIv|IVr|IVv"),
    ],
)
def test_numbers_count_on(first, run):
    assert "|".join(map(str, islice(Folio.parse(first).onward(), 3))) == run


@given(
    st.builds(
        Folio,
        st.integers(1, 99),
        st.sampled_from(["r", "v"]),
        st.integers(0, 3),
        st.sampled_from(["", "i", "I"]),
    )
)
def test_a_folio_is_read_as_it_is_written(folio):
    assert Folio.parse(str(folio)) == Folio.parse(folio.cited) == folio


@pytest.fixture
def library(tmp_path):
    with Project(tmp_path, create=True) as project:
        for name, shelfmark in ("one", "BnF NAL 775"), ("two", "BnF lat. 16085"):
            catalogue = (Value(Field.SHELFMARK, shelfmark),)
            document = Document(id=name, name=name, catalogue=catalogue)
            project.edit("Add", documents={name: document})
            service = "https://iiif.example/p/0,0,1200,900/max/0/default.jpg"
            scan = Scan(tmp_path / name, width=1200, height=900, service=service)
            project.add_page(two_columns(name), scan, PagePosition(name))
            set_value(project, [name], Field.FOLIO, "91r")
        yield project


def test_a_citation_leads_back_to_its_line(library):
    citation = cite_line(library, "two", "b7")
    assert str(citation) == "BnF lat. 16085, f. 91rb, l. 7"
    assert cite(library, Spot("two", Box(700, 420, 760, 445))) == citation
    for typed in str(citation), "lat 16085 91rb 7", "two, col. b, l. 7":
        assert find_place(library, typed, near="one") == ("two", ("b7",))
    assert find_place(library, "91rb 7", near="one") == ("one", ("b7",))
    assert find_place(library, "91", near="two") == ("two", ())
    assert find_place(library, "dominus") is find_place(library, "92r") is None
    with pytest.raises(InputError, match="91rb ends with line 12"):
        find_place(library, "91rb 42")


def test_a_page_without_a_folio_is_cited_by_name():
    citation = Citation("", "12", Location(Zone.TEXT, 2, 4), is_foliated=False)
    assert str(citation) == "12, col. b, l. 4"
    assert str(citation._replace(is_foliated=True)) == "p. 12b, l. 4"


def test_a_box_has_its_address_at_the_library(library):
    spot = Spot("one", Box(120, 90, 240, 180))
    assert region_url(library, spot) == "https://iiif.example/p/120,90,120,90/max/0/default.jpg"
    library.relink({"one": replace(library.scan("one"), width=600, height=450)})
    assert "/pct:20,20,20,20/max/" in region_url(library, spot)
