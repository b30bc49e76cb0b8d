import threading
from http.server import HTTPServer

import pytest

from tests.formats.library import Library
from tests.formats.specimens import Bench, put


@pytest.fixture
def bench(tmp_path):
    bench = Bench(tmp_path)
    with bench.project:
        yield bench


@pytest.fixture
def server(monkeypatch, tmp_path):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Library) as server:
        server.base = f"http://127.0.0.1:{server.server_port}"
        server.image = (put(tmp_path, {"served.jpg": 0}) / "served.jpg").read_bytes()
        server.asked, server.answers = [], {}
        server.otherwise = lambda path: (404, {}, b"")
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        yield server
        server.shutdown()
        thread.join()
