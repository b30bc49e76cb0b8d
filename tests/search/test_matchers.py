from collections import Counter
from functools import cache

import numpy as np
import pytest

from ms_workbench.jobs.job import Job
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line
from ms_workbench.model.query import Query, Spot
from ms_workbench.sample.pages import render_page
from ms_workbench.search.rerankers.registry import FILTERS, RERANKERS
from ms_workbench.search.rerankers.word_image import WordImage, word_image_of
from ms_workbench.services.search.engine import SearchEngine
from tests.search.drawn import drawn, ring, written

WORDS = "orders", "others", "borders", "company", "letter", "older"
ODD = {
    "blank": drawn(),
    "one pixel": WordImage(np.ones((1, 1), np.float32), Box(0, 0, 1, 1)),
    "dot": drawn([(9, 9), (9, 9)]),
    "rule": drawn([(0, 1), (900, 1)], size=(900, 3), thickness=1),
    "ring": drawn(ring(60, 40, 20, 20)),
    "blot": WordImage(np.ones((40, 60), np.float32), Box(0, 0, 60, 40)),
    "grain": WordImage(
        np.random.default_rng(0).random((40, 70), np.float32) / 2, Box(0, 0, 70, 40)
    ),
}
each_reranker = pytest.mark.parametrize("reranker", RERANKERS.values(), ids=RERANKERS)
each_filter = pytest.mark.parametrize("coarse", FILTERS.values(), ids=FILTERS)


@each_reranker
def test_a_word_written_wider_and_slanted_is_nearest_to_itself(reranker):
    model = reranker.fit([written(word) for word in WORDS])
    upright = [reranker.shape(written(word), model) for word in WORDS]
    weights = list(reranker.terms.values())
    assert sum(weights) == pytest.approx(1)
    for n, word in enumerate(WORDS):
        example = reranker.shape(written(word, 1.1, 0.08), model)
        found = np.array([reranker.distances(example, other) for other in upright])
        assert (found / np.ptp(found, axis=0).clip(1e-9) @ weights).argmin() == n


@each_reranker
def test_the_explanation_joins_corresponding_places(reranker):
    narrow, wide = written("company"), written("company", 1.2)
    model = reranker.fit([narrow, wide])
    told = reranker.explain(reranker.shape(narrow, model), reranker.shape(wide, model))
    if len(told.warped):
        before, after = np.concatenate(told.on_example), np.concatenate(told.warped)
    else:
        before, after = np.hsplit(np.array(told.links)[:, :4], 2)
    assert len(before) > 10
    assert np.median(np.linalg.norm(before * (1.2, 1) - after, axis=1)) < 4


@each_reranker
@pytest.mark.parametrize("fitted_on", ["blank", "ring"])
def test_any_ink_or_none_has_a_distance_and_an_explanation(reranker, fitted_on):
    model = reranker.fit([ODD[fitted_on]])
    shapes = [reranker.shape(word_image, model) for word_image in (*ODD.values(), written("word"))]
    for first in shapes:
        for second in shapes:
            distances = reranker.distances(first, second)
            assert len(distances) == len(reranker.terms)
            assert np.isfinite(distances).all()
            assert "nan" not in reranker.explain(first, second).caption


@cache
def leaf(coarse):
    image, page = render_page(0)
    x_height = 0.4 * float(np.median([word.box.height for word in page.words]))
    survey = coarse.survey({page.name: coarse.read(image, list(page.lines), x_height)})
    return image, page, x_height, survey


def commonest(page):
    [(text, _)] = Counter(word.text for word in page.words if len(word.text) > 4).most_common(1)
    return [word for word in page.words if word.text == text]


def covers(box, word):
    shared = min(box.x1, word.box.x1) - max(box.x0, word.box.x0)
    return word.box.holds(box.centre) and shared > 0.6 * max(box.width, word.box.width)


@each_filter
def test_a_filter_keeps_a_words_occurrences_among_few_regions(coarse):
    image, page, x_height, survey = leaf(coarse)
    words = commonest(page)
    found = coarse.propose(word_image_of(image, words[0].boundary, x_height), survey, 12)
    boxes, distances = [spot.box for spot, _ in found], [distance for _, distance in found]
    assert len(found) == 12
    assert len(words) > 2
    assert all(any(covers(box, word) for box in boxes) for word in words)
    assert distances == sorted(distances)
    assert max(a.overlap(b) for n, a in enumerate(boxes) for b in boxes[:n]) < 0.5


@each_filter
def test_a_filter_takes_any_example_and_blank_lines(coarse):
    _, page, _, survey = leaf(coarse)
    lines = [Line(boundary=Box(5, 5, 190, 40).corners), Line(boundary=((3, 3),))]
    blank = coarse.survey({"blank": coarse.read(np.full((60, 200), 230, np.uint8), lines, 12)})
    for example in (*ODD.values(), written("word" * 30)):
        assert coarse.propose(example, blank, 5) == []
        for spot, distance in coarse.propose(example, survey, 5):
            assert np.isfinite(distance)
            assert Box(0, 0, page.width, page.height).holds(spot.box.centre)


@pytest.mark.parametrize("regions", FILTERS)
def test_a_matcher_ranks_the_regions_of_a_filter(project, regions):
    page = project.page(project.entries()[0].name)
    example, *others = commonest(page)
    query = Query(example=Spot(page.name, example.box), method="shape-context", regions=regions)
    engine = SearchEngine.indexed(project, Job(), query.method)
    hits = engine.search(query, len(others) + 3, [page.name]).hits
    assert all(any(covers(hit.spot.box, word) for hit in hits) for word in others)
