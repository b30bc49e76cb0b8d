"""A scan is known by its content: when it is moved, replaced, or shares its name with another."""

import shutil
import unicodedata
from dataclasses import replace

import PIL.Image
import pytest

from ms_workbench.errors import ChangedScanError
from ms_workbench.jobs.job import Job
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Query, SavedSearch, Spot
from ms_workbench.services.catalogue.values import catalogue_of, import_table
from ms_workbench.services.importing.relinking import relink
from ms_workbench.services.importing.rescans import check_scans
from ms_workbench.storage import scans
from ms_workbench.storage.caches import PageCache
from tests.formats.specimens import RICH_PAGE, Bench, line, page_xml, pixels, put, region


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    yield bench
    bench.project.close()


def volumes(*numbers):
    files = {f"vol{n}/0001.png": n for n in numbers}
    return files | {f"vol{n}/0001.xml": page_xml(region(line(text=f"text {n}"))) for n in numbers}


def shown(bench):
    """Each page's text, and the folder of its scan."""
    return {bench.texts(n)[0]: scan.path.parent.name for n, scan in bench.project.scans().items()}


def test_another_volume_does_not_take_the_place_of_one_that_is_away(bench, tmp_path):
    bench.take(volumes(1))
    (bench.scans / "vol1").rename(tmp_path / "away")
    assert bench.take(volumes(2)) == ["vol2_0001"]
    assert relink(bench.project, bench.scans, job := Job()) == [] and "0001.png" in job.problems[0]
    assert relink(bench.project, tmp_path, Job()) == ["0001"]
    assert shown(bench) == {"text 1": "away", "text 2": "vol2"}


def test_volumes_that_swap_their_folders_are_refused_until_they_are_found(bench):
    bench.take(volumes(1)), bench.take(volumes(2))
    for old, new in (("vol1", "x"), ("vol2", "vol1"), ("x", "vol2")):
        (bench.scans / old).rename(bench.scans / new)
    with pytest.raises(ChangedScanError, match="another picture"):
        bench.project.scan("0001").read()
    assert bench.take() == [] and shown(bench) == {"text 1": "vol2", "text 2": "vol1"}


def test_another_volume_in_the_same_folder_gives_the_page_neither_scan_nor_text(bench):
    bench.take(volumes(1))
    bench.take({name.replace("vol2", "vol1"): content for name, content in volumes(2).items()})
    assert bench.texts("0001") == ["text 1"] and "another picture" in bench.messages[0]


def test_a_renamed_and_a_converted_scan_are_found(bench):
    bench.take({"a.png": 1, "b.png": 2})
    (bench.scans / "a.png").rename(bench.scans / "f1r.png")
    (bench.scans / "b.png").unlink()
    put(bench.scans, {"jpeg/b.jpg": 2, "other/b.jpg": 3})
    assert relink(bench.project, bench.scans, Job()) == ["a", "b"]
    assert bench.project.scan("b").path == bench.scans / "jpeg" / "b.jpg"


def test_a_retouched_scan_is_used_and_named_once(bench):
    bench.take({"f1.png": 0})
    before = bench.project.scan("f1")
    key, _ = before.key, before.read()
    PIL.Image.fromarray(pixels(0) // 2 + 60).save(before.path)
    assert before.key != key and before.read().max() == 187
    assert [check_scans(bench.project, Job()).retouched for _ in range(2)] == [["f1"], []]


def test_a_rescan_is_named_by_commands_and_adopted_in_one_step(bench, command, tmp_path):
    project, before = bench.project, bench.read(RICH_PAGE)
    search = SavedSearch(query=Query(example=Spot("f1", Box(20, 20, 90, 55))))
    project.edit("Search", searches={search.id: search})
    PIL.Image.fromarray(pixels(0, (800, 600))).save(bench.scans / "f1.png")
    for words in (["import", bench.scans], ["catalogue"], ["measure"], ["suggest"], ["scans"]):
        _, out, errors = command(words[0], project.folder, *words[1:])
        assert (out + errors).count("from 400 x 300 to 800 x 600") == 1, words
    assert command("scans", project.folder, "--adopt")[:2] == (
        0,
        "Scans missing: 0. Changed: 0. Adopted: 1.\n",
    )
    page = project.page("f1")
    assert next(page.words).box == project.searches()[0].query.example.box == Box(40, 40, 180, 110)
    assert project.scan("f1").read().shape == (page.height, page.width) == (600, 800)
    assert '"2,2 798,2 798,598 2,598"' in page.carried
    project.undo()
    assert (project.page("f1"), project.searches()) == (before, [search])
    assert len(check_scans(project, Job()).changed) == 1


def test_a_scan_is_decoded_once_and_its_key_outlasts_a_move(bench, monkeypatch, tmp_path):
    bench.take({"f1.png": 0})
    decoded, read = [], scans.read_image
    monkeypatch.setattr(scans, "read_image", lambda *place: decoded.append(place) or read(*place))
    scan = bench.project.scan("f1")
    for image in (scan.read(), scan.writing(), bench.project.scan("f1").grey_writing()):
        assert not image.flags.writeable
    assert len(decoded) == 1
    assert replace(scan, path=shutil.copy(scan.path, tmp_path / "copy.png")).key == scan.key


def test_the_page_cache_forgets_what_is_stale_or_damaged(tmp_path):
    cache = PageCache(tmp_path / "kind")
    assert cache.put("page", {"a": [1, 2]}, "one") and cache.get("page", "one")["a"].sum() == 3
    assert cache.get("page", "two") is cache.get("Page", "one") is None
    next(cache.folder.iterdir()).write_bytes(b"PK")
    assert cache.get("page", "one") is None
    assert not PageCache(next(cache.folder.iterdir())).put("page", {})


def test_a_name_from_a_mac_can_be_typed(bench, command, tmp_path):
    stored = unicodedata.normalize("NFD", "é1")
    bench.take({f"{stored}.png": 0, f"{stored}.xml": page_xml()})
    assert bench.project.page("é1").name == stored
    assert command("export", bench.project.folder, tmp_path / "out", "--pages", "é1")[0] == 0


@pytest.mark.parametrize(
    ("table", "values", "problem"),
    [
        ("file,hand\nvol1/0001.png,A\nC:\\vol2\\0001.tif,B", {"0001": "A", "vol2_0001": "B"}, ""),
        ("page,hand\n1,A\nvol2_0001.png,B", {"0001": "A", "vol2_0001": "B"}, ""),
        ("file,hand\n0001.png,A\nMs,B", {"Ms": "B"}, "several pages"),
        ("page,hand\nMs.13,A\nvol3/0001.png,B\n0001,C", {"0001": "C"}, "left out: 2"),
        ("page,hand,date\nMs,Paris, BnF,1300\n0001,A,", {"0001": "A"}, "more cells"),
        ("page,hand,date\nMs,Paris, BnF,\n0001,A,", {"0001": "A"}, "more cells"),
        ("page,hand\nMs,B,\n0001,A,", {"0001": "A", "Ms": "B"}, ""),
    ],
)
def test_a_catalogue_row_lands_on_its_page_or_is_named(bench, tmp_path, table, values, problem):
    bench.take({"vol1/0001.png": 1, "Ms.png": 0}), bench.take({"vol2/0001.png": 2})
    import_table(bench.project, put(tmp_path, {"t.csv": table}) / "t.csv", job := Job())
    assert {name: e[0].text for name, e in catalogue_of(bench.project).items() if e} == values
    assert [problem in said for said in job.problems] == [True] * bool(problem)
