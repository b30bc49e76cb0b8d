import json
import shutil
from dataclasses import replace

import numpy as np
import pytest

from ms_workbench.document import shaping
from ms_workbench.document.geometry import Box
from ms_workbench.document.model import Line, Origin, Page, Region, Word
from ms_workbench.document.query import Query, Spot
from ms_workbench.errors import InputError
from ms_workbench.project import teaching
from ms_workbench.project.indexing import build_index, read_index
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project
from ms_workbench.project.search import Searcher, suggested_cutoff
from ms_workbench.spotting.vlad import Vlad


def spots(project, text):
    pages = (project.page(entry.name) for entry in project.entries())
    return [Spot(p.name, word.box) for p in pages for word in p.words if word.text == text]


def found(project, top, **query):
    return [hit.spot for hit in Searcher(project).search(Query(**query), top)]


@pytest.fixture
def described(monkeypatch):
    """How many pictures each call of the describer was given."""
    counts, describe = [], Vlad.describe

    def counting(self, pictures, model):
        counts.append(len(pictures))
        return describe(self, pictures, model)

    monkeypatch.setattr(Vlad, "describe", counting)
    return counts


@pytest.mark.parametrize("slack", [0, 9])
def test_a_word_or_a_loose_box_finds_the_other_occurrences(project, slack):
    true = spots(project, "Deus")
    query = Query(example=Spot("f1r", true[0].box.grown(slack, slack)))
    hits = Searcher(project).search(query, 100)
    assert hits[0].spot == true[0]
    assert {hit.spot for hit in hits if hit.score >= suggested_cutoff(hits, query)} == set(true)


def test_judgements_outlive_a_corrected_outline(project):
    example, wrong = spots(project, "Deus")[:2]
    other = spots(project, "vespere")[0]
    shifted = [Spot(page, box.grown(4, 6)) for page, box in (wrong, other)]
    hits = found(project, 300, example=example, reject=(shifted[0],), accept=(shifted[1],))
    assert hits[:2] == [example, other] and wrong not in hits


def test_text_finds_labels_in_any_case(project):
    true = spots(project, "vespere")
    assert found(project, len(true), text="VESPERE,") == true
    with pytest.raises(InputError, match="No word is labelled 'nusquam'"):
        found(project, 5, text="nusquam")


def test_only_a_changed_outline_is_described_again(project, described):
    word = next(project.page("f1r").words)
    box = word.box.grown(3, 3)
    project.edit("Resize", {"f1r": lambda page: shaping.reshape(page, word.id, box.corners)})
    build_index(project, Job())
    assert Spot("f1r", box) in found(project, 500, text="Deus")
    assert described == [1]


def test_the_index_is_not_written_for_a_change_that_moves_no_outline(project):
    (path,) = project.cache.iterdir()
    written = path.stat().st_mtime_ns
    project.edit("Resolution", {"f1r": lambda page: replace(page, dpi=300)})
    build_index(project, Job())
    assert path.stat().st_mtime_ns == written


def test_a_word_cut_in_two_is_found_whole_and_once(project):
    example, cut = spots(project, "firmamentum")[:2]
    x0, y0, x1, y1 = cut.box
    halves = (Box(x0, y0, x0 + 90, y1), Box(x0 + 90, y0, x1, y1))
    words = tuple(Word(boundary=half.corners, origin=Origin.AUTOMATIC) for half in halves)
    lines = (Line(boundary=cut.box.corners, words=words),)
    regions = (Region(boundary=cut.box.corners, lines=lines),)
    project.edit("Cut", {cut.page: lambda page: replace(page, regions=regions)})
    build_index(project, Job())
    assert [s for s in found(project, 500, example=example) if s.page == cut.page][1:] == [cut]


def test_a_damaged_index_is_made_again_without_the_unreadable_page(project):
    (path,) = project.cache.iterdir()
    content = path.read_bytes()
    path.write_bytes(content[:9000] + bytes(99) + content[9099:])
    project.scan("f1v").path.write_bytes(b"no image")
    assert Searcher(project).pages == set()
    build_index(project, job := Job())
    assert Searcher(project).pages == {"f1r"}
    assert len(job.problems) == 1 and "f1v" in job.problems[0]


def test_one_blank_word_is_enough_for_an_index(project, tmp_path):
    box = Box(20, 20, 20, 20)
    line = Line(boundary=box.corners, words=(Word(boundary=box.corners),))
    regions = (Region(boundary=box.corners, lines=(line,)),)
    with Project(tmp_path / "tiny", create=True) as tiny:
        tiny.add_page(Page(name="p", width=1200, height=1600, regions=regions), project.scan("f1r"))
        build_index(tiny, Job(), adapt=True)
        hits = Searcher(tiny).search(Query(example=Spot("p", Box(100, 100, 900, 900))), 5)
    assert len(hits) == 2 and np.isfinite([hit.score for hit in hits]).all()


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_bad_queries_are_named_and_keep_their_place(project, command, tmp_path, encoding):
    good = json.dumps(spots(project, "Deus")[0]._asdict())
    lines = [good, "", "{oops", '{"page": "f1r", "box": [5000, 0, 5100, 9]}']
    lines += ['{"page": "f9", "box": [0, 0, 9, 9]}', '{"page": "f1r", "box": [0, NaN, 9, 9]}', good]
    file = tmp_path / "queries.jsonl"
    file.write_bytes("\r\n".join(lines).encode(encoding))
    status, out, err = command("spot", project.folder, "--queries", file, "--top", 3, "--json")
    assert [len(json.loads(line)["hits"]) for line in out.splitlines()] == [3, 0, 0, 0, 0, 3]
    assert status == 1 and f"{file}, line 3" in err and "outside page f1r" in err


def test_teaching_is_kept_only_if_better_and_outlives_the_cache(project, monkeypatch):
    # The sample is too easy to improve on, so the held-out scores are supplied.
    scores = iter([0.8, 0.7, 0.8, 0.9])
    monkeypatch.setattr(teaching, "mean_average_precision", lambda *_: next(scores))
    assert not teaching.teach(project, Job()).kept
    assert read_index(project).model.metric is None
    assert teaching.teach(project, Job()).kept
    taught = found(project, 50, text="Deus")
    shutil.rmtree(project.cache)
    build_index(project, Job())
    assert read_index(project).model.metric is not None
    assert found(project, 50, text="Deus") == taught


def test_teaching_says_how_many_examples_it_needs(project, command):
    project.edit("Clear", {"f1v": lambda page: replace(page, regions=())})
    status, _, err = command("teach", project.folder)
    assert status == 1 and "needs 10 repeated words on each of two pages" in err
