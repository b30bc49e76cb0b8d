"""Runs a built program with no Python in reach: python installers/check_bundle.py PROGRAM

Its window must open and index the sample. Then every kind of work is asked of its commands.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

_PATIENCE = 300  # seconds


def check(program: Path, home: Path) -> None:
    kept = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    bare = kept | {"PATH": "", "MS_WORKBENCH_HOME": str(home), "QT_QPA_PLATFORM": "offscreen"}
    sample = home / "Sample"

    def run(*arguments: object) -> str:
        return subprocess.check_output([program, *map(str, arguments)], env=bare, text=True)

    window, start = subprocess.Popen([program], env=bare), time.monotonic()
    try:
        while not any(sample.glob("*/cache/search-*/graph.npz")):
            if window.poll() is not None or time.monotonic() > start + _PATIENCE:
                sys.exit("The window did not index the sample.")
            time.sleep(1)
    finally:
        window.kill()
        window.wait()
    print(run("analyse", sample), run("index", sample), sep="", end="")
    hits = json.loads(run("spot", sample, "--text", "deus", "--json"))["hits"]
    example = "--page", hits[0]["page"], "--box", *hits[0]["box"]
    matched = json.loads(run("spot", sample, *example, "--method", "contour", "--json"))["hits"]
    hands = run("hands", sample, "--json").splitlines()
    run("catalogue", sample, "--predict", "date")
    run("export", sample, home / "out", "--profile", "archive")
    counts = {
        "sure hits": sum(hit["score"] > 0.5 for hit in hits),
        "matched hits": len(matched),
        "pages compared": len(hands),
        "pages exported": len(list(home.glob("out/*.xml"))),
    }
    print(counts)
    if min(counts.values()) < 3:
        sys.exit("Too few results.")
    if (log := home / "errors.log").exists():
        sys.exit(log.read_text())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        check(Path(sys.argv[1]).resolve(), Path(scratch))
