import itertools
import pickle
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.evaluation.reading import character_error, in_letters
from ms_workbench.imaging.packing import pack, unpack
from ms_workbench.imaging.pixels import scaled
from ms_workbench.model.page import Line
from ms_workbench.recognition.alphabet import SPACE
from ms_workbench.recognition.drafts import OwnText, draft_page
from ms_workbench.recognition.network_recognizer import NetworkRecognizer, shipped_recognizer
from ms_workbench.recognition.page_reader import PageReader
from ms_workbench.sample.pages import render_page
from ms_workbench.search.lines.frames import frames_of


@pytest.fixture(scope="module")
def leaf():
    image, page = render_page(0)
    return image, list(page.lines)[2:8]


@pytest.fixture
def passes(monkeypatch):
    """Grows by one for each line that goes through a network."""
    read, seen = NetworkRecognizer.read_framed, []
    monkeypatch.setattr(
        NetworkRecognizer, "read_framed", lambda self, line: seen.append(line) or read(self, line)
    )
    return seen


@pytest.mark.parametrize("factor", [0.7, 2])
def test_spaces_are_read_between_the_words_at_any_scale(leaf, factor):
    image, line = leaf[0], leaf[1][1]
    boundary = tuple((x * factor, y * factor) for x, y in line.boundary)
    reader = PageReader.of(scaled(image, factor))
    (output,) = reader.read([replace(line, boundary=boundary, baseline=())])
    spaces = output.centres[output.probabilities[:, SPACE] > 0.3, 0] / factor
    for left, right in itertools.pairwise(line.words):
        assert any(left.box.x1 - 12 < x < right.box.x0 + 12 for x in spaces)


POINTS = st.lists(st.tuples(st.floats(-50, 350), st.floats(-50, 250)), max_size=5).map(tuple)


@given(POINTS.filter(len), POINTS, st.sampled_from([0, 255]))
def test_any_outline_gives_frames_and_a_place_among_them(boundary, baseline, paper):
    image = np.full((200, 300), paper, np.uint8)
    image[90:110, 40:260:9] = 128
    frames = frames_of(PageReader.of(image).read([Line(boundary=boundary, baseline=baseline)]))
    start, stop = frames.span_in(0, boundary[:2])
    assert 0 <= start < stop <= len(frames.line)
    assert np.isfinite(frames.box((start, stop))).all() and np.isfinite(frames.letters).all()


def test_only_a_changed_line_is_read_again_and_the_cache_gives_the_same(leaf, passes):
    image, lines = leaf
    files = []
    reader = PageReader(
        shipped_recognizer(),
        lambda: image,
        lambda: unpack(files[-1]) if files else None,
        lambda arrays: files.append(pack(arrays)),
    )
    fresh = reader.read(lines)
    cached = replace(reader, image=None).read(lines)
    assert len(passes) == len(lines)
    for one, other in zip(fresh, cached, strict=True):
        assert np.array_equal(one.probabilities, other.probabilities)
        assert np.array_equal(one.features, other.features)
    reader.read([*lines[1:], replace(lines[0], baseline=())])
    reader.read(lines)
    assert len(passes) == len(lines) + 1
    files.append(pack({"keys": [1, 2]}))
    assert np.array_equal(reader.read(lines)[0].centres, fresh[0].centres)


def test_a_line_is_read_once_from_import_to_drafts(tmp_path, passes):
    import PIL.Image

    from ms_workbench.jobs.job import Job
    from ms_workbench.services.analysing import analyse
    from ms_workbench.services.importing.importer import import_sources
    from ms_workbench.services.indexing.manager import IndexManager
    from ms_workbench.services.text.suggesting import suggest_readings
    from ms_workbench.storage.project import Project

    PIL.Image.fromarray(render_page(0)[0][:520]).save(tmp_path / "leaf.png")
    with Project(tmp_path / "project", create=True) as project:
        import_sources(project, [tmp_path / "leaf.png"], Job())
        analyse(project, Job())
        IndexManager(project).update(Job())
        report = suggest_readings(project, Job(), ["leaf"])
        assert len(passes) == len(list(project.page("leaf").lines)) >= report.lines > 3


def test_drafts_are_written_as_a_transcriber_would_with_other_readings(leaf):
    image, lines = leaf
    bare = [replace(x, text="", words=tuple(replace(w, text="") for w in x.words)) for x in lines]
    draft = draft_page(bare, PageReader.of(image).read(bare), OwnText.of([]))
    pairs = [(line.text, draft.guesses[line.id].text) for line in lines]
    assert character_error(pairs, in_letters) < 0.08
    assert (draft.script, draft.is_illegible) == ("Latin", False)
    words = [draft.guesses[word.id] for line in lines for word in line.words]
    assert any(word.alternatives for word in words)
    for word in words:
        assert all(x.text != word.text and x.confidence <= 1 for x in word.alternatives)


def test_scribbles_that_are_no_writing_are_called_illegible():
    import cv2

    rng, image = np.random.default_rng(0), np.full((400, 900), 230, np.uint8)
    lines = [
        Line(boundary=((20, y), (880, y), (880, y + 50), (20, y + 50))) for y in (40, 140, 240)
    ]
    for line, x in itertools.product(lines, range(30, 850, 26)):
        points = rng.integers(0, 24, (7, 2)) + np.array([x, line.box.y0 + 12], int)
        cv2.polylines(image, [points.astype(np.int32)], True, 30, 2)
    assert draft_page(lines, PageReader.of(image).read(lines), OwnText.of([])).is_illegible


def test_a_recogniser_comes_back_whole_from_its_arrays_and_from_a_worker():
    shipped = shipped_recognizer()
    copy = NetworkRecognizer.among(unpack(pack(shipped.arrays)))
    for other in (copy, pickle.loads(pickle.dumps(copy))):
        assert (other.fingerprint, other.codec) == (shipped.fingerprint, shipped.codec)
        assert other.network.layers == shipped.network.layers
    assert len(pickle.dumps(shipped)) < 500
