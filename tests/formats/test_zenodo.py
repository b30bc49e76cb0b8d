import hashlib
import json
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from ms_workbench.errors import Cancelled, InputError
from ms_workbench.formats.containers.zenodo import API_VARIABLE, download_model, is_doi
from ms_workbench.storage.project import Project

DOI = "10.5281/zenodo.77"


class Repository(BaseHTTPRequestHandler):
    def do_GET(self):
        body = self.server.answers.get(self.path)
        if self.path == "/api/records/76":
            self.send_response(302)
            self.send_header("Location", "/api/records/77")
        else:
            self.send_response(404 if body is None else 200)
        self.send_header("Content-Length", str(len(body or b"")))
        self.end_headers()
        self.wfile.write(body or b"")

    def log_message(self, *_):
        pass


@pytest.fixture
def publish(monkeypatch):
    """Puts files into record 77, which is the newest version of 76. Gives all the answers."""

    def record(files):
        listed = []
        for number, (name, content) in enumerate(files.items()):
            server.answers[f"/files/{number}"] = content
            checksum = f"md5:{hashlib.md5(content).hexdigest()}"
            links = {"self": f"{base}/files/{number}"}
            listed.append({"key": name, "size": len(content), "checksum": checksum, "links": links})
        server.answers["/api/records/77"] = json.dumps({"files": listed}).encode()
        return server.answers

    with HTTPServer(("127.0.0.1", 0), Repository) as server:
        base, server.answers = f"http://127.0.0.1:{server.server_port}", {}
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv(API_VARIABLE, f"{base}/api/")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield record
        server.shutdown()
        thread.join()


def fetched(doi, folder, largest=1000):
    return download_model(doi, folder, largest, lambda done, total: None)


@pytest.mark.parametrize(
    "doi",
    [DOI, f"doi:{DOI}", f"https://doi.org/{DOI}", "https://zenodo.org/records/77", DOI[:-1] + "6"],
)
def test_a_doi_gives_its_model_however_it_is_written(publish, tmp_path, doi):
    publish({"README.md": b"card", "best.mlmodel": b"old", "best.safetensors": b"new"})
    assert is_doi(doi)
    assert fetched(doi, tmp_path).read_bytes() == b"new"


def test_of_several_models_the_user_names_one(publish, tmp_path):
    publish({"small.safetensors": b"small", "../large.safetensors": b"large"})
    with pytest.raises(InputError, match=r"choose one of small\.safetensors, \.\./large"):
        fetched(DOI, tmp_path)
    path = fetched(f"{DOI}/../large.safetensors", tmp_path)
    assert (path.parent, path.read_bytes()) == (tmp_path, b"large")


@pytest.mark.parametrize(
    ("doi", "changed", "cause"),
    [
        ("10.5281/zenodo.5", {}, r"zenodo\.5 could not be looked up.*404"),
        ("10.1000/182", {}, "not in kraken's repository"),
        (DOI, {"/files/0": b"wei"}, "arrived damaged"),
        (DOI, {"/api/records/77": b"<html>"}, "not a list of files"),
        (DOI, {"/api/records/77": b'{"files": [7]}'}, "not a list of files"),
        (DOI, {"/api/records/77": b'{"files": []}'}, "holds no kraken model"),
    ],
)
def test_a_failed_download_says_why(publish, tmp_path, doi, changed, cause):
    publish({"best.mlmodel": b"weights"}).update(changed)
    with pytest.raises(InputError, match=cause):
        fetched(doi, tmp_path)


def test_a_download_is_limited_and_can_be_cancelled(publish, tmp_path):
    def stop(done, total):
        if total:
            raise Cancelled

    publish({"best.mlmodel": b"weights"})
    with pytest.raises(InputError, match="larger than the limit"):
        fetched(DOI, tmp_path, largest=3)
    with pytest.raises(Cancelled):
        download_model(DOI, tmp_path, 1000, stop)


def test_the_command_checks_what_it_downloaded(publish, tmp_path, command):
    with Project(tmp_path, create=True) as project:
        pass
    publish({"best.mlmodel": b"weights"})
    status, _, error = command("model", project.folder, DOI)
    assert status == 1
    assert "best.mlmodel is damaged" in error
