import shutil
import zipfile
from dataclasses import replace

import numpy as np
import PIL.Image
import pypdfium2 as pdfium
import pytest

from ms_workbench.errors import Cancelled, InputError
from ms_workbench.formats import limits
from ms_workbench.formats.images import reading as images
from ms_workbench.imaging.pixels import grey
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Region
from ms_workbench.services.exporting.exporter import export
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.storage.project import Project
from tests.formats.specimens import alto_xml, line, mets_xml, page_xml, pixels, put, region


def saying(text, image="f1.png"):
    return page_xml(region(line(text=text)), image)


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            if isinstance(content, int):
                content = (put(path.parent, {"packed.png": content}) / "packed.png").read_bytes()
            archive.writestr(name, content)
    return path


def test_names_in_any_script_come_in_natural_order_without_litter(bench):
    scans = dict.fromkeys(["f10.png", "f2.JPG", "f1 v.2.png", "ورقة ١.png"], 0)
    litter = dict.fromkeys(["Thumbs.db", ".DS_Store", "._f2.jpg", "__MACOSX/f3.jpg"], b"\0")
    assert bench.take(scans | litter) == ["f1 v.2", "f2", "f10", "ورقة ١"]
    assert not bench.messages


def test_pages_with_the_same_stem_are_told_apart(bench):
    files = {"a/f1.png": 0, "b/F1.png": 1, "b/F1.xml": saying("b"), "c/x.png": 2, "c/x.jpg": 3}
    assert bench.take(files) == ["a_f1", "b_F1", "x_jpg", "x_png"]
    assert (bench.texts("a_f1"), bench.texts("b_F1")) == ([], ["b"])
    assert "is called a_f1" in bench.messages[0]
    assert bench.take({"d/f1.png": 4}) == ["d_f1"]


def test_sources_are_only_read(bench):
    put(bench.scans, {"f1.png": 0, "f1.xml": page_xml()}).chmod(0o555)
    before = {path: path.stat().st_mtime_ns for path in (bench.scans, *bench.scans.iterdir())}
    assert bench.take() == ["f1"]
    assert before == {path: path.stat().st_mtime_ns for path in before}


@pytest.mark.parametrize("place", ["f1.xml", "F1.XML", "page/f1.xml", "alto/f1.xml", "gt/f1.xml"])
def test_xml_is_paired_by_stem_though_it_names_another_image(bench, place):
    bench.take({"f1.png": 0, "f2.png": 1, place: saying("first", "f2.png")})
    assert (bench.texts("f1"), bench.texts("f2")) == (["first"], [])


def test_xml_of_another_stem_is_paired_by_the_image_it_names(bench):
    files = {"f1.png": 0, "GT_1.xml": saying("first", r"C:\scans\f1.tif"), "tei.xml": "<TEI/>"}
    bench.take(files | {"GT_2.xml": saying("second", "lost.png")})
    assert bench.texts("f1") == ["first"]
    assert len(bench.messages) == 1 and "GT_2.xml" in bench.messages[0]


def test_page_is_preferred_to_alto(bench):
    bench.take({"f1.png": 0, "alto/f1.xml": alto_xml(), "page/f1.xml": saying("from PAGE")})
    assert bench.texts("f1") == ["from PAGE"]


def test_a_second_import_reads_no_image_and_says_nothing(bench, monkeypatch):
    bench.take({"a/f1.png": 0, "b/f1.png": 1, "b/f1.xml": page_xml(size=(800, 600))})
    monkeypatch.delattr(images, "image_facts")
    assert (bench.take(), bench.messages) == ([], [])


def test_copied_or_moved_scans_are_recognised(bench, tmp_path):
    bench.take({"f1.png": 0})
    copy = shutil.copytree(bench.scans, tmp_path / "copy")
    assert bench.take(sources=[copy]) == []
    shutil.rmtree(bench.scans)
    assert bench.take(sources=[copy]) == []
    assert bench.project.scan("f1").path == copy / "f1.png"


