import cv2
import numpy as np

from ms_workbench.layout.baselines.stripes import stripe_baselines
from ms_workbench.layout.clutter import sort_marks
from ms_workbench.layout.normalized_page import NormalizedPage
from ms_workbench.layout.script_size import measure_script
from ms_workbench.sample.pages import render_page


def baselines(image):
    normalized = NormalizedPage.of(image, measure_script(image))
    return [
        normalized.on_page(found)
        for found in stripe_baselines(normalized, sort_marks(normalized).writing)
    ]


def test_lines_that_wave_by_more_than_their_spacing_are_followed():
    image, truth = render_page(0)
    y, x = np.indices(image.shape[:2], np.float32)

    def wave(x):
        return 35 * np.sin(x / 220)

    found = baselines(cv2.remap(image, x, y - wave(x), cv2.INTER_LINEAR, None, cv2.BORDER_REFLECT))
    found.sort(key=lambda points: (points[:, 1] - wave(points[:, 0])).mean())
    assert len(found) == len(list(truth.lines))
    for points, line in zip(found, truth.lines, strict=True):
        (start, level), (end, _) = line.baseline
        assert np.abs(points[:, 1] - wave(points[:, 0]) - level).mean() < 62 / 8
        assert abs(points[0, 0] - start) < 30 and abs(points[-1, 0] - end) < 30


def test_no_line_crosses_from_one_column_to_the_next():
    column = render_page(0)[0][100:700, 100:1060]
    found = baselines(np.hstack([column, column]))
    assert len(found) == 2 * 9
    assert all(points[-1, 0] < 960 or points[0, 0] > 960 for points in found)


def test_blank_paper_has_no_lines():
    assert baselines(np.random.default_rng(0).normal(225, 2, (600, 500)).astype(np.uint8)) == []
