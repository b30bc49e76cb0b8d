"""Search in the index on disk. With lowered limits, two pages make one with two volumes."""

import shutil
from dataclasses import replace

import faiss
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.errors import Cancelled
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import label_word
from ms_workbench.model.query import Query, Spot
from ms_workbench.search.index.disk import store
from ms_workbench.search.index.disk import word_file as words
from ms_workbench.search.index.disk.reading_file import LINE_END, line_distances
from ms_workbench.search.vectors import best, unit
from ms_workbench.services.indexing import manager
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.search.engine import SearchEngine
from tests.training.sample import forget_text, occurrences


@pytest.fixture
def deus(project, monkeypatch):
    """Where the word stands. The pages have lost their text."""
    monkeypatch.setattr(manager, "MOST_PAGES", 1)
    monkeypatch.setattr("ms_workbench.services.indexing.residents._SPREAD_PAGES", 1)
    monkeypatch.setattr(words, "LEAST_VOLUME", 30)
    monkeypatch.setattr(words, "FULL_VOLUME", 100)
    monkeypatch.setattr(store, "LEAST_VOLUME", 30)
    spots = occurrences(project, "Deus")
    forget_text(project)
    return spots


def engine(project):
    index = IndexManager(project).update(Job())
    assert list(index.resident.pages) != ["f1r", "f1v"] and list(index.pages) == ["f1r", "f1v"]
    return SearchEngine(project, "joined", {"joined": index})


def share(hits, spots):
    return np.mean([any(spot.is_at(hit.spot) for hit in hits) for spot in spots])


def test_a_word_is_found_by_example_by_text_and_by_a_part_of_it(project, deus):
    found = engine(project)
    assert len(list(project.cache.glob("search-*/disk/*/*.faiss"))) >= 2
    assert share(found.search(Query(example=deus[0]), len(deus)).hits, deus) == 1
    assert share(found.search(Query(text="deus"), len(deus)).hits, deus) == 1
    box = deus[-1].box
    part = Query(example=Spot(deus[-1].page, box._replace(x1=box.x0 + 0.6 * box.width)))
    assert not found.search(part, 1).is_word
    hits = found.search(part, len(deus) + 3).hits
    assert all(any(s.box.holds(hit.spot.box.centre) for hit in hits) for s in deus)


@pytest.mark.parametrize("typed", [False, True])
def test_verdicts_and_a_limit_to_pages_hold(project, deus, typed):
    query = Query(text="deus") if typed else Query(example=deus[0])
    query = replace(query, accept=(deus[-1],), reject=(deus[1],))
    hits = engine(project).search(query, 40).hits
    assert deus[1] not in dict(hits) and dict(hits)[deus[-1]] == 1
    assert len({hit.spot for hit in hits}) == 40
    within = engine(project).search(query, 40, ["f1v"]).hits
    assert {hit.spot.page for hit in within} == {"f1v"}


def test_edits_and_labels_reach_the_index(project, deus):
    engine(project)
    word = next(project.page("f1v").words)
    project.edit("Label", {"f1v": lambda page: label_word(page, word.id, "a[b")})
    for text in ("a[b", "*[b"):
        assert SearchEngine.indexed(project, Job()).search(Query(text=text), 1).hits == [
            (Spot("f1v", word.box), 1)
        ]

    def first_line(page):
        return replace(page, regions=(replace(page.regions[0], lines=page.regions[0].lines[:1]),))

    project.edit("Delete", {"f1v": first_line})
    hits = SearchEngine.indexed(project, Job()).search(Query(example=deus[0]), 999).hits
    left = {hit.spot.box for hit in hits if hit.spot.page == "f1v"}
    assert left == {word.box for word in project.page("f1v").words}


def test_a_matcher_and_a_fusion_work_on_an_excerpt(project, deus):
    query = Query(example=deus[0], reject=(deus[1],), method="joined+dtw")
    hits = SearchEngine.indexed(project, Job(), query.method).search(query, len(deus)).hits
    assert share(hits, deus[2:]) == 1


