from dataclasses import replace

import pytest

from ms_workbench.errors import InputError
from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.formats.page import extras
from ms_workbench.formats.page.archive import write_archive
from ms_workbench.model.edits.cutting import cut_words
from ms_workbench.model.edits.joining import join
from ms_workbench.model.edits.production import set_production
from ms_workbench.model.page import Origin, Production
from ms_workbench.model.tree import put
from ms_workbench.storage.records import load_page, page_changes
from tests.pages import three_lines


def classed(production):
    page = three_lines()
    word = replace(next(page.words), production=production, origin=Origin.AUTOMATIC)
    return put(page, word)


@pytest.fixture
def read(tmp_path):
    def read_bytes(xml):
        (tmp_path / "p.xml").write_bytes(xml)
        return read_layout(read_xml(tmp_path / "p.xml"), "p").page

    return read_bytes


def test_a_finer_kind_set_by_another_editor_lasts_until_the_class_changes(read):
    xml = write_archive(classed(Production.HANDWRITTEN), "p.png")
    page = read(xml.replace(b'"handwritten-cursive"', b'"typewritten"'))
    word = next(page.words)
    assert (word.production, word.origin) == (Production.PRINTED, Origin.IMPORTED)
    assert b'production="typewritten"' in write_archive(page, "p.png")
    corrected = write_archive(set_production(page, [word.id], Production.NOISE), "p.png")
    assert b"typewritten" not in corrected and b'production="other"' in corrected


def test_another_tools_other_is_not_noise(read):
    xml = write_archive(classed(Production.PRINTED), "p.png").replace(b'"printed"', b'"other"')
    assert next(read(xml).words).production is Production.UNKNOWN


@pytest.mark.parametrize("scores", [[1], {"void": 1}, {"void": "x", "lined": 0, "checked": 0}])
def test_a_damaged_ruling_class_is_reported(read, monkeypatch, scores):
    record = {"class": "void", "origin": "person", "scores": scores}
    monkeypatch.setattr(extras, "ruling_class_record", lambda found: record)
    with pytest.raises(InputError, match="ruling-class is damaged"):
        read(write_archive(replace(three_lines(), ruling_class=True), "p.png"))


def test_the_class_is_stored_only_where_it_is_known():
    page = classed(Production.NOISE)
    records = page_changes(None, page)
    assert "".join(records.values()).count("production") == 1 and "ruling_class" not in records
    loaded = load_page(page.id, records)
    assert loaded == page and next(loaded.words).production is Production.NOISE


def test_cutting_keeps_the_class_and_writing_outweighs_noise_in_a_join():
    page = classed(Production.PRINTED)
    x, y = next(page.words).box.centre
    page = cut_words(page, ((x, y - 25), (x, y + 25)))
    first, second, *_ = page.words
    assert first.production is second.production is Production.PRINTED
    joined = join(set_production(page, [first.id], Production.NOISE), [first.id, second.id])
    assert next(joined.words).production is Production.PRINTED


def test_noise_is_not_searchable_until_it_is_transcribed():
    page = classed(Production.NOISE)
    word = replace(next(page.words), text="")
    assert word.id not in {w.id for w in put(page, word).searchable_words}
    assert word.id in {w.id for w in put(page, replace(word, text="et")).searchable_words}
