import errno
import json
import zipfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import PIL.Image
import pytest
from lxml import etree

from ms_workbench.errors import Cancelled, InputError, StoreError
from ms_workbench.formats.images.reading import read_image
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Status
from ms_workbench.services.exporting.checking import check_files, check_project
from ms_workbench.services.exporting.exporter import PROFILES, ExportOptions, export
from tests.formats.schema import assert_valid_page
from tests.formats.specimens import RICH_PAGE, Bench, line, page_xml, pixels, put, region

XML_PROFILES = ["archive", "kraken", "escriptorium", "transkribus", "alto"]


def run(bench, profile, **options):
    return export(bench.project, bench.out, profile, Job(), ExportOptions(**options))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def rows(path):
    return path.read_text(encoding="utf-8").splitlines()


def pages(count):
    return {f"f{n}.png": n for n in range(count)} | {f"f{n}.xml": RICH_PAGE for n in range(count)}


@pytest.mark.parametrize("profile", XML_PROFILES)
def test_a_manual_order_survives_and_the_files_pass_their_own_check(bench, tmp_path, profile):
    main, table, cell, picture = bench.read(RICH_PAGE).regions
    regions = (table, cell, replace(main, lines=main.lines[::-1]), picture)
    bench.project.edit("Reorder", {"f1": lambda page: replace(page, regions=regions)})
    assert run(bench, profile) == check_project(bench.project, profile, Job())
    assert check_files(bench.out, profile, Job()).findings == []
    again = Bench(tmp_path / "again")
    again.scans.mkdir()
    with again.project:
        again.take({"f1.png": 0} if profile == "archive" else {}, [again.scans, bench.out])
        assert again.texts("f1") == ["xii", "dixit", "et dns"]
        assert again.project.page("f1").regions[2].type == "MainZone"


def test_kraken_gets_flat_regions_one_reading_and_the_order_three_ways(bench):
    bench.read(RICH_PAGE)
    run(bench, "kraken")
    assert_valid_page(bench.out / "f1.xml")
    page = etree.parse(bench.out / "f1.xml").find("{*}Page")
    order = ["main", "table", "cell", "picture"]
    assert [node.get("id") for node in page[1:]] == order
    assert [node.get("regionRef") for node in page[0][0]] == order
    assert page[1].get("custom") == "readingOrder {index:0;} structure {type:MainZone;}"
    assert [len(node.findall("{*}TextEquiv")) for node in page.iter("{*}TextLine")] == [1, 1, 1]
    assert (bench.out / page.get("imageFilename")).read_bytes() == (
        bench.scans / "f1.png"
    ).read_bytes()


def test_transkribus_gets_page_2013_and_escriptorium_a_zip(bench):
    bench.read(RICH_PAGE)
    run(bench, "transkribus")
    assert "2013-07-15" in etree.parse(bench.out / "page" / "f1.xml").getroot().tag
    run(bench, "escriptorium")
    with zipfile.ZipFile(bench.out / "escriptorium.zip") as archive:
        assert archive.namelist() == ["f1.png", "f1.xml"]


def test_a_turned_scan_is_exported_upright_without_its_tag(bench):
    exif = PIL.Image.Exif()
    exif[274] = 6
    PIL.Image.fromarray(np.rot90(pixels())).save(
        put(bench.scans, {"f1.xml": page_xml()}) / "f1.jpg", exif=exif
    )
    bench.take()
    run(bench, "kraken")
    with PIL.Image.open(bench.out / "f1.png") as copy:
        assert not copy.getexif()
        assert np.array_equal(copy, read_image(bench.scans / "f1.jpg")) and copy.size == (400, 300)


