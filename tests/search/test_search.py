import json
import shutil
import weakref
from dataclasses import replace

import numpy as np
import pytest

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits import shaping
from ms_workbench.model.edits.labelling import label_boxes, word_at
from ms_workbench.model.edits.mending import mend_word
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Origin, Page, Region, Word
from ms_workbench.model.query import Query, Spot
from ms_workbench.model.tree import line_of, put
from ms_workbench.recognition.network_recognizer import shipped_recognizer
from ms_workbench.search.calibration import CUTOFF
from ms_workbench.search.descriptors.joined import JoinedDescriptor
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.recognizers import project_recognizer
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks import registry as teaching
from ms_workbench.training.tasks import search
from tests.search.engines import cached_engine


def spots(project, text):
    pages = (project.page(entry.name) for entry in project.entries())
    return [Spot(p.name, word.box) for p in pages for word in p.words if word.text == text]


def found(project, top, **query):
    return [hit.spot for hit in cached_engine(project).search(Query(**query), top).hits]


def rewrite(project, change):
    def edit(page):
        regions = (replace(r, lines=tuple(map(change, r.lines))) for r in page.regions)
        return replace(page, regions=tuple(regions))

    project.edit("Rewrite", {entry.name: edit for entry in project.entries()})


def unlabelled(word):
    return replace(word, text="")


def lies_on(hit, spot):
    level = hit.box._replace(y0=spot.box.y0, y1=spot.box.y1)
    return (
        hit.page == spot.page and spot.box.holds(hit.box.centre) and level.overlap(spot.box) > 0.7
    )


@pytest.fixture
def described(monkeypatch):
    """How many pictures each call of the descriptor was given."""
    counts, describe = [], JoinedDescriptor.describe

    def counting(self, pictures, model):
        counts.append(len(pictures))
        return describe(self, pictures, model)

    monkeypatch.setattr(JoinedDescriptor, "describe", counting)
    return counts


@pytest.mark.parametrize("slack", [0, 9])
def test_a_word_or_a_loose_box_finds_the_other_occurrences(project, slack):
    true = spots(project, "Deus")
    query = Query(example=Spot("f1r", true[0].box.grown(slack, slack)))
    hits = cached_engine(project).search(query, 100).hits
    assert hits[0].spot == true[0]
    assert {hit.spot for hit in hits if hit.score >= CUTOFF} == set(true)


def test_judgements_outlive_a_corrected_outline(project):
    example, wrong = spots(project, "Deus")[:2]
    other = spots(project, "vespere")[0]
    shifted = [Spot(page, box.grown(4, 6)) for page, box in (wrong, other)]
    hits = found(project, 300, example=example, reject=(shifted[0],), accept=(shifted[1],))
    assert hits[:2] == [example, other] and wrong not in hits


def test_text_finds_labels_in_any_case(project):
    true = spots(project, "vespere")
    assert found(project, len(true), text="VESPERE,") == true
    assert found(project, len(true), text="ueſpére") == true


def test_letters_that_cannot_be_read_are_named(project, command):
    with pytest.raises(InputError, match="cannot read დ ე უ ს, and no word is labelled"):
        found(project, 5, text="დეუს")
    status, out, err = command("spot", project.folder, "--text", "terraდ", "--top", 1)
    assert status == 0 and "cannot read დ" in err and "f1" in out


def test_typed_words_are_found_with_no_transcription_and_labelled_ones_lead(project):
    true, stray = spots(project, "firmamentum"), spots(project, "Deus")[0]
    rewrite(project, lambda line: replace(line, words=tuple(map(unlabelled, line.words))))
    assert set(found(project, len(true), text="Firmamentum")) == set(true)
    project.edit("Label", {stray.page: lambda p: label_boxes(p, "firmamentum", [stray.box])})
    assert found(project, 1, text="firmamentum") == [stray]


@pytest.mark.parametrize("typed", [False, True])
def test_part_of_a_word_is_found_inside_longer_words(project, typed):
    true = [spot for end in ("um", "o", "i") for spot in spots(project, f"firmament{end}")]
    rewrite(project, lambda line: replace(line, words=tuple(map(unlabelled, line.words))))
    page, box = true[0]
    part = Spot(page, box._replace(x1=box.x0 + 0.45 * box.width))
    hits = found(project, len(true), **{"text": "firma*"} if typed else {"example": part})
    for spot in true:
        (hit,) = (h for h in hits if h.page == spot.page and spot.box.holds(h.box.centre))
        assert hit.box.x1 < spot.box.x0 + 0.7 * spot.box.width


