"""Random views of the training pages, with the troubles of real manuscripts added."""

import cv2
import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import scaled
from ms_workbench.layout.baselines import detector
from ms_workbench.training.datasets.detector_pages import PITCH, Polyline, TrainingPage

HEIGHT, WIDTH = 224, 384
Plane = NDArray[np.float32]


def example(leaves: list[TrainingPage], random: Generator) -> tuple[Plane, Plane]:
    """A network input, and its three target maps at half its size."""
    view, lines = _view(leaves, random, float(np.exp(random.normal(-0.03, 0.24))))
    if random.random() < 0.12:
        lines = _with_gloss(view, lines, leaves, random)
    elif random.random() < 0.06:
        lines = _as_table(view, lines, random)
    elif random.random() < 0.15:
        _open_gaps(view, lines, random)
    if random.random() < 0.15:
        lines = _with_picture(view, lines, leaves, random)
    if random.random() < 0.2:
        verso = cv2.GaussianBlur(
            _view(leaves, random, 1)[0][:, ::-1], (0, 0), random.uniform(0.5, 1.5)
        )
        ink = 1 - np.percentile(view[::3, ::3], 1) if lines else 0.5
        view *= 1 - random.uniform(0.1, 0.55) * ink * (1 - verso).clip(0, 1)
    if random.random() < 0.15:
        view *= _ruling(random)
    return _worn(view, random)[None] - 1, _targets(lines)


def plain_example(leaves: list[TrainingPage], random: Generator) -> tuple[Plane, Plane]:
    """With nothing added that might contradict how a project's own pages were corrected."""
    # The detector reads each page at two sizes.
    view, lines = _view(leaves, random, float(np.exp(random.normal(-0.12, 0.18))))
    return _worn(view, random)[None] - 1, _targets(lines)


def _view(
    leaves: list[TrainingPage], random: Generator, size: float
) -> tuple[Plane, list[Polyline]]:
    leaf = leaves[random.integers(len(leaves))]
    centre = random.uniform(0.08, 0.92, 2) * leaf.image.shape[::-1]
    if leaf.baselines and random.random() < 0.5:
        # Lines go wrong at their ends, and short ones most often.
        line = leaf.baselines[random.integers(len(leaf.baselines))]
        centre = line[-random.integers(2)] + random.normal(0, 2 * PITCH, 2)
    angle = np.radians(random.normal(0, 10 if random.random() < 0.15 else 1.5))
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    stretch = np.array([[np.exp(random.normal(0, 0.14)), random.normal(0, 0.05)], [0, 1]])
    linear = size * detector.PITCH / PITCH * turn @ stretch
    matrix = np.c_[linear, np.array([WIDTH, HEIGHT]) / 2 - linear @ centre]
    paper = detector.paper_level(leaf.image)
    beyond = paper * (random.uniform(0.05, 1.2) if random.random() < 0.6 else 1)
    fine = cv2.warpAffine(leaf.image, 2 * matrix, (2 * WIDTH, 2 * HEIGHT), borderValue=beyond)
    view = cv2.resize(fine, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA).astype(np.float32)
    return view / paper, [line @ linear.T + matrix[:, 2] for line in leaf.baselines]


def _with_gloss(
    view: Plane, lines: list[Polyline], leaves: list[TrainingPage], random: Generator
) -> list[Polyline]:
    """Smaller writing close beside the text, as in a crowded margin."""
    gloss, glosses = _view(leaves, random, random.uniform(0.45, 0.8))
    edge, gap = int(random.uniform(0.25, 0.75) * WIDTH), int(random.uniform(3, 12))
    left, right = (view.copy(), lines), (gloss, glosses)
    if random.random() < 0.5:
        left, right = right, left
    view[:, :edge], view[:, edge:] = left[0][:, :edge], right[0][:, edge:]
    view[:, edge - gap : edge + gap] = np.median(view)
    return _between(left[1], -WIDTH, edge - gap) + _between(right[1], edge + gap, 2 * WIDTH)


def _as_table(view: Plane, lines: list[Polyline], random: Generator) -> list[Polyline]:
    """Upright rules part the writing into cells, some of only a letter or two."""
    paper, shade = np.percentile(view, 70), random.uniform(0.15, 0.55)
    kept, start, rule = [], -WIDTH, int(random.uniform(10, 150))
    while rule < WIDTH - 4:
        before, after = (2 + random.exponential(7, 2)).astype(int).tolist()
        view[:, max(rule - before, 0) : rule + after] = paper
        view[:, rule : rule + random.integers(1, 3)] = paper * shade
        kept += _between(lines, start, rule - before)
        start = rule + after
        rule = start + int(14 + random.exponential(70))
    return kept + _between(lines, start, 2 * WIDTH)


def _open_gaps(view: Plane, lines: list[Polyline], random: Generator) -> None:
    """Gaps that end no line: after a column of verse initials, or a river through the text."""
    starts = [line[0, 0] for line in lines if 0 < line[0, 0] < WIDTH - 60]
    x = np.median(starts) + random.uniform(10, 24) if starts else random.uniform(40, WIDTH - 40)
    x, width, paper = int(x), int(random.uniform(4, 20)), np.percentile(view, 70)
    if all(min(abs(line[[0, -1], 0] - x - width / 2)) > width / 2 + 4 for line in lines):
        view[:, x : x + width] = paper
        view[:, x + random.integers(width)] = paper * random.uniform(0.8, 1.1)