def test_pylaia_gets_level_lines_and_tables(bench):
    image = np.full((300, 400), 220, np.uint8)
    for x in range(20, 380):
        image[40 + x // 6 : 44 + x // 6, x] = 0
    sloping = line("l1", "q̄ a", "20,20 380,80 380,120 20,60", "20,48 380,108")
    put(bench.scans, {"f 1.xml": page_xml(region(sloping + line("l2", text="")))})
    PIL.Image.fromarray(image).save(bench.scans / "f 1.png")
    bench.take()
    report = run(bench, "pylaia")
    assert (report.lines, [fault.element for fault in report.faults]) == (1, ["l2"])
    (name,) = rows(bench.out / "train_ids.txt")
    assert " " not in name
    assert rows(bench.out / "train.txt") == [f"{name} q \u0304 <space> a"]
    assert rows(bench.out / "train_text.txt") == [f"{name} q̄ a"]
    assert rows(bench.out / "syms.txt") == [
        "<ctc> 0",
        "a 1",
        "q 2",
        "\u0304 3",
        "<unk> 4",
        "<space> 5",
    ]
    strip = read_image(bench.out / "images" / f"{name}.png")
    assert strip.shape[0] == 128 and 0 < (strip < 100).any(axis=1).sum() < 24


def test_word_crops_and_plain_text(bench):
    bench.read(RICH_PAGE)
    run(bench, "words")
    first, second = map(json.loads, rows(bench.out / "labels.jsonl"))
    assert (first["text"], second["text"]) == ("et", "dns")
    assert np.array_equal(read_image(bench.out / first["file"]), pixels()[20:55, 20:90])
    run(bench, "text")
    assert rows(bench.out / "f1.txt") == ["et dns", "dixit", "", "xii"]


@pytest.mark.parametrize("profile", ["kraken", "pylaia"])
def test_seventy_five_tight_lines_are_all_exported(bench, profile):
    lines = (
        line(
            f"l{y}",
            f"line {y}",
            f"20,{y} 380,{y} 380,{y + 5} 20,{y + 5}",
            f"20,{y + 4} 380,{y + 4}",
        )
        for y in range(15, 15 + 3 * 75, 3)
    )
    bench.read(page_xml(region("".join(lines))))
    report = run(bench, profile)
    assert (report.lines, report.findings) == (75, [])
    if profile == "kraken":
        assert check_files(bench.out, profile, Job()).lines == 75
    else:
        assert len(list((bench.out / "images").iterdir())) == 75


def test_validation_is_split_by_page(bench):
    bench.take(pages(5))
    run(bench, "pylaia", validation=0.4)
    train, held = ({n[:2] for n in rows(bench.out / f"{p}_ids.txt")} for p in ("train", "val"))
    assert (len(train), len(held), train & held) == (3, 2, set())
    run(bench, "kraken", validation=0.4)
    assert rows(bench.out / "val.lst") == sorted(f"{name}.xml" for name in held)


def test_the_command_chooses_pages_by_status_and_name(bench, command):
    bench.take(pages(3))
    bench.project.edit("Reopen", {"f0": lambda page: replace(page, status=Status.IN_PROGRESS)})
    arguments = "export", bench.project.folder, bench.out, "--pages", "f0", "f1", "--status"
    assert command(*arguments, "new")[0] == 1 and not bench.out.exists()
    assert command(*arguments, "done")[0] == 0
    assert [path.name for path in bench.out.glob("*.xml")] == ["f1.xml"]


@pytest.mark.parametrize("method", ["write_bytes", "replace"])
def test_a_full_disk_leaves_earlier_output_intact_and_can_be_retried(bench, monkeypatch, method):
    bench.take(pages(3))
    run(bench, "kraken")
    earlier, real = contents(bench.out), getattr(Path, method)
    for name in ("f0", "f1", "f2"):
        bench.project.edit("Clear", {name: lambda page: replace(page, regions=())})

    def filling(path, argument):
        if path.name == "f2.xml" and path.parent != bench.out:
            raise OSError(errno.ENOSPC, "No space left on device")
        return real(path, argument)

    with monkeypatch.context() as patch, pytest.raises(StoreError, match="No space left"):
        patch.setattr(Path, method, filling)
        run(bench, "kraken")
    assert contents(bench.out) == earlier
    run(bench, "kraken")
    assert "TextLine" not in (bench.out / "f2.xml").read_text()


def test_a_cancelled_export_leaves_nothing(bench):
    bench.take(pages(2))
    job = Job(on_progress=lambda doing, done, total: job.cancel.set())
    with pytest.raises(Cancelled):
        export(bench.project, bench.out, "kraken", job)
    assert not bench.out.exists()


@pytest.mark.parametrize("profile", PROFILES)
def test_sources_are_never_overwritten(bench, profile):
    bench.take({"f1.png": 0, "f1.xml": RICH_PAGE, "page/f1.xml": page_xml(), "f1.txt": "notes"})
    before = contents(bench.scans)
    if profile in ("pylaia", "lines", "words"):
        export(bench.project, bench.scans, profile, Job())
        assert before.items() < contents(bench.scans).items()
    else:
        with pytest.raises(InputError, match=r"f1\.(xml|txt) .* would be overwritten"):
            export(bench.project, bench.scans, profile, Job())
        assert contents(bench.scans) == before


def test_an_export_that_became_a_source_is_not_overwritten(bench, tmp_path):
    bench.read(RICH_PAGE)
    run(bench, "kraken")
    again = Bench(tmp_path / "again")
    with again.project, pytest.raises(InputError, match="is a source of this project"):
        again.take(sources=[bench.out])
        export(again.project, bench.out, "archive", Job())


def test_a_page_whose_image_is_gone_is_listed_and_the_rest_written(bench, command):
    bench.take(pages(2))
    (bench.scans / "f0.png").unlink()
    status, output, _ = command("export", bench.project.folder, bench.out, "--profile", "kraken")
    assert status == 0 and "fault: f0:" in output and "f0.png" in output
    assert [path.name for path in bench.out.glob("*.xml")] == ["f1.xml"]


@pytest.mark.parametrize(
    ("profile", "folder", "schema"),
    [("alto", "", "alto-4-4.xsd"), ("transkribus", "page", "page-2013-07-15.xsd")],
)
def test_exports_are_valid_against_the_published_schemas(bench, data, profile, folder, schema):
    bench.read(RICH_PAGE.replace("ImageRegion", "MapRegion").replace("dixit", "שלום"))
    run(bench, profile)
    definition = etree.parse(data / "schemas" / schema)
    for node in definition.iter("{*}import"):
        node.set("schemaLocation", str(data / "schemas" / "xlink.xsd"))
    etree.XMLSchema(definition).assertValid(etree.parse(bench.out / folder / "f1.xml"))