def test_words_and_phrases_are_found_in_lines_that_are_not_divided(project):
    true = spots(project, "firmamentum")
    phrases = sum(
        line.text.lower().count("vidit deus")
        for n in ("f1r", "f1v")
        for line in project.page(n).lines
    )
    rewrite(project, lambda line: replace(line, words=(), text=""))
    IndexManager(project).update(Job())
    for query in ({"text": "firmamentum"}, {"example": true[0]}):
        hits = found(project, len(true), **query)
        assert all(any(lies_on(hit, spot) for hit in hits) for spot in true)
    hits = cached_engine(project).search(Query(text="vidit Deus"), 20).hits
    assert sum(hit.score >= CUTOFF for hit in hits) == phrases > 0


def test_a_word_that_stands_off_its_line_is_read_on_its_own(project):
    example, added = spots(project, "firmamentum")[:2]

    def move(page):
        word = word_at(page, added.box)
        own = line_of(page, word.id)
        other = next(line for line in page.lines if line.box.y0 > own.box.y1)
        return put(
            page,
            replace(own, words=tuple(w for w in own.words if w != word)),
            replace(other, words=(*other.words, word)),
        )

    project.edit("Move", {added.page: move})
    IndexManager(project).update(Job())
    assert added in found(project, 8, example=example)


def test_search_can_be_limited_to_pages(project, command):
    example = spots(project, "Deus")[0]
    hits = cached_engine(project).search(Query(example=example), 50, ["f1v"]).hits
    assert {hit.spot.page for hit in hits} == {"f1v"}
    assert hits[0].spot in spots(project, "Deus")
    status, _, err = command("spot", project.folder, "--text", "Deus", "--within", "f9")
    assert status == 1 and "no page named 'f9'" in err


def test_a_large_collection_is_shortlisted_without_losing_the_best_hits(project, monkeypatch):
    example, accepted, *rest = spots(project, "firmamentum")
    rewrite(project, lambda line: replace(line, words=tuple(map(unlabelled, line.words))))
    monkeypatch.setattr("ms_workbench.search.index.frame_sequence.MOST_FRAMES", 2400)
    monkeypatch.setattr("ms_workbench.search.feedback.rules._SHORTLIST", 40)
    for query in ({"text": "firmamentum"}, {"example": example, "accept": (accepted,)}):
        assert set(found(project, len(rest) + 2, **query)) == {example, accepted, *rest}


def test_an_engine_that_is_replaced_frees_its_memory_at_once(project):
    engine = cached_engine(project)
    engine.search(Query(example=Spot("f1r", Box(5, 5, 60, 30)), text="Deus"), 5)
    held = [weakref.ref(part) for part in (engine.index.lines, engine.index.words.plain)]
    del engine
    assert [part() is None for part in held] == [True, True]


def test_adapting_can_be_undone(project, command, monkeypatch):
    monkeypatch.setattr("ms_workbench.training.self_training._SHARES", (0.5,))
    query = Query(example=spots(project, "Deus")[0])

    def hits():
        return [(hit.spot, hit.score) for hit in cached_engine(project).search(query, 30).hits]

    # The last digits depend on how many threads did the sums.
    before = [(spot, pytest.approx(score, abs=1e-5)) for spot, score in hits()]
    assert command("index", project.folder, "--adapt")[0] == 0
    assert command("index", project.folder)[0] == 0
    assert hits() != before
    assert project_recognizer(project).fingerprint != shipped_recognizer().fingerprint
    assert command("index", project.folder, "--no-adapt")[0] == 0
    assert hits() == before


def test_pages_can_be_searched_before_the_rest_are_indexed(project):
    page = project.page("f1r")
    region = replace(page.regions[0], lines=page.regions[0].lines[:2])
    for name in "abc":
        project.add_page(replace(page, name=name, regions=(region,)), project.scan("f1r"))
    grown = []
    IndexManager(project).update(Job(), on_growth=grown.append)
    assert [list(index.pages) for index in grown] == [["f1r", "f1v", "a", "b"]]


def test_only_a_changed_outline_is_described_again(project, described):
    word = next(project.page("f1r").words)
    box = word.box.grown(-2, -2)
    project.edit("Resize", {"f1r": lambda page: shaping.reshape(page, word.id, box.corners)})
    IndexManager(project).update(Job())
    assert Spot("f1r", box) in found(project, 500, text="Deus")
    assert described == [1]


def test_an_edit_rewrites_only_its_own_page(project, described):
    written = {path: path.stat().st_mtime_ns for path in project.cache.glob("*/*")}
    project.edit("Resolution", {"f1r": lambda page: replace(page, dpi=300)})
    IndexManager(project).update(Job())
    assert sum(path.stat().st_mtime_ns != time for path, time in written.items()) == 1
    assert not described


