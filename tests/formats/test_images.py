import base64

import cv2
import numpy as np
import PIL.Image
import pytest
import tifffile

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.formats.images.reading import image_facts, image_size, read_image, read_thumbnail
from ms_workbench.imaging.pixels import grey
from tests.formats.specimens import page_xml, pixels, put

GREY = pixels()
COLOUR = np.dstack([GREY, pixels(1), pixels(2)])
Turn = PIL.Image.Transpose
STORED = {
    2: Turn.FLIP_LEFT_RIGHT,
    3: Turn.ROTATE_180,
    4: Turn.FLIP_TOP_BOTTOM,
    5: Turn.TRANSPOSE,
    6: Turn.ROTATE_90,
    7: Turn.TRANSVERSE,
    8: Turn.ROTATE_270,
}


def assert_alike(image, expected, within=1.0):
    assert image.dtype == np.uint8 and image.shape == expected.shape
    assert np.abs(image.astype(int) - expected).mean() <= within


def stored(image, orientation):
    picture = PIL.Image.fromarray(image)
    return picture.transpose(STORED[orientation]) if orientation in STORED else picture


@pytest.mark.parametrize("suffix", ["jpg", "JPG", "png", "tif", "jp2", "webp", "bmp", "avif"])
def test_each_format_imports_with_the_same_pixels(bench, suffix):
    bench.scans.mkdir()
    PIL.Image.fromarray(COLOUR).save(bench.scans / f"f1.{suffix}")
    assert bench.take() == ["f1"]
    assert_alike(bench.project.scan("f1").read(), COLOUR, 2)


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_exif_orientation_is_applied(tmp_path, suffix, orientation):
    exif = PIL.Image.Exif()
    exif[274] = orientation
    stored(COLOUR, orientation).save(path := tmp_path / f"f.{suffix}", exif=exif)
    assert_alike(read_image(path), COLOUR, 2)
    assert image_size(path) == (400, 300)
    assert read_thumbnail(path, 0, 100).shape == (75, 100, 3)


@pytest.mark.parametrize("image", [GREY, COLOUR], ids=["grey", "colour"])
@pytest.mark.parametrize(
    ("kind", "white"), [("<u2", 65535), (">u2", 65535), ("<u2", 4095), ("<f4", 1), (">f8", 255)]
)
def test_deep_tiffs_come_to_eight_bits(tmp_path, image, kind, white):
    samples = (np.array(stored(image, 6)) / 255 * white).astype(kind)
    tifffile.imwrite(
        path := tmp_path / "f.tif",
        samples,
        byteorder=kind[0],
        photometric="rgb" if image.ndim == 3 else "minisblack",
        extratags=[(274, "H", 1, 6, True)],
    )
    assert_alike(read_image(path), image)
    assert image_size(path) == (400, 300)


@pytest.mark.parametrize("suffix", ["png", "tif"])
@pytest.mark.parametrize("image", [GREY, COLOUR], ids=["grey", "colour"])
def test_twelve_bits_in_compressed_files(tmp_path, suffix, image):
    samples = image.astype(np.uint16) * 16
    cv2.imwrite(
        str(path := tmp_path / f"f.{suffix}"), samples[..., ::-1] if image.ndim == 3 else samples
    )
    assert_alike(read_image(path), image)


def test_deep_tiffs_in_planes_or_with_zero_for_white(tmp_path):
    planes = np.moveaxis(COLOUR, -1, 0).astype(np.uint16) * 257
    tifffile.imwrite(tmp_path / "a.tif", planes, photometric="rgb", planarconfig="separate")
    tifffile.imwrite(tmp_path / "b.tif", ~(GREY.astype(np.uint16) * 257), photometric="miniswhite")
    assert_alike(read_image(tmp_path / "a.tif"), COLOUR)
    assert_alike(read_image(tmp_path / "b.tif"), GREY)


def test_fax_palette_and_cmyk(tmp_path):
    PIL.Image.fromarray(GREY > 128).save(tmp_path / "fax.tif", compression="group4")
    PIL.Image.fromarray(COLOUR).quantize().save(tmp_path / "palette.png")
    PIL.Image.fromarray(COLOUR).convert("CMYK").save(tmp_path / "cmyk.jpg")
    assert_alike(read_image(tmp_path / "fax.tif"), (GREY > 128) * 255, 0)
    assert_alike(read_image(tmp_path / "palette.png"), COLOUR)
    assert_alike(read_image(tmp_path / "cmyk.jpg"), COLOUR, 2)


def test_transparent_parts_are_white_paper(tmp_path):
    ink = np.dstack([np.zeros_like(COLOUR), 255 - GREY])
    PIL.Image.fromarray(ink).save(tmp_path / "a.png")
    tifffile.imwrite(tmp_path / "a.tif", ink.astype(np.uint16) * 257, photometric="rgb")
    assert_alike(grey(read_image(tmp_path / "a.png")), GREY)
    assert_alike(grey(read_image(tmp_path / "a.tif")), GREY)


