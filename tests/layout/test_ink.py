import cv2
import numpy as np
import pytest

from ms_workbench.layout.binarization import ink
from ms_workbench.layout.binarization.ink import METHODS, binarise


def writing(text="manor house and plume", scale=1):
    cover = np.zeros((300 * scale, 460 * scale), np.uint8)
    for y in range(60, 280, 50):
        cv2.putText(cover, text, (30 * scale, y * scale), 0, 1.1 * scale, 255, 2 * scale)
    return cover / 255


def scanned(tones):
    grain = np.random.default_rng(0).normal(0, 2, tones.shape)
    return (cv2.GaussianBlur(tones, (0, 0), 0.7) + grain).clip(0, 255).astype(np.uint8)


def f_measure(found, true):
    return 2 * (found & true).sum() / (found.sum() + true.sum())


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("shape", [(1, 1), (2, 700), (300, 200, 3)])
def test_bare_paper_of_any_shape_has_no_ink(method, shape):
    paper = np.random.default_rng(0).normal(215, 1.5, shape).astype(np.uint8)
    found = binarise(paper, method)
    assert found.shape == shape[:2] and not found.any()


@pytest.mark.parametrize("scale", [1, 5])
def test_the_default_leaves_out_a_stain_and_show_through(scale):
    front = writing(scale=scale)
    back = np.roll(writing("quills of the abbey", scale)[:, ::-1], 22 * scale, 0)
    stain = cv2.circle(np.zeros_like(front), (330 * scale, 150 * scale), 90 * scale, 1, -1)
    back, stain = (cv2.GaussianBlur(mark, (0, 0), 1.5 * scale) for mark in (back, stain))
    image = scanned(220 * (1 - 0.8 * front) * (1 - 0.3 * back) * (1 - 0.45 * stain))
    assert f_measure(binarise(image), front > 0.5) > 0.85 > f_measure(image < 150, front > 0.5)


@pytest.mark.parametrize("method", METHODS)
def test_tiles_leave_no_seams(method, monkeypatch):
    image = scanned(220 - 170 * writing())
    whole = binarise(image, method)
    monkeypatch.setattr(ink, "_TILE", 128)
    assert f_measure(binarise(image, method), whole) > 0.998