@pytest.mark.parametrize("victim", ["*/words.bin", "*/readings.bin", "*/0-*.faiss", ""])
def test_a_damaged_index_gives_the_same_hits_after_indexing(project, deus, victim):
    before = engine(project).search(Query(example=deus[0]), 9).hits
    (folder,) = project.cache.glob("search-*/disk")
    next(folder.glob(victim)).write_bytes(b"short") if victim else shutil.rmtree(folder)
    assert engine(project).search(Query(example=deus[0]), 9).hits == before


def test_stopped_indexing_goes_on_where_it_was(project, deus):
    job = Job(on_progress=lambda doing, done, _: doing == "Checking page" and job.cancel.set())
    with pytest.raises(Cancelled):
        IndexManager(project).update(job)
    assert IndexManager(project).read().pages == {"f1r"}
    count = sum(1 for entry in project.entries() for _ in project.page(entry.name).words)
    assert engine(project).index.store.words.count == count


def test_the_compressed_volumes_propose_the_exact_nearest(tmp_path, monkeypatch):
    monkeypatch.setattr(words, "LEAST_VOLUME", 500)
    monkeypatch.setattr(words, "FULL_VOLUME", 2000)
    random = np.random.default_rng(0)
    vectors = unit(random.normal(size=(40, 32)).repeat(110, 0) + random.normal(0, 0.3, (4400, 32)))
    vectors = random.permutation(vectors)
    file = words.WordFile(tmp_path, 32)
    for part in np.split(vectors, [700, 4100]):
        file.append(np.zeros((len(part), 4)), part)
        while file.compress():
            pass
    file.open_volumes()
    assert sorted(path.stem for path in tmp_path.glob("*.faiss")) == ["0-2000", "2000-4000"]
    allowed = np.arange(4400) % 3 > 0
    rows = file.nearest(vectors[1], 80, np.packbits(allowed, bitorder="little"))
    assert allowed[rows].all() and {*best(vectors @ vectors[1] * allowed, 50)} <= {*rows}


def test_only_a_damaged_volume_is_deleted(tmp_path, monkeypatch):
    def refusing_paths(call):
        def as_on_windows(*arguments):
            if any(isinstance(argument, str) for argument in arguments):
                raise RuntimeError("could not open the file")
            return call(*arguments)

        return as_on_windows

    monkeypatch.setattr(words, "LEAST_VOLUME", 500)
    monkeypatch.setattr(faiss, "read_index", refusing_paths(faiss.read_index))
    monkeypatch.setattr(faiss, "write_index", refusing_paths(faiss.write_index))
    file = words.WordFile(tmp_path, 32)
    file.append(np.zeros((600, 4)), unit(np.random.default_rng(0).normal(size=(600, 32))))
    assert file.compress()
    file.open_volumes()
    (volume,) = tmp_path.glob("*.faiss")
    volume.write_bytes(volume.read_bytes()[:200])
    file.open_volumes()
    assert not volume.exists()


letters = st.lists(st.integers(0, 3), max_size=9)


@given(st.lists(letters, min_size=1, max_size=3), letters)
def test_the_edits_to_a_line_are_those_of_the_textbook_table(lines, pattern):
    def edits(line):
        row = [0] * (len(line) + 1)
        for number, wanted in enumerate(pattern, 1):
            above, row = row, [number]
            for n, letter in enumerate(line):
                row.append(min(above[n] + (letter != wanted), above[n + 1] + 1, row[n] + 1))
        return min(row)

    text = np.array([letter for line in lines for letter in (*line, LINE_END)], np.uint8)
    found = line_distances(text, np.array([[0, len(text)]]), np.array(pattern, np.uint8))
    assert found[:, 2].tolist() == list(map(edits, lines))
