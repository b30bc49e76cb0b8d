"""CPU time a page from bare scan to search and drafts, in this checkout and in another.

python benchmarks/beside_release.py FOLDER CHECKOUT

Each first works through one page, so that neither pays for compiling its loops.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path


def cpu_seconds(checkout, images):
    def so_far():
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    with tempfile.TemporaryDirectory() as scratch:
        scans, project, seconds = Path(scratch, "scans"), Path(scratch, "project"), {}
        scans.mkdir()
        for image in images:
            (scans / image.name).write_bytes(image.read_bytes())
        for command, *rest in (("import", scans), ("analyse",), ("index",), ("suggest",)):
            start = so_far()
            subprocess.run(
                [sys.executable, "-P", "-m", "ms_workbench", command, project, *rest],
                env=os.environ | {"PYTHONPATH": str(checkout)},
                stdout=subprocess.DEVNULL,
                check=True,
            )
            seconds[command] = (so_far() - start) / len(images)
    return seconds


if __name__ == "__main__":
    images, totals = sorted(Path(sys.argv[1]).glob("*.jpg")), []
    for checkout in (Path(__file__).parents[1], Path(sys.argv[2])):
        cpu_seconds(checkout, images[:1])
        seconds = cpu_seconds(checkout, images)
        totals.append(sum(seconds.values()))
        print(*(f"{name} {each:.2f};" for name, each in seconds.items()), f"all {totals[-1]:.2f}")
    print(f"Ratio on {len(images)} pages: {totals[0] / totals[1]:.2f}")
