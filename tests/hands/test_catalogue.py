from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from ms_workbench.errors import InputError
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.formats.page import grammar
from ms_workbench.formats.page.archive import write_archive
from ms_workbench.formats.tables.catalogue import read_catalogue, rows_of
from ms_workbench.formats.tables.spreadsheet import write_table
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field, Value, with_values, years_of
from ms_workbench.services.catalogue.listing import Filter, in_order, listed
from ms_workbench.services.catalogue.values import catalogue_of, enter, import_table, set_value
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.storage.project import Project
from tests.pages import add_page, three_lines


@pytest.fixture
def project(tmp_path):
    with Project(tmp_path / "project", create=True) as made:
        for name in ("001", "f2r"):
            add_page(made, three_lines(name))
        yield made


@pytest.mark.parametrize(
    ("date", "years"),
    [
        ("1459", (1459, 1459)),
        ("1330-40", (1330, 1340)),
        ("950–1025", (950, 1025)),
        ("c. 1200", (1190, 1210)),
        ("1401-03-02", (1401, 1401)),
        ("2.3.1459", (1459, 1459)),
        ("14th century", (1300, 1399)),
        ("12th-13th c.", (1100, 1299)),
        ("late 15th-century", (1475, 1499)),
        ("s. XII ex.", (1175, 1199)),
        ("saec. xiv²", (1350, 1399)),
        ("s. ix/x", (800, 999)),
        ("s. xv 3/4", (1450, 1474)),
        ("unknown", None),
        ("9999", None),
    ],
)
def test_dates_are_read_as_cataloguers_write_them(date, years):
    assert years_of(date) == years


def test_many_pages_change_in_one_step_without_being_loaded(project, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Project, "page", None)
        set_value(project, ["001", "f2r"], Field.HAND, " A ")
        assert set(catalogue_of(project).values()) == {(Value(Field.HAND, "A"),)}
    assert project.page("f2r").catalogue == (Value(Field.HAND, "A"),)
    project.undo()
    assert catalogue_of(project) == {"001": (), "f2r": ()}


def test_a_prediction_never_displaces_what_is_confirmed(project):
    set_value(project, ["001"], Field.HAND, "A")
    guess = Value(Field.HAND, "B", predicted=True)
    enter(project, "Predict", {"001": [guess], "f2r": [guess]})
    assert catalogue_of(project) == {"001": (Value(Field.HAND, "A"),), "f2r": (guess,)}


def through_page_xml(entry, folder):
    content = write_archive(replace(three_lines(), catalogue=entry), "p.png")
    grammar.schema().assertValid(etree.fromstring(content))
    (folder / "p.xml").write_bytes(content)
    return content, read_layout(read_xml(folder / "p.xml"), "p").page.catalogue


def test_page_xml_has_confirmed_values_and_no_predictions(tmp_path):
    known = Value(Field.SCRIPT, "Greek"), Value(Field.LANGUAGE, "Latin")
    content, back = through_page_xml((*known, Value(Field.DATE, "1234", True)), tmp_path)
    assert back == known and b"1234" not in content
    assert b'primaryScript="Grek - Greek"' in content and b'primaryLanguage="Latin"' in content


texts = st.text(st.sampled_from("aé;,\"'\n\t=<& α"), max_size=8).filter(lambda t: "'=" not in t)
entries = st.lists(st.builds(Value, st.sampled_from(Field), texts, st.booleans())).map(
    lambda values: with_values((), values)
)


@given(entries)
def test_any_text_comes_back_from_page_xml_and_from_csv(tmp_path_factory, entry):
    folder = tmp_path_factory.mktemp("out")
    assert through_page_xml(entry, folder)[1] == tuple(v for v in entry if not v.predicted)
    write_table(folder / "c.csv", rows_of({"p": entry}, predictions=True))
    assert read_catalogue(folder / "c.csv").rows == ([("p", list(entry))] if entry else [])


