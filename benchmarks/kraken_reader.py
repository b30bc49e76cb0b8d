"""Runs in kraken's environment: prints, as JSON, the lines that kraken takes from each file."""

import json
import sys
from dataclasses import replace

import numpy as np
from kraken.lib.segmentation import extract_polygons
from kraken.lib.xml import XMLPage
from PIL import Image


def lines_taken(file: str) -> list[dict[str, object]]:
    segmentation = XMLPage(file).to_container()
    image = Image.open(segmentation.imagename).convert("L")
    taken = []
    for line in segmentation.lines:
        try:
            ((crop, _),) = extract_polygons(image, replace(segmentation, lines=[line]))
        except ValueError:
            continue
        if crop.getbbox():
            # Where the darkest pixels lie tells an upright crop from one turned round.
            pixels = np.asarray(crop)
            ink = np.argwhere((pixels > 0) & (pixels < 60))
            centre = (np.median(ink, axis=0) / pixels.shape).tolist() if len(ink) else [1, 1]
            taken.append({"id": line.id, "text": line.text, "dir": line.base_dir, "ink": centre})
    return taken


if __name__ == "__main__":
    print(json.dumps({file: lines_taken(file) for file in sys.argv[1:]}))
