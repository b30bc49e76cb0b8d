"""Who may write an index, and when its first page can be searched."""

import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest
from filelock import FileLock

from ms_workbench.errors import Cancelled
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Query
from ms_workbench.search.descriptors.registry import METHODS, PREVIEW
from ms_workbench.services.indexing.builder import IndexBuilder
from ms_workbench.services.indexing.files import IndexFiles
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.search import engine
from tests.search.engines import cached_engine


@pytest.fixture
def unindexed(project):
    """Two pages of three lines, and no cache."""

    def shorten(page):
        return replace(page, regions=(replace(page.regions[0], lines=page.regions[0].lines[:3]),))

    project.edit("Shorten", {"f1r": shorten, "f1v": shorten})
    shutil.rmtree(project.cache)
    return project


def test_two_builders_at_once_leave_one_whole_index(unindexed):
    with ThreadPoolExecutor(2) as threads:
        first, second = threads.map(lambda _: IndexManager(unindexed).update(Job()), range(2))
    stored = IndexManager(unindexed).read()
    assert first.model.fitting == second.model.fitting == stored.model.fitting
    assert list(stored.pages) == ["f1r", "f1v"]


def test_a_builder_waits_for_another_process_until_that_is_killed(unindexed):
    lock = IndexFiles(unindexed, "joined").lock
    code = "import sys, filelock; l = filelock.FileLock(sys.argv[1]); l.acquire(); print(); input()"
    command, said = [sys.executable, "-u", "-c", code, lock], []
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
        other.stdout.readline()

        def progress(doing, done, total):
            said.append(doing)
            other.kill()

        index = IndexManager(unindexed).update(Job(on_progress=progress))
    assert said[0].startswith("Waiting") and len(index.pages) == 2


def test_the_wait_can_be_cancelled(project):
    job = Job(on_progress=lambda *_: job.cancel.set())
    with FileLock(IndexFiles(project, "joined").lock), pytest.raises(Cancelled):
        IndexManager(project).update(job)


def test_the_page_in_view_is_searchable_before_the_others_are_read(unindexed):
    events = []
    job = Job(on_progress=lambda doing, *_: events.append(doing), first="f1v")
    whole = IndexManager(unindexed).update(job, on_growth=events.append)
    assert list(events[0].pages) == ["f1v"]
    assert list(whole.pages) == ["f1r", "f1v"]


def test_the_preview_serves_only_while_pages_are_coming(unindexed):
    manager = IndexManager(unindexed)
    early = manager.update(Job(), growing=True, on_growth=lambda index: None)
    assert len(early.pages) == 2 and IndexManager(unindexed).read() is None
    assert early.descriptor is METHODS[PREVIEW]
    final = manager.update(Job())
    assert final.model.fitted_on == len(final.lines.boxes)
    assert manager.update(Job()) is final


def test_the_words_that_were_fitted_to_get_the_vectors_that_describing_gives(unindexed):
    index = IndexManager(unindexed).update(Job())
    IndexFiles(unindexed, "joined").write_page("f1r", None)
    ((_, afresh),) = IndexBuilder(unindexed, Job()).describe(index.model, ["f1r"])
    assert afresh.described == pytest.approx(index.contents.pages["f1r"].described, abs=1e-4)


def test_a_query_is_parsed_once(project, monkeypatch):
    calls, parse = [], engine.parse
    monkeypatch.setattr(engine, "parse", lambda *args: calls.append(args) or parse(*args))
    assert cached_engine(project).search(Query(text="deus"), 3).hits and len(calls) == 1
