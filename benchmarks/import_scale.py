"""Time and peak memory of importing 100 and 1,000 pages with their PAGE-XML. Needs Linux or macOS.

python benchmarks/import_scale.py
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import PIL.Image

from ms_workbench.formats.page.archive import write_archive
from ms_workbench.sample.pages import render_page


def timed_import(project: Path, scans: Path) -> str:
    start = time.perf_counter()
    command = [sys.executable, "-m", "ms_workbench", "import", project, scans]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit("The import failed.")
    megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    seconds, processor = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    return f"{seconds:.1f} s ({processor:.1f} s of processor time), {megabytes:.0f} MB"


def main() -> None:
    image, page = render_page(0)
    print(f"Each page: {page.width} x {page.height}, {len(list(page.words))} words")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        PIL.Image.fromarray(image).save(scratch / "page.jpg", quality=90)
        (scratch / "page.xml").write_bytes(write_archive(page, "page.jpg"))
        for count in (100, 1000):
            (scans := scratch / f"scans{count}").mkdir()
            for number in range(count):
                for suffix in ("jpg", "xml"):
                    (scans / f"f{number}.{suffix}").hardlink_to(scratch / f"page.{suffix}")
            print(f"{count} pages: {timed_import(scratch / str(count), scans)}")
            print(f"{count} pages again: {timed_import(scratch / str(count), scans)}")


if __name__ == "__main__":
    main()
