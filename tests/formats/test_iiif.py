import io
import threading
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from ms_workbench.errors import Cancelled, InputError
from ms_workbench.formats.containers import web
from ms_workbench.jobs.job import Job
from ms_workbench.services.importing.importer import import_sources
from tests.formats.specimens import manifest, mets_xml, put


class Library(BaseHTTPRequestHandler):
    """Gives each path's answers in turn, and then the last one again."""

    def do_GET(self):
        self.server.asked.append(self.path)
        answers = self.server.answers.get(self.path, [(404, {}, b"")])
        answer = answers.pop(0) if len(answers) > 1 else answers[0]
        status, headers, body = answer if isinstance(answer, tuple) else (200, {}, answer)
        self.send_response(status)
        for name, value in ({"Content-Length": len(body)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Library) as server:
        server.base = f"http://127.0.0.1:{server.server_port}"
        server.image = (put(tmp_path, {"served.jpg": 0}) / "served.jpg").read_bytes()
        server.asked, server.answers = [], {}
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()


def publish(server, labels, version=3):
    """Gives the manifest's address, and the paths of its images."""
    size = "max" if version == 3 else "full"
    paths = [f"/image{number}/full/{size}/0/default.jpg" for number in range(len(labels))]
    server.answers |= {path: [server.image] for path in paths}
    server.answers["/manifest"] = [manifest(version, server.base, labels).encode()]
    return f"{server.base}/manifest", paths


def waits_for(server, answers):
    server.answers["/file"], waits, into = answers, [], io.BytesIO()
    web.download(f"{server.base}/file", into, 1000, waits.append)
    assert into.getvalue() == b"content"
    return [wait for wait in waits if wait]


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
    assert server.asked == ["/manifest", paths[1]]


def test_the_plain_image_serves_where_the_full_one_is_refused(bench, server):
    source, paths = publish(server, "a")
    server.answers |= {paths[0]: [(403, {}, b"")], "/small0.png": [server.image]}
    assert bench.take(sources=[source]) == ["0001_a"]


def test_retries_wait_as_long_as_the_server_asks(server, monkeypatch):
    monkeypatch.setattr(web.time, "time", lambda: 1_000_000)
    date = formatdate(1_000_020, usegmt=True)
    answers = [(429, {"Retry-After": 7}, b""), (503, {"Retry-After": date}, b""), (502, {}, b"")]
    assert waits_for(server, [*answers, b"content"]) == [7, 20, 4]


def test_a_download_that_breaks_off_starts_again(server):
    assert waits_for(server, [(200, {"Content-Length": 99}, b"half of it"), b"content"]) == [1]


@pytest.mark.parametrize(
    ("answer", "requests", "cause"),
    [
        ((503, {}, b""), web.ATTEMPTS, "503"),
        ((404, {}, b""), 1, "404"),
        ((429, {"Retry-After": 86400}, b""), 1, "come back in 86400"),
        (b"x" * 1001, 1, "larger than the limit"),
    ],
    ids=["busy", "missing", "tomorrow", "large"],
)
def test_retries_are_bounded(server, answer, requests, cause):
    with pytest.raises(InputError, match=f"/file.*{cause}"):
        waits_for(server, [answer])
    assert len(server.asked) == requests


def test_a_server_that_stays_down_is_left_alone(bench, server):
    source, paths = publish(server, "abcdefgh")
    server.answers |= {path: [(503, {"Retry-After": 0}, b"")] for path in paths[1:]}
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


def test_mets_fetches_remote_images_only_when_it_is_named(bench, server):
    server.answers["/leaf.jpg"] = [server.image]
    bench.take({"f1.png": 0, "mets.xml": mets_xml([(f"{server.base}/leaf.jpg", "")])})
    assert not server.asked
    assert bench.take(sources=[bench.scans / "mets.xml"]) == ["0001_leaf"]
