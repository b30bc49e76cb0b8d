import PIL.Image
import pytest

from ms_workbench.errors import InputError
from tests.formats.specimens import pixels, put
from tests.formats.test_importing import saying, zipped


def on_scans(bench):
    """Each scan that has text, and that text."""
    return {
        scan.path.relative_to(bench.scans).as_posix(): "".join(bench.texts(name))
        for name, scan in bench.project.scans().items()
        if bench.texts(name)
    }


ARRANGEMENTS = [
    ("{}/0001.png", "{}/0001.xml"),
    ("{}/images/0001.png", "{}/page/0001.xml"),
    ("{}/a/b/0001.png", "{}/c/d/0001.xml"),
    ("images/{}/0001.png", "gt/{}/0001.xml"),
    ("{}_jpg/0001.png", "{}-page/0001.xml"),
    ("{}/0001.png", "new/from Anna/{}/page/0001.xml"),
]


@pytest.mark.parametrize("late", [False, True])
@pytest.mark.parametrize(("image", "xml"), ARRANGEMENTS)
def test_each_volume_gets_its_own_files(bench, image, xml, late):
    volumes = ["vol1", "vol2", "vol3"]
    layouts = {xml.format(volume): saying(volume, "0001.png") for volume in volumes[1:]}
    scans = {image.format(volume): n for n, volume in enumerate(volumes)}
    if late:
        for name, seed in scans.items():
            bench.take({name: seed})
        bench.take(layouts, [bench.scans / name for name in layouts])
    else:
        bench.take(scans | layouts)
    assert on_scans(bench) == {image.format(volume): volume for volume in volumes[1:]}
    assert not bench.job.problems


@pytest.mark.parametrize(("image", "xml"), ARRANGEMENTS)
def test_a_file_whose_scan_is_missing_goes_to_no_other_volume(bench, image, xml):
    other = image.format("vol2").replace("0001", "0002")
    bench.take({image.format("vol1"): 0, other: 1, xml.format("vol2"): saying("two", "0001.png")})
    assert on_scans(bench) == {}
    assert "0001.xml was not imported" in bench.job.problems[0]


def test_a_file_whose_scan_was_not_imported_goes_to_no_other_volume(bench):
    bench.take({"vol1/0001.png": 0})
    with pytest.raises(InputError, match=r"its image .*vol2.* is not in the project"):
        files = {"vol2/images/0001.png": 1, "vol2/page/0001.xml": saying("two", "0001.png")}
        bench.take(files, [bench.scans / "vol2/page"])
    assert on_scans(bench) == {}


def test_a_smaller_copy_of_the_scan_shows_where_a_file_belongs(bench):
    bench.take({"a/0001.png": 0, "b/0001.png": 1})
    put(bench.scans, {"c/0001.xml": saying("b", "0001.jpg")})
    PIL.Image.fromarray(pixels(1, (200, 150))).save(bench.scans / "c/0001.jpg")
    bench.take(sources=[bench.scans / "c/0001.xml"])
    assert on_scans(bench) == {"b/0001.png": "b"}


def test_a_zip_of_files_is_near_no_volume_but_that_of_its_name(bench, tmp_path):
    bench.take({"vol1/0001.png": 0, "vol2/0001.png": 1})
    files = {"0001.xml": saying("two", "0001.png")}
    with pytest.raises(InputError, match="fits both"):
        bench.take(sources=[zipped(tmp_path / "download.zip", files)])
    bench.take(sources=[zipped(tmp_path / "vol2.zip", files)])
    assert on_scans(bench) == {"vol2/0001.png": "two"}


def test_the_exact_name_wins(bench):
    names = ["F1", "f1", "e\u0301", "É"]
    scans = {f"{name}.png": n for n, name in enumerate(names)}
    if len(list(put(bench.scans, scans).iterdir())) < len(names):
        pytest.skip("this file system ignores case")
    bench.take({"F1.xml": saying("F1"), "page/f1.xml": saying("f1"), "é.xml": saying("é")})
    assert on_scans(bench) == {"F1.png": "F1", "f1.png": "f1", "e\u0301.png": "é"}


@pytest.mark.parametrize(
    ("xml", "stated", "scan"),
    [("x.xml", "x.jpg", "x.jpg"), ("x.png.xml", "x.jpg", "x.png"), ("x.xml", "x.tif", "")],
)
def test_of_two_images_with_one_stem_the_named_one_gets_the_file(bench, xml, stated, scan):
    bench.take({"x.png": 0, "x.jpg": 1, xml: saying("text", stated)})
    assert list(on_scans(bench)) == [scan] * bool(scan)
    assert bool(bench.job.problems) == (not scan)


@pytest.mark.parametrize(
    ("versions", "stated", "chosen"),
    [
        ([".bin"], "", ".bin"),
        ([".bin", ".nrm"], "", ".nrm"),
        ([".bin", ".nrm"], ".bin", ".bin"),
        ([".bin", ""], "", ""),
    ],
)
def test_one_version_of_a_scan_gets_its_file(bench, versions, stated, chosen):
    scans = {f"0001{version}.png": n for n, version in enumerate(versions)}
    bench.take(scans | {"0001.xml": saying("text", f"0001{stated}.png")})
    assert on_scans(bench) == {f"0001{chosen}.png": "text"} and not bench.job.problems


def test_a_tie_between_scans_is_reported_unless_the_file_names_a_folder(bench):
    bench.take({"a/f1.png": 0, "b/f1.png": 1, "gt/f1.xml": saying("text")})
    assert on_scans(bench) == {} and "fits both" in bench.job.problems[0]
    bench.take({"gt/f1.xml": saying("text", r"D:\scans\b\f1.png")})
    assert on_scans(bench) == {"b/f1.png": "text"}


def test_a_tie_between_files_is_reported_until_one_is_chosen(bench):
    bench.take({"f1.png": 0, "a/f1.xml": saying("a"), "b/f1.xml": saying("b")})
    assert on_scans(bench) == {} and "equally well" in bench.job.problems[0]
    bench.take(sources=[bench.scans / "b/f1.xml"])
    assert on_scans(bench) == {"f1.png": "b"}
