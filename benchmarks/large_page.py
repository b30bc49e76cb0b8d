"""Time and peak memory of analysing one 9,000 x 9,000 colour page. Needs Linux.

python benchmarks/large_page.py IMAGE

The image is enlarged to that size, and then tiled three by three at that size.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

import PIL.Image

SIDE = 9000


def main() -> None:
    for tiles in (1, 3):
        tile = PIL.Image.open(sys.argv[1]).convert("RGB").resize((SIDE // tiles,) * 2)
        with tempfile.TemporaryDirectory() as scratch, PIL.Image.new("RGB", (SIDE, SIDE)) as page:
            for n in range(tiles**2):
                page.paste(tile, (n % tiles * tile.width, n // tiles * tile.height))
            page.save(scan := Path(scratch, "page.jpg"))
            before = resource.getrusage(resource.RUSAGE_CHILDREN)
            project = Path(scratch, "project")
            for arguments in (("import", project, scan), ("analyse", project)):
                command = [sys.executable, "-m", "ms_workbench", *arguments]
                subprocess.run(command, check=True, capture_output=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        seconds = sum(after[:2]) - sum(before[:2])
        print(f"{tiles} x {tiles}: {seconds:.0f} CPU-s, at most {after.ru_maxrss / 1e6:.2f} GB")


if __name__ == "__main__":
    main()