def test_each_page_of_a_tiff_is_imported_but_not_its_preview(bench):
    bench.scans.mkdir()
    with tifffile.TiffWriter(bench.scans / "book.tif") as file:
        file.write(pixels(1))
        file.write(pixels(1, (40, 30)), subfiletype=1)
        file.write(pixels(2, (200, 300)))
    assert bench.take() == ["book_0001", "book_0002"]
    assert_alike(bench.project.scan("book_0002").read(), pixels(2, (200, 300)), 0)


def test_a_very_large_scan_a_blank_leaf_an_opening_and_a_negative(bench):
    bench.scans.mkdir()
    PIL.Image.new("RGB", (9000, 9000), "wheat").save(bench.scans / "large.jpg")
    others = {"blank": np.full_like(GREY, 255), "opening": np.hstack([GREY] * 2), "film": ~GREY}
    for name, image in others.items():
        PIL.Image.fromarray(image).save(bench.scans / f"{name}.png")
    assert bench.take() == ["blank", "film", "large", "opening"]
    assert bench.project.scan("large").read().shape == (9000, 9000, 3)
    for name, image in others.items():
        assert_alike(bench.project.scan(name).read(), image, 0)


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "jp2", "webp", "bmp"])
def test_a_truncated_image_is_named_and_the_rest_go_on(bench, tmp_path, suffix):
    PIL.Image.fromarray(COLOUR).save(whole := tmp_path / f"whole.{suffix}")
    half = whole.read_bytes()[: whole.stat().st_size // 2]
    assert bench.take({f"cut.{suffix}": half, "empty.jpg": b"", "good.png": 0}) == ["good"]
    assert [f"cut.{suffix}" in p and "damaged" in p for p in bench.job.problems].count(True) == 1
    assert len(bench.job.problems) == 2


@pytest.mark.parametrize(("stated", "believed"), [(300, 300), (72, 0), (96, 0), (1, 0)])
def test_only_a_believable_resolution_is_kept(bench, stated, believed):
    bench.scans.mkdir()
    for name in ("a.jpg", "b.png", "c.tif"):
        PIL.Image.fromarray(GREY).save(bench.scans / name, dpi=(stated, stated))
    tifffile.imwrite(bench.scans / "d.tif", GREY.astype(np.uint16), resolution=(stated, stated))
    assert [bench.project.page(name).dpi for name in bench.take()] == [believed] * 4


def test_images_past_the_limits_are_refused(bench, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "PIXELS", 400 * 300 - 1)
    monkeypatch.setattr(limits, "PAGES_IN_FILE", 4)
    tifffile.imwrite(tmp_path / "book.tif", np.zeros((5, 9, 9), np.uint8))
    with pytest.raises(InputError, match=r"f1\.png has 400 x 300 pixels; the limit"):
        bench.take({"f1.png": 0})
    with pytest.raises(InputError, match=r"book\.tif has more than the limit of 4 pages"):
        bench.take(sources=[tmp_path / "book.tif"])


HEIC = base64.b64decode(
    "AAAAHGZ0eXBoZWljAAAAAG1pZjFoZWljbWlhZgAAAaFtZXRhAAAAAAAAACFoZGxyAAAAAAAAAABwaWN0AAAAAAAAAAAA"
    "AAAAAAAAADRpbG9jAAAAAERAAAIAAQAAAAABxQABAAAAAAAAAEAAAgAAAAACBQABAAAAAAAAACQAAAA4aWluZgAAAAAA"
    "AgAAABVpbmZlAgAAAAABAABodmMxAAAAABVpbmZlAgAAAQACAABFeGlmAAAAAA5waXRtAAAAAAABAAAA4GlwcnAAAADA"
    "aXBjbwAAAHhodmNDAQNwAAAAkAAAAAAAHvAA/P34+AAADwNgAAEAGEABDAH//wNwAAADAJAAAAMAAAMAHroCQGEAAQAr"
    "QgEBA3AAAAMAkAAAAwAAAwAeoCCBhZbqSSmubgIaDAgAAAMAyAAAAwAIQGIAAQAHRAHBcrAiQAAAABNjb2xybmNseAAB"
    "AA0ABoAAAAAUaXNwZQAAAAAAAABAAAAAYAAAABBwaXhpAAAAAAMICAgAAAAJaXJvdAMAAAAYaXBtYQAAAAAAAAABAAEF"
    "gQIDBIUAAAAaaXJlZgAAAAAAAAAOY2RzYwACAAEAAQAAAGxtZGF0AAAAPCgBrw7gNPMa0Iq/36KvIRvx3R+N2vJof4N0"
    "f/j35DnlQHnwNP5DGf9JJv4EXEU+cfGbf4kHWcyZTKE6QQAAAAZFeGlmAABNTQAqAAAACAABARIAAwAAAAEABgAAAAAA"
    "AA=="
)
"""Our own drawing of a red bar, stored on its side as a phone does."""


def test_a_heic_photograph_is_read_upright(bench):
    assert bench.take({"IMG_1.HEIC": HEIC, "cut.heic": HEIC[:-40]}) == ["IMG_1"]
    expected = np.full((64, 96, 3), 230, np.uint8)
    expected[8:24, 8:40] = 150, 20, 20
    assert_alike(read_image(bench.scans / "IMG_1.HEIC"), expected, 3)
    assert "cut.heic" in bench.job.problems[0]


@pytest.mark.parametrize("mode", ["1", "L", "P", "RGBA", "CMYK", "YCbCr", "LAB"])
@pytest.mark.parametrize("orientation", [3, 6, 7])
def test_a_turned_uncompressed_tiff_of_any_kind(tmp_path, mode, orientation):
    bilevel = ((GREY > 128) * 255).astype(np.uint8)
    picture = stored(bilevel, orientation).convert("RGB").convert(mode)
    picture.save(path := tmp_path / "f.tif", tiffinfo={274: orientation})
    assert_alike(grey(read_image(path)), bilevel)
    assert image_size(path) == (400, 300)


@pytest.mark.parametrize(
    ("kind", "options"),
    [
        *(("u2", {"compression": name}) for name in ("lzma", "zstd", "packbits", "jpeg2000")),
        *(("u1", {"compression": name}) for name in ("jpeg", "webp", "jpegxl", "png")),
        ("u2", {"compression": "lzw", "planarconfig": "separate", "predictor": True}),
        ("u2", {"bitspersample": 12}),
        ("u1", {"bitspersample": 4}),
        ("u1", {"tile": (64, 64), "bigtiff": True}),
        ("f4", {"compression": "zlib", "predictor": True}),
    ],
    ids=str,
)
def test_tiff_codecs_and_depths(tmp_path, kind, options):
    white = 1 if kind == "f4" else 2 ** options.get("bitspersample", 8 * int(kind[1])) - 1
    samples = (COLOUR / 255 * white + (kind != "f4") / 2).astype(kind)
    samples = np.moveaxis(samples, -1, 0) if "planarconfig" in options else samples
    tifffile.imwrite(path := tmp_path / "f.tif", samples, photometric="rgb", **options)
    assert_alike(read_image(path), COLOUR, 5 if white == 15 else 2)


@pytest.mark.parametrize("scale", [np.uint8(1), np.uint16(257)], ids=["8", "16"])
@pytest.mark.parametrize("image", [GREY, COLOUR], ids=["grey", "colour"])
def test_only_a_declared_and_filled_alpha_channel_hides_anything(tmp_path, image, scale):
    def read(colour, extra, meaning):
        kind = "rgb" if image.ndim == 3 else "minisblack"
        samples = np.dstack([colour, extra]) * scale
        tifffile.imwrite(tmp_path / "f.tif", samples, photometric=kind, extrasamples=[meaning])
        return read_image(tmp_path / "f.tif")

    assert_alike(read(image, GREY, "unspecified"), image, 0)
    assert_alike(read(image, GREY * 0, "unassalpha"), image, 0)
    assert_alike(read(image // 2, GREY * 0 + 128, "assocalpha"), image // 2 + 127)


def test_an_unknown_compression_is_not_called_damage(tmp_path):
    tifffile.imwrite(path := tmp_path / "f.tif", GREY)
    with tifffile.TiffFile(path, mode="r+") as file:
        file.pages.first.tags["Compression"].overwrite(34661)
    with pytest.raises(InputError, match="compression JBIG"):
        read_image(path)


def test_a_late_page_of_a_tiff_is_read_without_walking_to_it(tmp_path, monkeypatch):
    pages = np.arange(200, dtype=np.uint8).repeat(81).reshape(200, 9, 9)
    tifffile.imwrite(path := tmp_path / "book.tif", pages)
    read_image(path, 1)
    seeks, seek = [], tifffile.FileHandle.seek
    monkeypatch.setattr(tifffile.FileHandle, "seek", lambda *a: seeks.append(a) or seek(*a))
    assert read_image(path, 199)[0, 0] == 199 and image_facts(path, 199).width == 9
    assert 0 < len(seeks) < 150


def test_a_tiff_that_breaks_off_gives_its_whole_pages_and_says_so(bench, tmp_path):
    with tifffile.TiffWriter(whole := tmp_path / "whole.tif") as file:
        for seed in range(3):
            file.write(pixels(seed), contiguous=False)
    with tifffile.TiffFile(whole) as file:
        cut = whole.read_bytes()[: file.pages[2].offset]
    assert bench.take({"book.tif": cut}) == ["book_0001", "book_0002"]
    assert "after its page 2" in bench.job.problems[0]


def test_a_fax_is_stretched_and_its_layout_with_it(bench):
    put(bench.scans, {"fax.xml": page_xml(size=(400, 150))})
    PIL.Image.fromarray(GREY[::2]).save(bench.scans / "fax.tif", dpi=(200, 100))
    assert bench.take() == ["fax"]
    assert_alike(read_image(bench.project.scan("fax").path), GREY, 2)
    assert next(bench.project.page("fax").lines).baseline == ((20, 100), (380, 100))
    assert bench.take() == []
