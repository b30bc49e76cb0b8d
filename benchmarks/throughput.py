"""Time, memory and disk by the number of pages: python benchmarks/throughput.py FOLDER COUNT...

The images in FOLDER are repeated as needed. Memory is the most that any one process held. With
`--scheduler ADDRESS`, the CPU time and memory are the coordinator's alone.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path


def run(*arguments):
    start = time.perf_counter()
    command = [sys.executable, "-P", "-m", "ms_workbench", *map(str, arguments)]
    _, status, usage = os.wait4(subprocess.Popen(command, stdout=subprocess.DEVNULL).pid, 0)
    assert status == 0
    cpu, memory = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 2**20
    return f"{arguments[0]} {time.perf_counter() - start:.0f} s, {cpu:.0f} CPU-s, {memory:.2f} GB"


def measure(images, count, work, flags):
    scans, project = work / "scans", work / "project"
    scans.mkdir(parents=True)
    for number in range(count):
        shutil.copy(images[number % len(images)], scans / f"{number}.jpg")
    steps = [run("import", project, scans)]
    steps += [run(command, project, *flags) for command in ("analyse", "index")]
    store = (project / "project.sqlite").stat().st_size / count / 1e3
    cache = sum(path.stat().st_size for path in project.glob("cache/**/*")) / count / 1e3
    print(f"{count} pages:", "; ".join(steps))
    print(f"  a page: store {store:.0f} kB, cache {cache:.0f} kB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("counts", type=int, nargs="+")
    parser.add_argument("--keep", type=Path, help="a folder to leave the projects in")
    given, others = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        for pages in given.counts:
            place = Path(given.keep or scratch, str(pages))
            measure(sorted(given.folder.glob("*.jpg")), pages, place, others)