def _with_picture(
    view: Plane, lines: list[Polyline], leaves: list[TrainingPage], random: Generator
) -> list[Polyline]:
    """A border or miniature on one side, or all over."""
    edge = int(random.uniform(0.2, 1.3) * WIDTH)
    pictures = [picture for leaf in leaves for picture in leaf.pictures]
    if pictures and random.random() < 0.4:
        tile = np.rot90(pictures[random.integers(len(pictures))], int(random.integers(4)))
        scale = random.uniform(0.3, 1.2)
        tile = scaled(np.ascontiguousarray(tile), scale)
        tiled = np.pad(tile, ((0, HEIGHT), (0, WIDTH)), "symmetric")[:HEIGHT, :WIDTH]
        picture = np.divide(tiled, detector.paper_level(tile), dtype=np.float32)
    else:
        picture = _ornament(random)
    if random.random() < 0.5:
        view[:, :edge] = picture[:, :edge]
        return _between(lines, edge, 2 * WIDTH) if edge < WIDTH else []
    view[:, max(WIDTH - edge, 0) :] = picture[:, :edge]
    return _between(lines, -WIDTH, WIDTH - edge) if edge < WIDTH else []


def _ornament(random: Generator) -> Plane:
    """Tendrils, leaves, hatching and grain: dense marks that are not writing."""
    ground = 220 if random.random() < 0.6 else int(random.integers(40, 220))
    canvas = np.full((HEIGHT, WIDTH), ground, np.uint8)
    for _ in range(int(random.uniform(0, 14) ** 2)):
        place, shade = random.uniform(0, 1, 2) * (WIDTH, HEIGHT), int(random.integers(20, 200))
        heading = random.uniform(0, 7) + np.cumsum(random.normal(random.normal(0, 0.2), 0.2, 24))
        stem = place + np.cumsum(np.c_[np.cos(heading), np.sin(heading)], 0) * random.uniform(
            0.5, 4
        )
        cv2.polylines(canvas, [stem.astype(np.int32)], False, shade, 1, cv2.LINE_AA)
        radii = (random.exponential(3, 2) + 1).astype(int).tolist()
        tip = stem[-1].astype(int).tolist()
        filled = -1 if random.random() < 0.7 else 1
        cv2.ellipse(canvas, tip, radii, random.uniform(0, 180), 0, 360, shade, filled, cv2.LINE_AA)
    grain = sum(_cloud(random, 2**k) * random.uniform(0, 0.4) ** 2 for k in range(1, 6))
    return np.asarray(canvas / 220 * (1 + grain), np.float32)


def _between(lines: list[Polyline], x0: float, x1: float) -> list[Polyline]:
    kept = []
    for line in lines:
        start, end = max(line[0, 0], x0), min(line[-1, 0], x1)
        if end - start > 3:
            xs = np.linspace(start, end, 12)
            kept.append(np.c_[xs, np.interp(xs, *line.T)])
    return kept


def _ruling(random: Generator) -> Plane:
    drawn = np.zeros((HEIGHT, WIDTH), np.uint8)
    step, tilt = (
        detector.PITCH * random.choice([0.25, 0.5, 1]) * random.uniform(0.8, 1.3),
        random.normal(0, 3),
    )
    for y in np.arange(random.uniform(-step, 0), HEIGHT + step, step):
        cv2.line(drawn, (0, int(y)), (WIDTH, int(y + tilt)), 255, 1, cv2.LINE_AA)
    if random.random() < 0.6:
        for x in np.arange(random.uniform(-step, 0), WIDTH + step, max(step, 10)):
            cv2.line(drawn, (int(x), 0), (int(x - tilt), HEIGHT), 255, 1, cv2.LINE_AA)
    return np.asarray(1 - drawn / 255 * random.uniform(0.04, 0.3), np.float32)


def _cloud(random: Generator, size: int) -> Plane:
    coarse = random.standard_normal((HEIGHT // size + 2, WIDTH // size + 2), np.float32)
    return np.asarray(
        cv2.resize(coarse, (WIDTH, HEIGHT), interpolation=cv2.INTER_CUBIC), np.float32
    )


def _worn(view: Plane, random: Generator) -> Plane:
    worn = view.clip(0.01, 1.6) ** np.float32(np.exp(random.normal(0, 0.35)))
    if random.random() < 0.3:
        worn = 1 - (1 - worn) * (1 + 0.25 * _cloud(random, 64)).clip(0.4, 1.5)
    if random.random() < 0.3:
        worn = worn * (1 - random.uniform(0.05, 0.3) * (2 * _cloud(random, 48) - 1).clip(0, 1))
    if random.random() < 0.4:
        # The corpus is softened by compression; fresh scans are often sharper.
        soft = cv2.GaussianBlur(worn, (0, 0), 0.9)
        worn = worn + random.uniform(-0.8, 1) * (worn - soft)
    noise = random.standard_normal(view.shape, np.float32) * random.uniform(0, 0.03)
    return np.asarray(worn * random.uniform(0.88, 1.08) + noise, np.float32).clip(0, 1.6)


def _targets(lines: list[Polyline]) -> Plane:
    maps = np.zeros((3, HEIGHT, WIDTH), np.uint8)
    for line in lines:
        points = (line * 8).round().astype(np.int32)
        cv2.polylines(maps[0], [points], False, 255, 2, cv2.LINE_8, 3)
        for plane, end in zip(maps[1:], points[[0, -1]].tolist(), strict=True):
            cv2.circle(plane, end, 36, 255, -1, cv2.LINE_8, 3)
    halved = [cv2.resize(m, (WIDTH // 2, HEIGHT // 2), interpolation=cv2.INTER_AREA) for m in maps]
    return np.divide(halved, 255, dtype=np.float32)
