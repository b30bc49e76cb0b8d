import io

import numpy as np
import PIL.Image
import pytest

from ms_workbench.errors import Cancelled, InputError
from ms_workbench.formats.containers import web
from ms_workbench.formats.images.reading import read_image
from ms_workbench.imaging.pixels import grey, scaled
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.importer import import_sources
from tests.formats.specimens import alto_xml, manifest, pixels, put


def publish(server, labels, version=3):
    """Gives the manifest's address, and the paths of its images."""
    size = "max" if version == 3 else "full"
    paths = [f"/image{number}/full/{size}/0/default.jpg" for number in range(len(labels))]
    server.answers |= {path: [server.image] for path in paths}
    server.answers["/manifest"] = [manifest(version, server.base, labels).encode()]
    return f"{server.base}/manifest", paths


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("by_file", [False, True])
def test_a_manifest_gives_its_full_images_in_order(bench, server, version, by_file):
    source, _ = publish(server, ["f. 1r", "NP", "NP", "../../up"], version)
    if by_file:
        content = server.answers["/manifest"][0].decode().encode("utf-16")
        source = put(bench.scans, {"book.json": content}) / "book.json"
    names = bench.take(sources=[source])
    assert names == ["0001_f. 1r", "0002_NP", "0003_NP", "0004_.._.._up"]
    for name in names:
        file = bench.project.scan(name).path
        assert file.parent.parent == bench.project.folder / "images"
        assert file.read_bytes() == server.image


def test_an_import_resumes_with_what_it_lacks(bench, server):
    source, paths = publish(server, "abc")
    server.answers[paths[1]] = [b"<html>Please log in</html>", server.image]
    assert bench.take(sources=[source]) == ["0001_a", "0003_c"]
    assert len(bench.job.problems) == 1
    server.asked.clear()
    assert bench.take(sources=[source]) == ["0002_b"]
    assert server.asked == ["/manifest", "/image1/info.json", paths[1]]


def test_the_plain_image_serves_where_the_full_one_is_refused(bench, server):
    source, paths = publish(server, "a")
    server.answers |= {paths[0]: [(403, {}, b"")], "/small0.png": [server.image]}
    assert bench.take(sources=[source]) == ["0001_a"]


@pytest.mark.parametrize("status", [500, 503])
def test_bad_pages_do_not_block_the_rest_and_are_soon_asked_for_only_once(bench, server, status):
    source, paths = publish(server, "abcdefgh")
    server.answers |= {path: [(status, {"Retry-After": 0}, b"")] for path in paths[:7]}
    assert bench.take(sources=[source]) == ["0008_h"]
    assert [server.asked.count(path) for path in paths] == [4, 4, 4, 1, 1, 1, 1, 1]
    assert len(bench.job.problems) == 7


def test_a_server_that_asks_for_a_pause_is_left_alone(bench, server):
    source, paths = publish(server, "abcdefgh")
    server.answers |= {path: [(429, {"Retry-After": 0}, b"")] for path in paths[1:]}
    assert bench.take(sources=[source]) == ["0001_a"]
    assert paths[4] not in server.asked
    assert "Import again later" in bench.job.problems[-1]


def test_cancelling_a_download_leaves_no_part_of_it(bench, server):
    source, _ = publish(server, "a")
    job = Job(on_progress=lambda doing, done, total: job.cancel.set())
    with pytest.raises(Cancelled):
        import_sources(bench.project, [source], job)
    assert not list(bench.project.folder.rglob("*.jpg"))


def test_a_manifest_cannot_name_a_local_file(bench, tmp_path):
    put(tmp_path, {"small0.png": 0})
    files = {"book.json": manifest(3, tmp_path.as_uri(), "a")}
    with pytest.raises(InputError, match="not an http or https address"):
        bench.take(files, [bench.scans / "book.json"])


def encoded(image):
    PIL.Image.fromarray(image).save(content := io.BytesIO(), "PNG")
    return content.getvalue()


