"""Search by the published methods, alone and fused."""

import json
import threading
from dataclasses import replace

import pytest

from ms_workbench.errors import Cancelled
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Query, Spot
from ms_workbench.search.choices import SHORTLIST
from ms_workbench.search.fusion import FUSIONS
from ms_workbench.services.search.engine import SearchEngine, default_method, set_default_method
from ms_workbench.storage.project import Scan


@pytest.fixture
def deus(project):
    pages = (project.page(entry.name) for entry in project.entries())
    return [Spot(p.name, word.box) for p in pages for word in p.words if word.text == "Deus"]


def spots(hits):
    return [hit.spot for hit in hits]


@pytest.mark.parametrize("method", ["lbp", "hog", "quadtree", "ihod", "dtw", "dtw+joined"])
def test_each_method_finds_most_other_occurrences_first(project, deus, method):
    hits = (
        SearchEngine.indexed(project, Job(), method).search(Query(example=deus[0]), len(deus)).hits
    )
    assert hits[0] == (deus[0], 1)
    assert len(set(spots(hits)) & set(deus)) > 0.6 * len(deus)
    assert sorted(hits, key=lambda hit: -hit.score) == hits


def test_a_matcher_reorders_its_shortlist_bit_by_bit_and_goes_on_after_a_cancel(project, deus):
    engine, query = SearchEngine.indexed(project, Job(), "dtw"), Query(example=deus[0])
    cancel, totals, updates = threading.Event(), [], []

    def progress(doing, done, total):
        totals.append(total)
        if done == 60:
            cancel.set()

    def search(job):
        del updates[:]
        return engine.search(query, SHORTLIST + 30, job=job, on_update=updates.append)

    with pytest.raises(Cancelled):
        search(Job(on_progress=progress, cancel=cancel))
    before = spots(updates[0].hits)
    by_hog = SearchEngine.indexed(project, Job(), "hog").search(query, SHORTLIST + 30)
    assert before == spots(by_hog.hits)
    after = spots(search(Job(on_progress=progress)).hits)
    assert totals[0] == SHORTLIST and totals[-1] <= SHORTLIST - 60
    assert before != spots(updates[0].hits) != after
    assert spots(search(Job()).hits) == after and not updates
    assert set(after[: SHORTLIST + 1]) == set(before[: SHORTLIST + 1])
    assert after[SHORTLIST + 1 :] == before[SHORTLIST + 1 :]


def test_a_matcher_passes_over_an_unreadable_scan_and_names_it(project, deus, monkeypatch):
    engine = SearchEngine.indexed(project, Job(), "dtw")
    (broken := project.scan("f1v").path).write_bytes(b"no image")
    read, writing = [], Scan.grey_writing
    monkeypatch.setattr(Scan, "grey_writing", lambda scan: read.append(scan.path) or writing(scan))
    hits = engine.search(Query(example=deus[0]), 5, job=(job := Job())).hits
    assert set(spots(hits)) <= set(deus)
    assert len(job.problems) == 1 and "f1v" in job.problems[0]
    assert 1 <= read.count(broken) <= 2  # for the sample, and for all its candidates


def test_fusion_rules_differ_and_verdicts_move_the_weights(project, deus):
    engine, query = SearchEngine.indexed(project, Job(), "quadtree+hog"), Query(example=deus[0])
    orders = {tuple(spots(engine.search(replace(query, fusion=name), 60).hits)) for name in FUSIONS}
    assert len(orders) == len(FUSIONS)
    assert engine.search(query, 1).weights == (0.5, 0.5)
    by_quadtree, by_hog = (
        spots(SearchEngine.indexed(project, Job(), name).search(query, 40).hits)
        for name in ("quadtree", "hog")
    )
    judged = replace(
        query,
        accept=tuple(spot for spot in by_hog if spot not in by_quadtree),
        reject=tuple(spot for spot in by_quadtree if spot not in by_hog),
    )
    assert engine.search(judged, 1).weights[1] > 0.8
    assert not set(judged.reject) & set(spots(engine.search(judged, 100).hits))


def test_spot_takes_the_projects_default_method_until_that_is_undone(project, deus, command):
    def spot(*flags):
        box = "--page", deus[0].page, "--box", *deus[0].box
        return json.loads(command("spot", project.folder, *box, "--json", "--top", 40, *flags)[1])

    usual = spot()
    set_default_method(project, "hog")
    assert usual != spot() == spot("--method", "hog")
    project.undo()
    assert default_method(project) == "joined"


def test_a_default_from_a_later_version_gives_way_to_the_usual(project):
    project.edit("Later", settings={"search method": "telepathy"})
    assert default_method(project) == "joined"


def test_an_unknown_method_is_refused_with_the_choices(project, command):
    status, _, error = command("spot", project.folder, "--text", "Deus", "--method", "hog+sift")
    assert status == 1 and "'sift'" in error and "shape-context" in error
