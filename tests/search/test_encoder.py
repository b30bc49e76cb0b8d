import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.imaging.pixels import scaled
from ms_workbench.model.page import Line
from ms_workbench.recognition.alphabet import ALPHABET, SPACE
from ms_workbench.recognition.encoder import read_lines
from ms_workbench.recognition.line_ink import HEIGHT
from ms_workbench.sample.pages import render_page
from ms_workbench.search.lines.frames import read_frames


@pytest.mark.parametrize("factor", [0.7, 2])
def test_spaces_are_read_between_the_words_at_any_scale(factor):
    image, page = render_page(0)
    line = list(page.lines)[3]
    boundary = tuple((x * factor, y * factor) for x, y in line.boundary)
    (reading,) = read_lines(scaled(image, factor), [replace(line, boundary=boundary, baseline=())])
    spaces = reading.centres[reading.probabilities[:, SPACE] > 0.5, 0] / factor
    for left, right in itertools.pairwise(line.words):
        assert any(left.box.x1 - 12 < x < right.box.x0 + 12 for x in spaces)


POINTS = st.lists(st.tuples(st.floats(-50, 350), st.floats(-50, 250)), max_size=5).map(tuple)


@given(POINTS.filter(len), POINTS, st.sampled_from([0, 255]))
def test_any_outline_gives_frames_and_a_place_among_them(boundary, baseline, paper):
    image = np.full((200, 300), paper, np.uint8)
    image[90:110, 40:260:9] = 128
    frames = read_frames(image, [Line(boundary=boundary, baseline=baseline)])
    start, stop = frames.span_in(0, boundary[:2])
    assert 0 <= start < stop <= len(frames.line)
    assert np.isfinite(frames.box((start, stop))).all() and np.isfinite(frames.letters).all()


def test_training_resumes_and_exports_a_network_that_runs(tmp_path, capsys):
    pytest.importorskip("torch")
    pytest.importorskip("onnx")
    import onnxruntime

    from ms_workbench.training.datasets.encoder_lines import TrainingLine
    from ms_workbench.training.encoder import train

    pixels = np.random.default_rng(0).integers(200, size=(HEIGHT + 12, 900, 2), dtype=np.uint8)
    for _ in range(2):
        train([TrainingLine(pixels, "a b", "latin")] * 24, tmp_path, minutes=1e-9, seed=0)
    assert "step 2" in capsys.readouterr().out
    session = onnxruntime.InferenceSession(tmp_path / "encoder.onnx")
    logits, _ = session.run(None, {"lines": np.zeros((1, 1, HEIGHT, 80), np.float32)})
    assert logits.shape == (1, 20, len(ALPHABET))