def serve_image(server, image, version=3, static=False, **info):
    """An Image API service at /i that keeps to its limits. Gives the image for a manifest."""
    height, width = image.shape
    profile = "level0" if static else "level2"
    about = {"@context": f"http://iiif.io/api/image/{version}/context.json", "profile": profile}
    stated = info if version == 3 or "tiles" in info else {"profile": [profile, info]}
    server.answers["/i/info.json"] = [about | {"width": width, "height": height} | stated]

    def answer(path):
        if not path.startswith("/i/"):
            return 404, {}, b""
        region, size = path.split("/")[2:4]
        x, y, w, h = (0, 0, width, height) if region == "full" else map(int, region.split(","))
        most = info.get("maxWidth") or round((info.get("maxArea", 10**9) * w / h) ** 0.5)
        asked = {"max": min(w, most), "full": w}.get(size) or int(size.partition(",")[0])
        if asked > most or (static and size in ("max", "full")):
            return 403, {}, b""
        return encoded(scaled(image[y : y + h, x : x + w], asked / w))

    server.otherwise = answer
    server.answers["/preview.png"] = [encoded(scaled(image, 0.1))]
    service = {"id": f"{server.base}/i", "type": f"ImageService{version}"}
    return {"id": f"{server.base}/preview.png", "type": "Image", "service": [service]}


def canvas(*paintings, name="c", size=(400, 300), **more):
    """Each painting is an image, or an image and the part of the canvas that it covers."""
    pairs = [p if isinstance(p, tuple) else (p, "") for p in paintings]
    items = [{"motivation": "painting", "body": body, "target": name + at} for body, at in pairs]
    about = {"id": name, "label": {"none": ["f"]}, "width": size[0], "height": size[1]}
    return about | {"items": [{"items": items}]} | more


def plain(server, name, image):
    server.answers[f"/{name}.png"] = [encoded(image)]
    return {"id": f"{server.base}/{name}.png", "type": "Image"}


def take(bench, server, *canvases, name="m"):
    """Gives the pixels of the pages that were added."""
    server.answers[f"/{name}"] = [{"id": name, "type": "Manifest", "items": list(canvases)}]
    scans = map(bench.project.scan, bench.take(sources=[f"{server.base}/{name}"]))
    return [grey(read_image(scan.path)) for scan in scans]


def assert_alike(image, expected):
    assert image.shape == expected.shape
    assert np.abs(image.astype(int) - expected).mean() < 2


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize("limit", [{"maxWidth": 200}, {"maxArea": 30_000}])
def test_a_size_limit_gives_the_largest_image_and_a_notice(bench, server, version, limit):
    (page,) = take(bench, server, canvas(serve_image(server, pixels(), version, **limit)))
    assert page.shape == (150, 200)
    assert "200 x 150" in bench.messages[0] and "400 x 300" in bench.messages[0]


@pytest.mark.parametrize(("version", "static"), [(2, True), (3, True), (3, False)])
def test_tiles_give_the_full_image(bench, server, version, static):
    tiles = [{"width": 128, "scaleFactors": [1, 2]}]
    image = serve_image(server, pixels(), version, static, maxWidth=256, tiles=tiles)
    assert_alike(*take(bench, server, canvas(image)), pixels())
    assert not bench.messages


def test_a_busy_server_leaves_no_preview_in_the_place_of_a_page(bench, server):
    image = serve_image(server, pixels())
    busy = [(503, {"Retry-After": 0}, b"")] * web.ATTEMPTS
    server.answers["/i/full/max/0/default.jpg"] = [*busy, encoded(pixels())]
    with pytest.raises(InputError, match="503"):
        take(bench, server, canvas(image))
    assert_alike(*take(bench, server, canvas(image)), pixels())


@pytest.mark.parametrize(
    ("selector", "expected"),
    [
        ({"type": "ImageApiSelector", "region": "200,0,200,300"}, pixels()[:, 200:]),
        ({"@type": "iiif:ImageApiSelector", "region": "pct:0,50,100,50"}, pixels()[150:]),
        ({"type": "ImageApiSelector", "rotation": 90}, np.rot90(pixels(), -1)),
        (
            {"type": "ImageApiSelector", "region": "square", "rotation": "!0"},
            pixels()[:, 349:49:-1],
        ),
        ({"type": "FragmentSelector", "value": "xywh=percent:0,0,50,100"}, pixels()[:, :200]),
    ],
    ids=["region", "percent", "turned", "mirrored", "fragment"],
)
def test_selectors_are_followed(bench, server, selector, expected):
    body = {
        "type": "SpecificResource",
        "source": serve_image(server, pixels()),
        "selector": selector,
    }
    assert_alike(*take(bench, server, canvas(body, size=expected.shape[::-1])), expected)
    assert not bench.messages