@pytest.mark.parametrize("emptied", [False, True])
def test_a_page_changed_while_it_waits_is_indexed_as_it_then_stands(project, emptied):
    def shorten(page):
        line = next(iter(page.lines))
        return put(page, replace(line, words=line.words[:-1]))

    def halve(page):
        regions = (replace(r, lines=() if emptied else r.lines[1::2]) for r in page.regions)
        return replace(page, regions=tuple(regions))

    changes = [halve]

    def meanwhile(doing, done, total):
        if changes:
            project.edit("Delete", {"f1v": changes.pop()})

    project.edit("Delete", {"f1r": shorten, "f1v": shorten})
    job = Job(on_progress=meanwhile)
    index = IndexManager(project).update(job)
    assert not changes and not job.problems
    lines = list(project.page("f1v").lines)
    if not emptied:
        assert len(set(index.contents.pages["f1v"].frames.line)) == len(lines)
        assert len(index.contents.pages["f1v"].keys) == sum(len(line.words) for line in lines)
    assert ("f1v" in IndexManager(project).update(Job()).pages) != emptied


def test_updating_the_cache_alone_gives_the_same_search(project, tmp_path):
    example = spots(project, "Deus")[0]
    project.edit("Resolution", {"f1v": lambda page: replace(page, dpi=300)})
    line = next(iter(project.page("f1r").lines))
    project.edit("Delete", {"f1r": lambda page: put(page, replace(line, words=line.words[:-1]))})
    with Project(shutil.copytree(project.folder, tmp_path / "twin")) as twin:
        IndexManager(twin).update(Job())
        assert IndexManager(project).update_files(Job(), "joined") == 2
        for name, indexed in IndexManager(project).read().resident.contents.pages.items():
            whole = IndexManager(twin).read().contents.pages[name]
            assert indexed.revision == project.entry(name).revision
            assert all(map(np.array_equal, indexed.frames, whole.frames))
            assert np.array_equal(indexed.described, whole.described)
        assert found(project, 30, example=example) == found(twin, 30, example=example)


def test_a_word_cut_in_two_is_found_whole_and_once_and_can_be_mended(project):
    example, cut = spots(project, "firmamentum")[:2]
    x0, y0, x1, y1 = cut.box
    halves = (Box(x0, y0, x0 + 90, y1), Box(x0 + 90, y0, x1 + 150, y1))
    words = tuple(Word(boundary=half.corners, origin=Origin.AUTOMATIC) for half in halves)

    def miscut(line):
        if cut.box not in [word.box for word in line.words]:
            return line
        return replace(line, words=words)

    rewrite(project, miscut)
    IndexManager(project).update(Job())
    hits = found(project, 10, example=example)
    (hit,) = (s for s in hits if s.page == cut.page and s.box.overlap(cut.box) > 0.1)
    assert lies_on(hit, cut)
    mended = mend_word(project.page(cut.page), hit.box)
    (word,) = (w for w in mended.words if w.box.overlap(cut.box) > 0.1)
    assert lies_on(Spot(cut.page, word.box), cut)
    assert mend_word(mended, hit.box) == mended


def test_a_damaged_index_is_made_again_without_the_unreadable_page(project):
    for path in project.cache.glob("*/*"):
        content = path.read_bytes()
        path.write_bytes(content[:9000] + b"?" * 99 + content[9099:])
    project.scan("f1v").path.write_bytes(b"no image")
    assert IndexManager(project).read() is None
    IndexManager(project).update(job := Job())
    assert IndexManager(project).read().pages == {"f1r"}
    assert len(job.problems) == 1 and "f1v" in job.problems[0]


def test_one_blank_word_is_enough_for_an_index(project, tmp_path):
    box = Box(20, 20, 20, 20)
    line = Line(boundary=box.corners, words=(Word(boundary=box.corners),))
    regions = (Region(boundary=box.corners, lines=(line,)),)
    with Project(tmp_path / "tiny", create=True) as tiny:
        tiny.add_page(Page(name="p", width=1200, height=1600, regions=regions), project.scan("f1r"))
        IndexManager(tiny).update(Job(), adapt=True)
        hits = cached_engine(tiny).search(Query(example=Spot("p", Box(100, 100, 900, 900))), 5).hits
    assert hits and np.isfinite([hit.score for hit in hits]).all()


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
    monkeypatch.setattr(search.confirmed, "precision_by_example", lambda *_: next(scores))
    monkeypatch.setattr(search.reading, "LEAST_WORDS", 10_000)
    assert not teaching.teach(project, Job(), search.TASKS[0]).kept
    assert IndexManager(project).read().model.metric is None
    assert teaching.teach(project, Job(), search.TASKS[0]).kept
    taught = found(project, 50, text="Deus")
    shutil.rmtree(project.cache)
    IndexManager(project).update(Job())
    assert IndexManager(project).read().model.metric is not None
    assert found(project, 50, text="Deus") == taught


def test_teaching_says_how_many_examples_it_needs(project, command):
    project.edit("Clear", {"f1v": lambda page: replace(page, regions=())})
    status, _, err = command("teach", project.folder)
    assert status == 1 and "needs 10 repeated words on each of two pages" in err
