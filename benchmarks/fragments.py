"""Real pages torn in four: `python benchmarks/fragments.py DATA WORK torn`.

Each piece loses an uneven sliver along its edges, is turned by up to 4 degrees, and is saved as
JPEG on a dark bed, with its own exposure. Its rivals include the 12 pieces of three more pages of
the same manuscript.
"""

import cv2
import numpy as np
import PIL.Image
from hands_data import manuscript, percent, run
from scipy.ndimage import gaussian_filter1d

from ms_workbench.formats.images.reading import read_image
from ms_workbench.imaging.pixels import scaled
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Page
from ms_workbench.services.hands.analyzer import HandAnalyzer, find_lines
from ms_workbench.services.hands.fragments import partners
from ms_workbench.storage.project import Project, Scan

SIDE, BED, MARGIN = 1800, (38, 40, 46), 50


def _wave(random, length, scales):
    waves = (gaussian_filter1d(random.normal(size=length), scale) for scale, _ in scales)
    return sum(size * wave / wave.std() for wave, (_, size) in zip(waves, scales, strict=True))


def pieces_of(image, random):
    height, width = image.shape[:2]
    rough = (150, 22), (30, 7), (7, 2.5), (2, 1)
    down = width * random.uniform(0.42, 0.58) + _wave(random, height, rough)
    across = height * random.uniform(0.42, 0.58) + _wave(random, width, rough)
    beyond = np.arange(width) - down[:, None], np.arange(height)[:, None] - across
    for right, below in ((-1, -1), (1, -1), (-1, 1), (1, 1)):
        lost = [(3 + _wave(random, side, ((10, 1.5),))).clip(0) for side in (height, width)]
        mask = (right * beyond[0] > lost[0][:, None]) & (below * beyond[1] > lost[1])
        x, y, w, h = cv2.boundingRect(mask.astype(np.uint8))
        exposed = (image * random.uniform(0.98, 1.02)).clip(0, 255)
        piece = np.where(mask[..., None], exposed, BED).astype(np.uint8)[y : y + h, x : x + w]
        turn = cv2.getRotationMatrix2D((w / 2, h / 2), random.uniform(-4, 4), 1)
        turn[:, 2] += MARGIN
        yield cv2.warpAffine(piece, turn, (w + 2 * MARGIN, h + 2 * MARGIN), borderValue=BED)


def torn(data, work):
    project, random = Project(work / "torn", create=True), np.random.default_rng(0)
    for file in [] if project.entries() else sorted(data.glob("lines/*/*.jpg")):
        image = read_image(file)
        image = scaled(np.atleast_3d(image) * np.ones(3, np.uint8), min(SIDE / max(image.shape), 1))
        for number, piece in enumerate(pieces_of(image, random)):
            path = work / "torn" / f"{file.stem}-{number}.jpg"
            PIL.Image.fromarray(piece).save(path, quality=88)
            name = f"{file.parent.name}/{path.stem}"
            project.add_page(
                Page(name=name, width=piece.shape[1], height=piece.shape[0]), Scan(path.resolve())
            )
    find_lines(project, Job())
    analyzer, names = HandAnalyzer(project), [entry.name for entry in project.entries()]
    for fit_edges in (False, True):
        first = {n: partners(analyzer, Job(), n, 1, fit_edges=fit_edges)[0].page for n in names}
        print(f"{'with' if fit_edges else 'without'} the torn edges: a true partner first for")
        print(f"  {percent([n[:-1] == other[:-1] for n, other in first.items()])} pieces;", end=" ")
        print(
            "same manuscript", percent([manuscript(n) == manuscript(o) for n, o in first.items()])
        )


if __name__ == "__main__":
    run(__doc__, torn)
