import io

import numpy as np
import PIL.Image
import pytest

from ms_workbench.formats.images.pdf import extract_page
from ms_workbench.formats.images.reading import read_image
from tests.formats.specimens import pixels

SCAN = np.random.default_rng(0).integers(0, 256, (300, 400), np.uint8)
"""Noise, which shows any resampling."""
WHOLE = "96 0 0 72 0 0 cm /I0 Do"


def stream(keys, content):
    return b"<<%b /Length %d>>\nstream\n%b\nendstream" % (keys.encode(), len(content), content)


def jpeg(samples):
    PIL.Image.fromarray(samples).save(content := io.BytesIO(), "JPEG", quality=95)
    return content.getvalue()


def image(samples, keys="", lossy=False):
    keys += f"/Subtype/Image/Width {samples.shape[1]}/Height {samples.shape[0]}"
    if samples.dtype == bool:
        return stream(f"{keys}/ImageMask true", np.packbits(samples, axis=1).tobytes())
    keys += "/ColorSpace/DeviceGray/BitsPerComponent 8" + lossy * "/Filter/DCTDecode"
    return stream(keys, jpeg(samples) if lossy else samples.tobytes())


@pytest.fixture
def extracted(tmp_path):
    """Gives the file of a page of 96 x 72 points. Its image /In is the object n + 5."""

    def extract(images, drawing=WHOLE, keys=""):
        names = "".join(f"/I{n} {n + 5} 0 R" for n in range(len(images)))
        fonts = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>"
        resources = f"/Resources<<{fonts}/XObject<<{names}>>>>"
        page = f"<</Type/Page/Parent 2 0 R/Contents 4 0 R{keys}{resources}>>"
        objects = [
            b"<</Type/Catalog/Pages 2 0 R>>",
            b"<</Type/Pages/Count 1/Kids[3 0 R]/MediaBox[0 0 96 72]>>",
            *(page.encode(), stream("", drawing.encode()), *images),
        ]
        body = b"".join(b"%d 0 obj\n%b\nendobj\n" % pair for pair in enumerate(objects, 1))
        (tmp_path / "a.pdf").write_bytes(b"%PDF-1.5\n" + body + b"trailer<</Root 1 0 R>>\n%%EOF")
        return extract_page(tmp_path / "a.pdf", 0, tmp_path / "page")

    return extract


@pytest.mark.parametrize(
    ("keys", "drawing", "expected"),
    [
        ("/CropBox[48 0 96 72]", WHOLE, SCAN[:, 200:]),
        ("/CropBox[10.1 7.3 50.3 60]", WHOLE, SCAN[50:270, 42:210]),
        ("/MediaBox[0 36 96 72]/Rotate 90", WHOLE, np.rot90(SCAN[:150], -1)),
        ("", "96 0 0 -72 0 72 cm /I0 Do", SCAN[::-1]),
        ("/MediaBox[0 0 72 96]", "0 96 -72 0 72 0 cm /I0 Do", np.rot90(SCAN)),
        ("/MediaBox[-50 -50 200 200]", WHOLE, SCAN),
    ],
    ids=["half", "cropped", "turned half", "mirrored", "turned", "margins"],
)
def test_the_visible_part_of_a_scan_keeps_its_pixels(extracted, keys, drawing, expected):
    assert np.array_equal(read_image(extracted([image(SCAN)], drawing, keys)), expected)


def test_strips_are_joined_at_their_own_resolution(extracted):
    strips = [image(strip) for strip in np.split(SCAN, 6)]
    drawing = " ".join(f"q 48 0 0 6 0 {30 - 6 * n} cm /I{n} Do Q" for n in range(6))
    page = read_image(extracted(strips, drawing, "/MediaBox[0 0 48 36]"))
    assert np.array_equal(page, SCAN)


def test_a_scan_inside_a_scaled_form_keeps_its_bytes(extracted):
    keys = "/Subtype/Form/BBox[0 0 10 10]/Matrix[2 0 0 2 0 0]/Resources<</XObject<</S 6 0 R>>>>"
    form = stream(keys, b"4 0 0 3 0 0 cm /S Do")
    file = extracted([form, image(pixels(), lossy=True)], "12 0 0 12 0 0 cm /I0 Do")
    assert file.read_bytes() == jpeg(pixels())


def test_hidden_text_leaves_a_jpeg_as_it_is(extracted):
    drawing = f"BT /F 20 Tf 3 Tr 9 9 Td (read) Tj ET {WHOLE}"
    assert extracted([image(pixels(), lossy=True)], drawing).read_bytes() == jpeg(pixels())


def test_a_jpeg_is_shown_with_its_decode_array_and_what_is_drawn_on_it(extracted):
    page = read_image(extracted([image(255 - pixels(), "/Decode[1 0]", lossy=True)]))
    assert np.abs(page.astype(int) - pixels()).mean() < 1
    page = read_image(extracted([image(pixels(), lossy=True)], f"q {WHOLE} Q 0 66 6 6 re f"))
    assert page.shape == (300, 400) and page[10, 10] == 0 and page[40, 40] > 250


@pytest.mark.parametrize("lossy", [False, True])
def test_oblong_pixels_are_stretched(extracted, lossy):
    page = read_image(extracted([image(pixels()[::2], lossy=lossy)]))
    assert np.abs(page.astype(int) - pixels()).mean() < 2


@pytest.mark.parametrize("kind", ["Mask", "SMask", "stencil"])
def test_a_fine_mask_sets_the_resolution(extracted, kind):
    is_paper = np.tile(SCAN > 60, (2, 2))
    paper, ink = np.full((75, 100), 230, np.uint8), np.zeros((75, 100), np.uint8)
    mask = image((~is_paper).astype(np.uint8) * 255 if kind == "SMask" else is_paper)
    layers = [mask] if kind == "stencil" else [image(ink, f"/{kind} 7 0 R"), mask]
    page = read_image(extracted([image(paper, lossy=True), *layers], f"{WHOLE} /I1 Do"))
    assert np.array_equal(page > 115, is_paper)


def test_a_fine_logo_does_not_set_the_resolution(extracted):
    drawing = f"q {WHOLE} Q 8 0 0 6 0 0 cm /I1 Do"
    assert read_image(extracted([image(pixels()), image(SCAN)], drawing)).shape == (300, 400)