def test_a_part_may_be_named_by_the_address_of_the_image(bench, server):
    image = serve_image(server, pixels())
    by_request = image | {"id": f"{server.base}/i/0,0,200,300/100,/0/default.jpg"}
    by_fragment = image | {"id": f"{server.base}/preview.png#xywh=200,0,200,300"}
    halves = take(bench, server, canvas(by_request, name="a"), canvas(by_fragment, name="b"))
    assert_alike(np.hstack(halves), pixels())


def test_several_images_are_put_together_at_their_resolution(bench, server):
    leaf, patch = plain(server, "leaf", pixels()), plain(server, "patch", pixels(1, (100, 60)))
    expected = pixels()
    expected[40:100, 20:120] = pixels(1, (100, 60))
    joined = canvas(leaf, (patch, "#xywh=10,20,50,30"), size=(200, 150))
    assert_alike(*take(bench, server, joined), expected)


def test_what_is_offered_but_not_taken_is_named(bench, server):
    choice = {"type": "Choice", "items": [plain(server, n, pixels(i)) for i, n in enumerate("ab")]}
    shaped = {"source": plain(server, "c", pixels(2)), "selector": {"type": "SvgSelector"}}
    pages = take(bench, server, canvas(choice), canvas(shaped, name="d", annotations=[{"id": "t"}]))
    assert_alike(pages[0], pixels(0))
    for message, words in zip(bench.messages, ("choice", "selector", "annotations"), strict=True):
        assert words in message


def test_the_alto_of_a_canvas_arrives_even_if_late(bench, server):
    link = {"id": f"{server.base}/text/1", "format": "text/xml", "profile": "ALTO"}
    page = canvas(plain(server, "a", pixels()), seeAlso=[link])
    take(bench, server, page)
    assert "/text/1" in bench.job.problems[0]
    server.answers["/text/1"] = [alto_xml().encode()]
    take(bench, server, page)
    assert bench.texts("0001_f") == ["in principio"]


def test_a_canvas_keeps_its_image_when_the_manifest_is_reordered(bench, server):
    a, b, c = (canvas(plain(server, n, pixels(i)), name=n) for i, n in enumerate("abc"))
    take(bench, server, a, c)
    server.asked.clear()
    assert_alike(*take(bench, server, a, b, c), pixels(1))
    assert server.asked == ["/m", "/b.png"]


def test_downloads_of_the_first_release_are_known_to_their_own_volume_only(bench, server):
    volumes = [
        [canvas(plain(server, f"{v}{n}", pixels(v * 9 + n)), name=f"{v}{n}") for n in (1, 2)]
        for v in (0, 1)
    ]
    earlier = put(bench.project.folder / "images/iiif-0123abcd", {"0001_f.png": 1, "0002_f.png": 2})
    bench.take(sources=sorted(earlier.iterdir()))
    assert len(take(bench, server, *volumes[1], name="other")) == 2
    assert take(bench, server, *volumes[0]) == []
    server.asked.clear()
    assert (take(bench, server, *volumes[0]), server.asked) == ([], ["/m"])


def test_a_collection_gives_each_of_its_volumes_once(bench, server):
    for seed, name in enumerate("AB"):
        pages = [canvas(plain(server, name, pixels(seed)), name=name)]
        server.answers[f"/{name}"] = [{"type": "Manifest", "label": name, "items": pages}]
    older = {"@type": "sc:Collection", "manifests": [{"@id": "B"}, "A"], "collections": ["all"]}
    server.answers["/older"] = [older]
    members = [{"id": f"{server.base}/{name}"} for name in ("A", "lost", "older")]
    server.answers["/all"] = [{"type": "Collection", "items": members}]
    assert bench.take(sources=[f"{server.base}/all"]) == ["A_0001_f", "B_0001_f"]
    assert len(bench.messages) == 1 and "/lost" in bench.job.problems[0]
    assert bench.take(sources=[f"{server.base}/B"]) == []


def test_a_web_page_is_not_taken_for_a_broken_manifest(bench, server):
    server.answers["/viewer"] = [b"<!DOCTYPE html><html><p>A viewer"]
    with pytest.raises(InputError, match="look for the IIIF logo"):
        bench.take(sources=[f"{server.base}/viewer"])