def test_the_project_and_its_exports_inside_the_scans_are_skipped(bench, tmp_path):
    put(bench.scans, {"f1.png": 0, "f1.xml": page_xml(), "f2.png": 1})
    with Project(bench.scans / "work", create=True) as project:
        import_sources(project, [bench.scans], Job())
        put(project.cache, {"thumbnail.png": 0})
        export(project, bench.scans / "training", "kraken", Job())
        export(project, bench.scans, "pylaia", Job())
        export(project, bench.scans, "transkribus", Job())
        assert import_sources(project, [bench.scans], job := Job()) == []
        assert not job.problems and project.next_step(redo=False) == ""
    assert bench.take(sources=[bench.scans / "training"]) == ["f1", "f2"]


def test_late_xml_replaces_analysis_and_stays_undone(bench):
    bench.take({"f1.png": 0})
    found = (Region(boundary=((0, 0), (9, 9))),)
    bench.project.edit("Analyse", {"f1": lambda page: replace(page, regions=found)})
    assert bench.take({"f1.xml": saying("late")}) == []
    assert bench.texts("f1") == ["late"]
    bench.project.undo()
    bench.take()
    assert bench.project.page("f1").regions == found


def test_late_xml_never_replaces_work(bench, command):
    bench.read(saying("first"))
    _, said, _ = command(
        "import", bench.project.folder, put(bench.out, {"f1.xml": saying("other")})
    )
    assert bench.texts("f1") == ["first"]
    assert "would replace work" in said


def test_cancelling_keeps_the_pages_so_far(bench):
    put(bench.scans, {"f1.png": 0, "f2.png": 1})
    job = Job()
    bench.project.listeners.append(lambda change: job.cancel.set())
    with pytest.raises(Cancelled):
        import_sources(bench.project, [bench.scans], job)
    assert bench.take() == ["f2"]


@pytest.mark.parametrize("files", [{"notes.txt": "x"}, {"f1.jpg": "no image"}, {}])
def test_nothing_importable_leaves_no_project(command, tmp_path, files):
    status, _, errors = command("import", tmp_path / "project", put(tmp_path / "scans", files))
    assert status == 1 and "scans" in errors
    assert not (tmp_path / "project").exists()


@pytest.mark.parametrize("source", ["", "mets.xml"])
def test_mets_gives_order_and_pairing(bench, source):
    mets = mets_xml([("img/z%201.png", "gt/1.xml"), ("img/a.png", "gt/2.xml")])
    files = {"img/z 1.png": 0, "img/a.png": 1, "gt/1.xml": saying("one"), "gt/2.xml": alto_xml()}
    assert bench.take(files | {"mets.xml": mets}, [bench.scans / source]) == ["z 1", "a"]
    assert (bench.texts("z 1"), bench.texts("a")) == (["one"], ["in principio"])
    assert not bench.messages


def test_a_transkribus_zip(bench, tmp_path):
    files = {
        "12/Book/mets.xml": mets_xml([("0001_f1.png", "page/0001_f1.xml")]),
        "12/Book/metadata.xml": "<trpDocMetadata/>",
        "12/Book/0001_f1.png": 0,
        "12/Book/page/0001_f1.xml": saying("packed"),
    }
    source = zipped(tmp_path / "export.zip", files)
    assert bench.take(sources=[source]) == ["0001_f1"]
    assert bench.texts("0001_f1") == ["packed"]
    assert bench.project.scan("0001_f1").path.is_relative_to(bench.project.folder / "images")
    assert (bench.take(sources=[source]), bench.messages) == ([], [])


def test_an_escriptorium_zip_without_images_adds_to_known_pages(bench, tmp_path):
    bench.take({"f1.png": 0})
    files = {"METS.xml": mets_xml([("f1.png", "f1.xml")]), "f1.xml": alto_xml()}
    bench.take(sources=[zipped(tmp_path / "export.zip", files)])
    assert bench.texts("f1") == ["in principio"]


