"""Processor time of importing one TIFF of 300 pages, and one of 3,000. Needs Linux or macOS.

python benchmarks/long_tiff.py
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import tifffile

MOST = 11


def import_time(folder: Path, pages: int) -> float:
    """The pages are small, so that finding them counts for more than decoding them."""
    rng = np.random.default_rng(0)
    with tifffile.TiffWriter(path := folder / f"{pages}.tif") as file:
        for _ in range(pages):
            file.write(rng.integers(0, 256, (90, 60), np.uint8), compression="lzw", metadata=None)
    command = [sys.executable, "-m", "ms_workbench", "import", folder / f"project{pages}", path]
    before = os.times()
    said = subprocess.check_output(command, text=True)
    after = os.times()
    if f"added: {pages}" not in said.replace(",", ""):
        sys.exit(f"Not all of {pages} pages were imported: {said}")
    return sum(after[2:4]) - sum(before[2:4])


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        start, short, long = (import_time(Path(folder), pages) for pages in (1, 300, 3000))
    print(f"1 page: {start:.1f} s; 300 pages: {short:.1f} s; 3,000 pages: {long:.1f} s")
    net = (long - start) / (short - start)
    print(f"{long / short:.1f} times as long, or {net:.1f} without the program's start")
    return int(long > MOST * short)


if __name__ == "__main__":
    sys.exit(main())
