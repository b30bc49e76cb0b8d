import os
import socket
import subprocess
import sys

import PIL.Image

from ms_workbench.sample.pages import render_page

WATCH = """
import os, sys

def watch(event, arguments):
    is_network = event in ("socket.connect", "socket.sendto", "socket.getaddrinfo")
    if is_network or (event == "import" and arguments[0] == "onnxruntime"):
        with open(os.environ["WATCHED"], "a") as log:
            print(event, os.getppid(), os.environ.get("ORT_DISABLE_TELEMETRY"), file=log)
    if is_network:
        raise SystemExit(3)

sys.addaudithook(watch)
"""
"""Loaded by every Python process. It notes a connection, and stops it before it is made."""


def test_the_package_turns_telemetry_off_before_onnx_runtime_loads():
    program = (
        "import os, sys, ms_workbench;"
        "print(os.environ['ORT_DISABLE_TELEMETRY'], 'onnxruntime' in sys.modules)"
    )
    environment = os.environ | {"ORT_DISABLE_TELEMETRY": "0"}
    said = subprocess.check_output([sys.executable, "-c", program], env=environment, text=True)
    assert said.split() == ["1", "False"]


def test_no_process_connects_unless_an_address_is_given(tmp_path):
    (tmp_path / "sitecustomize.py").write_text(WATCH)
    PIL.Image.fromarray(render_page(0)[0][:500]).save(tmp_path / "f1.jpg")
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join([str(tmp_path), *sys.path]),
        "WATCHED": str(log := tmp_path / "log"),
        "ORT_DISABLE_TELEMETRY": "0",
        "no_proxy": "127.0.0.1",
    }

    def run(*arguments):
        command = [sys.executable, "-m", "ms_workbench", *arguments]
        return subprocess.run(command, env=environment, cwd=tmp_path, check=False).returncode

    assert run("import", "project", "f1.jpg") == run("analyse", "project") == 0
    events = [line.split() for line in log.read_text().splitlines()]
    assert {(event, setting) for event, _, setting in events} == {("import", "1")}
    assert any(int(parent) != os.getpid() for _, parent, _ in events), "no worker was watched"
    with socket.create_server(("127.0.0.1", 0)) as own:
        assert run("import", "project", f"http://127.0.0.1:{own.getsockname()[1]}/") == 3
