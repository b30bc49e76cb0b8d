import pytest
import tifffile

from ms_workbench.errors import InputError
from tests.formats.specimens import alto_xml, mets_xml, page_xml, pixels, put

OAI = '<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">{}</OAI-PMH>'


def test_remote_files_are_fetched_only_when_the_mets_file_is_named(bench, server):
    server.answers |= {"/leaf.jpg": [server.image], "/leaf.xml": [alto_xml().encode()]}
    pages = [(f"{server.base}/leaf.jpg", f"{server.base}/leaf.xml")]
    pages.append(("f1.png", f"{server.base}/leaf.xml"))
    bench.take({"f1.png": 1, "mets.xml": mets_xml(pages)})
    assert not server.asked and "import that file itself" in bench.messages[0]
    assert bench.take(sources=[bench.scans / "mets.xml"]) == ["0001_leaf"]
    assert bench.texts("0001_leaf") == bench.texts("f1") == ["in principio"]


@pytest.mark.parametrize("wrapper", ["{}", OAI.format("<GetRecord>{}</GetRecord>")])
def test_mets_by_address_with_relative_references(bench, server, wrapper):
    record = wrapper.format(mets_xml([("img/a.jpg", "../alto/a.xml")]))
    server.answers["/book/oai?id=1"] = [record.encode()]
    server.answers |= {"/book/img/a.jpg": [server.image], "/alto/a.xml": [alto_xml().encode()]}
    assert bench.take(sources=[f"{server.base}/book/oai?id=1"]) == ["0001_a"]
    assert (bench.texts("0001_a"), bench.messages) == (["in principio"], [])


def test_mets_from_the_web_cannot_name_a_local_file(bench, server, tmp_path):
    private = put(tmp_path, {"private.png": 0}) / "private.png"
    server.answers["/mets"] = [mets_xml([(private.as_uri(), "")]).encode()]
    with pytest.raises(InputError, match="no image at a web address"):
        bench.take(sources=[f"{server.base}/mets"])


def test_a_refusal_by_oai_is_passed_on(bench, server):
    server.answers["/oai"] = [OAI.format("<error>No such identifier</error>").encode()]
    with pytest.raises(InputError, match="No such identifier"):
        bench.take(sources=[f"{server.base}/oai"])


@pytest.mark.parametrize("text", ["<broken", page_xml(size=(100, 900))], ids=["broken", "misfit"])
def test_unusable_remote_text_is_named_and_the_scan_is_kept(bench, server, text):
    server.answers |= {"/a.jpg": [server.image], "/text.xml": [text.encode()]}
    server.answers["/mets"] = [mets_xml([("a.jpg", "text.xml")]).encode()]
    assert bench.take(sources=[f"{server.base}/mets"]) == ["0001_a"]
    assert "text" in bench.job.problems[0]


def test_a_lesser_image_comes_with_a_notice(bench, server):
    record = mets_xml([("big.jpg", "small.jpg")]).replace("application/xml", "image/jpeg")
    server.answers |= {"/mets": [record.replace('"GT"', '"THUMBS"').encode()]}
    server.answers["/small.jpg"] = [server.image]
    assert bench.take(sources=[f"{server.base}/mets"]) == ["0001_big"]
    assert "big.jpg" in bench.messages[0] and "lesser image" in bench.messages[0]


def test_a_work_in_volumes_leads_to_each(bench, server):
    pointers = "".join(f'<div><mptr LOCREF="{name}/mets"/></div>' for name in "ab")
    server.answers["/work"] = [
        f"<mets><structMap><div>{pointers}</div></structMap></mets>".encode()
    ]
    for seed, name in enumerate("ab"):
        image = put(bench.scans, {"i.png": seed}) / "i.png"
        server.answers[f"/{name}/mets"] = [mets_xml([(f"{name}.png", "")]).encode()]
        server.answers[f"/{name}/{name}.png"] = [image.read_bytes()]
    assert bench.take(sources=[f"{server.base}/work"]) == ["0001_a", "0001_b"]


def test_a_file_of_the_whole_book_does_not_upset_the_order(bench):
    record = mets_xml([("z.png", ""), ("a.png", "")])
    record = record.replace("<m:div>", '<m:div><m:fptr FILEID="IMG1"/>')
    assert bench.take({"z.png": 0, "a.png": 1, "mets.xml": record}) == ["z", "a"]


def test_a_tiff_of_several_pages_gives_them_all(bench):
    put(bench.scans, {"mets.xml": mets_xml([("book.tif", "")] * 2)})
    tifffile.imwrite(bench.scans / "book.tif", [pixels(0), pixels(1)])
    assert bench.take() == ["book_0001", "book_0002"]


def test_a_name_is_found_in_either_normal_form(bench):
    files = {"e\u0301.png": 0, "1.xml": alto_xml(), "mets.xml": mets_xml([("%C3%A9.png", "1.xml")])}
    (name,) = bench.take(files, [bench.scans / "mets.xml"])
    assert bench.texts(name) == ["in principio"]