@pytest.mark.parametrize(
    ("encoding", "separator", "above"),
    [
        ("utf-8-sig", ",", ""),
        ("cp1252", ";", "Hands, scripts, dates;;;\r\n;;;\r\n"),
        ("utf-16", "\t", "Catalogue\r\n"),
        ("utf-16-le", ";", "sep=;\r\n"),
    ],
)
def test_csv_is_read_as_spreadsheets_save_it(project, tmp_path, encoding, separator, above):
    rows = 'File name|Scribe|Notes|Ink\r\n1|René|"a, b; c\r\nd"|\r\nF2R.JPG|B\r\nlost|C||\r\n|||'
    (tmp_path / "c.csv").write_bytes((above + rows.replace("|", separator)).encode(encoding))
    said = []
    import_table(project, tmp_path / "c.csv", Job(on_message=said.append))
    assert catalogue_of(project) == {
        "001": (Value(Field.HAND, "René"), Value(Field.NOTES, "a, b; c\nd")),
        "f2r": (Value(Field.HAND, "B"),),
    }
    assert "'lost'" in said[0] and "Ink" in said[-1]
    assert any("René" in message for message in said) == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "needs a column"),
        (b"hand,date\nA,1200", "needs a column"),
        (b"PK\3\4\0\0\0", "save it as CSV"),
        (b'page,hand\n001,"A\nf2r,B', "quotation mark"),
        (b"page,hand\nx,A", "names no page"),
        (b"\xff\xfep\0a", "cut short"),
    ],
)
def test_an_unusable_table_is_named_with_the_cause(project, tmp_path, content, cause):
    (tmp_path / "c.csv").write_bytes(content)
    with pytest.raises(InputError, match=f"c.csv.*{cause}"):
        import_table(project, tmp_path / "c.csv", Job())


@pytest.mark.parametrize(
    ("field", "text", "found"),
    [
        (None, "F2", ["f2r"]),
        (None, "xiv", ["001"]),
        (Field.HAND, "a", ["001", "f2r"]),
        (Field.HAND, '"a"', ["f2r"]),
        (Field.HAND, "“ab”", ["001"]),
        (Field.HAND, "%", []),
        (Field.DATE, "1350-1420", ["001"]),
        (Field.DATE, "1420", []),
        (Field.DATE, '""', ["f2r"]),
        (Field.NOTES, "e\u0301", ["f2r"]),
    ],
)
def test_filters_match_parts_whole_values_and_years(project, field, text, found):
    first = Value(Field.HAND, "Ab"), Value(Field.DATE, "s. xiv")
    enter(
        project, "Enter", {"001": first, "f2r": [Value(Field.HAND, "A"), Value(Field.NOTES, "É")]}
    )
    assert listed(project, [Filter(field, text)]) == found


def test_dates_sort_by_their_years_and_empty_cells_come_last(project):
    add_page(project, three_lines("f10r"))
    set_value(project, ["f2r"], Field.DATE, "1200")
    set_value(project, ["f10r"], Field.DATE, "s. ix")
    assert in_order(project, ["001", "f2r", "f10r"], Field.DATE) == ["f10r", "f2r", "001"]
    assert in_order(project, ["001", "f10r", "f2r"], Field.DATE, True) == ["f2r", "f10r", "001"]
    assert in_order(project, ["f10r", "f2r"], None) == ["f2r", "f10r"]


def test_xml_that_comes_later_leaves_the_catalogue(project, tmp_path):
    set_value(project, ["f2r"], Field.HAND, "A")
    later = replace(three_lines("f2r"), catalogue=(Value(Field.FOLIO, "2r"),))
    (tmp_path / "scans" / "f2r.xml").write_bytes(write_archive(later, "f2r.png"))
    import_sources(project, [tmp_path / "scans"], Job())
    assert [value.text for value in project.page("f2r").catalogue] == ["2r", "A"]
