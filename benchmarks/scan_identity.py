"""How well the perceptual hash tells a retouched scan from another page of the same manuscript.

python benchmarks/scan_identity.py DATA/training
"""

import io
import itertools
import sys
from pathlib import Path

import numpy as np
import PIL.Image

from ms_workbench.formats.images.reading import read_thumbnail
from ms_workbench.imaging.perceptual_hash import SOURCE_SIZE, are_alike, distance, hash_of


def retouched(image):
    """Lighter, grey, and saved as a poor JPEG."""
    lighter = PIL.Image.fromarray((230 * (np.arange(256) / 255) ** 0.7).astype(np.uint8)[image])
    lighter.convert("L").save(file := io.BytesIO(), "JPEG", quality=40)
    small = PIL.Image.open(file)
    small.thumbnail((SOURCE_SIZE, SOURCE_SIZE))
    return np.array(small)


def main(folder: Path) -> None:
    same, other = [], []
    for _, files in itertools.groupby(sorted(folder.rglob("*.webp")), lambda file: file.parent):
        hashes = []
        for file in files:
            hashes.append(hash_of(read_thumbnail(file, 0, SOURCE_SIZE)))
            same.append((hashes[-1], hash_of(retouched(read_thumbnail(file, 0, 700)))))
        other += itertools.combinations(hashes, 2)
    for title, pairs in (("Retouched", same), ("Other pages of the manuscript", other)):
        shares = np.quantile([distance(*pair) for pair in pairs], [0, 0.01, 0.5, 0.99, 1]).round(3)
        alike = sum(are_alike(*pair) for pair in pairs)
        print(f"{title}: {alike} of {len(pairs)} alike. Quantiles of the distance: {shares}")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