def test_no_name_in_a_zip_leads_outside_it(bench, tmp_path):
    private = put(tmp_path, {"private.png": 3}) / "private.png"
    names = ["../../../up.png", r"..\..\..\back.png", str(tmp_path / "absolute.png"), "f1.png"]
    files = dict.fromkeys(names, 0) | {"mets.xml": mets_xml([(private, "none.xml")])}
    assert bench.take(sources=[zipped(tmp_path / "a.zip", files)]) == ["f1"]
    assert {path.stem for path in tmp_path.rglob("*.png")} == {"packed", "private", "f1"}
    assert sum("outside" in problem for problem in bench.job.problems) == 3


@pytest.mark.filterwarnings("ignore:Duplicate name")
@pytest.mark.parametrize(
    "stems",
    [
        ("12*", "12?", "12__2"),
        ("f1", "f1 ", "F1"),
        ("caf\u00e9", "cafe\u0301"),
        ("a?/f", "a*/f"),
        ("f1", "f1", "f1"),
        ("x" * 210 + "a", "x" * 210 + "b"),
    ],
    ids=lambda stems: ascii(stems[0][:9]),
)
def test_a_zip_keeps_scans_whose_names_clash_each_with_its_text(bench, tmp_path, stems):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for seed, stem in enumerate(stems):
            archive.write(put(tmp_path, {"packed.png": seed}) / "packed.png", f"{stem}.png")
            archive.writestr(f"{stem}.xml", saying(str(seed)))
    names = bench.take(sources=[tmp_path / "a.zip"])
    assert len(names) == len(stems) and "names clash" in bench.messages[0]
    for name in names:
        scan = images.read_image(bench.project.scan(name).path)
        assert np.array_equal(scan, pixels(int(*bench.texts(name))))


@pytest.mark.parametrize("limit", ["UNPACKED_BYTES", "FILES_IN_ZIP"])
def test_a_zip_past_the_limits_is_not_unpacked(bench, tmp_path, monkeypatch, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=r"a\.zip .* the limit"):
        bench.take(sources=[zipped(tmp_path / "a.zip", {"f1.png": 0, "f2.png": 1})])
    assert not (bench.project.folder / "images").exists()


@pytest.mark.parametrize("name", ["a.zip", "a.pdf", "a.json", "a.xml", "a.docx"])
def test_a_damaged_container_is_named_and_the_rest_go_on(bench, name):
    sources = [bench.scans / name, bench.scans / "f1.png"]
    assert bench.take({name: b"PK\3\4 cut short", "f1.png": 0}, sources) == ["f1"]
    assert name in bench.job.problems[0]


def test_a_pdf_gives_its_scans_as_they_are(bench, tmp_path):
    jpeg = put(tmp_path, {"scan.jpg": 0}) / "scan.jpg"
    with pdfium.PdfDocument.new() as document:
        for embed, rotation in (("jpeg", 0), ("bitmap", 0), ("bitmap", 90), ("", 0)):
            page, scan = document.new_page(96, 72), pdfium.PdfImage.new(document)
            if embed == "jpeg":
                scan.load_jpeg(jpeg)
            else:
                scan.set_bitmap(pdfium.PdfBitmap.from_pil(PIL.Image.fromarray(pixels(1))))
            scan.set_matrix(pdfium.PdfMatrix().scale(96, 72))
            if embed:
                page.insert_obj(scan)
            page.set_rotation(rotation)
            page.gen_content()
        document.save(put(bench.scans, {"book_0002.xml": saying("second")}) / "book.pdf")
    first, second, turned, drawn = map(bench.project.scan, bench.take())
    assert first.path.read_bytes() == jpeg.read_bytes()
    assert np.array_equal(grey(second.read()), pixels(1))
    assert np.array_equal(grey(turned.read()), np.rot90(pixels(1), -1))
    assert images.image_size(drawn.path) == pytest.approx((400, 300), abs=1)
    assert bench.texts("book_0002") == ["second"]
    assert bench.take() == []
