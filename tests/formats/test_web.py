import gzip
import io
import shutil
import ssl
import subprocess
import zlib
from email.utils import formatdate

import pytest

from ms_workbench.errors import InputError
from ms_workbench.formats.containers import web


def waits_for(server, answers):
    server.answers["/file"], waits, into = answers, [], io.BytesIO()
    web.Client(waits.append).download(f"{server.base}/file", into, 1000)
    assert into.getvalue() == b"content"
    return [wait for wait in waits if wait]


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
        ((200, {"Content-Encoding": "gzip"}, gzip.compress(bytes(10**6))[:999]), 1, "the limit"),
        ((200, {"Content-Encoding": "gzip"}, b"content"), 1, "not compressed as it says"),
        ((302, {"Location": "/file"}, b""), 10, "redirects without end"),
    ],
    ids=["busy", "missing", "tomorrow", "large", "large unpacked", "not gzip", "circle"],
)
def test_retries_are_bounded(server, answer, requests, cause):
    with pytest.raises(InputError, match=f"/file.*{cause}"):
        waits_for(server, [answer])
    assert len(server.asked) == requests


@pytest.mark.parametrize(
    "answer",
    [
        (200, {"Content-Encoding": "gzip"}, gzip.compress(b"content")),
        (200, {"Content-Encoding": "deflate"}, zlib.compress(b"content")),
        gzip.compress(b"content"),
    ],
    ids=["gzip", "deflate", "undeclared"],
)
def test_a_document_is_unpacked_after_a_redirect(server, answer):
    server.answers = {"/old": [(301, {"Location": "new/f%C3%A9 1"}, b"")]}
    server.answers["/new/f%C3%A9%201"] = [answer]
    content, address = web.Client(lambda seconds: None).document(f"{server.base}/old#page=2")
    assert (content, address) == (b"content", f"{server.base}/new/f%C3%A9 1")


def test_a_redirect_cannot_lead_to_a_local_file(server, tmp_path):
    with pytest.raises(InputError, match="not an http or https address"):
        waits_for(server, [(302, {"Location": (tmp_path / "served.jpg").as_uri()}, b"")])


def test_the_proxy_of_the_system_is_used(server, monkeypatch):
    monkeypatch.setenv("http_proxy", server.base)
    monkeypatch.setenv("no_proxy", "other.invalid")
    server.answers[f"{server.base}/file"] = [b"by proxy"]
    assert web.Client(lambda seconds: None).document(f"{server.base}/file").content == b"by proxy"


@pytest.mark.skipif(not shutil.which("openssl"), reason="makes its certificate with openssl")
def test_a_certificate_must_be_trusted_and_is_tried_once(server, tmp_path, monkeypatch):
    command = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    command += " -keyout key -out certificate -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(command.split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "certificate", tmp_path / "key")
    server.socket = context.wrap_socket(server.socket, server_side=True)
    server.base, waits = server.base.replace("http", "https"), []
    with pytest.raises(InputError, match="does not trust the server's certificate"):
        web.Client(waits.append).document(f"{server.base}/file")
    assert not any(waits)
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "certificate"))
    assert waits_for(server, [b"content"]) == []
