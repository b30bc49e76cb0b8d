"""Annotators work on copies, and their pages come back."""

import shutil
from dataclasses import replace

import pytest

from ms_workbench.errors import EditError, InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import label_word
from ms_workbench.model.query import Query, SavedSearch
from ms_workbench.services.analysing import ANALYSIS_STEP
from ms_workbench.services.merging import merge, settle
from ms_workbench.storage.project import Project
from tests.pages import add_page, texts, three_lines


def write(project, name, text, word="b0"):
    project.edit("Label", {name: lambda page: label_word(page, word, text)})


def said(project, name):
    return texts(project.page(name))[1][1][0]


@pytest.fixture
def both(tmp_path):
    with Project(tmp_path / "mine" / "project", create=True) as mine:
        for name in "pqr":
            add_page(mine, three_lines(name))
            write(mine, name, "shared", "c0")
        shutil.copytree(tmp_path / "mine", tmp_path / "theirs")
        with Project(tmp_path / "theirs" / "project") as theirs:
            yield mine, theirs


def test_each_side_keeps_its_own_pages_and_a_page_changed_on_both_waits(both):
    mine, theirs = both
    write(mine, "p", "mine"), write(theirs, "q", "theirs")
    write(mine, "r", "mine"), write(theirs, "r", "theirs")
    add_page(theirs, three_lines("s"))
    search = SavedSearch(query=Query(text="a"))
    theirs.edit("Search", searches={search.id: search})
    merged = merge(mine, theirs, Job())
    assert [said(mine, name) for name in "pqr"] == ["mine", "theirs", "mine"]
    assert (merged.taken, merged.added, mine.searches()) == (["q"], ["s"], [search])
    assert [pair.mine.name for pair in merged.conflicts] == ["r"] and mine.scan("s").path.is_file()
    settle(mine, theirs=merged.conflicts)
    assert mine.page("r") == theirs.page("r")
    mine.undo()
    assert said(mine, "r") == "mine" and said(theirs, "p") == ""


def test_work_that_goes_on_after_a_merge_merges_again_either_way(both):
    mine, theirs = both
    for text, (worker, other) in zip("abcd", [both, both, both[::-1], both], strict=True):
        write(worker, "p", text)
        merged = merge(other, worker, Job())
        assert (merged.taken, merged.conflicts, said(other, "p")) == (["p"], [], text)
    assert not merge(mine, theirs, Job()).taken


def test_a_version_that_was_passed_over_is_offered_again_only_once_it_changes(both):
    mine, theirs = both
    write(mine, "p", "mine"), write(theirs, "p", "theirs")
    settle(mine, mine=merge(mine, theirs, Job()).conflicts)
    assert not merge(mine, theirs, Job()).conflicts
    write(theirs, "p", "better")
    assert merge(mine, theirs, Job()).conflicts and said(mine, "p") == "mine"


def test_analysis_gives_way_to_a_persons_work_on_either_side(both):
    mine, theirs = both
    for analysed, edited, name in ((mine, theirs, "p"), (theirs, mine, "q")):
        analysed.edit(f"{ANALYSIS_STEP} {name}", {name: lambda page: replace(page, skew=1)})
        write(edited, name, "work")
    assert not merge(mine, theirs, Job()).conflicts
    assert said(mine, "p") == said(mine, "q") == "work"


@pytest.mark.parametrize("side", [0, 1])
def test_shared_work_that_one_side_took_back_is_a_matter_of_choice(both, side):
    both[side].undo()
    before = [both[0].page(name) for name in "pqr"]
    merged = merge(*both, Job())
    assert [pair.mine.name for pair in merged.conflicts] == ["r"] and not merged.taken
    assert [both[0].page(name) for name in "pqr"] == before


def test_a_page_edited_while_the_choice_is_open_is_not_overwritten(both):
    mine, theirs = both
    write(mine, "p", "mine"), write(theirs, "p", "theirs")
    conflicts = merge(mine, theirs, Job()).conflicts
    write(mine, "p", "later")
    with pytest.raises(EditError, match="edited meanwhile"):
        settle(mine, theirs=conflicts)
    with pytest.raises(InputError, match="this project itself"):
        merge(mine, mine, Job())


def test_the_command_shows_what_differs_until_a_side_is_named(both, command):
    mine, theirs = both
    write(mine, "p", "meum"), write(theirs, "p", "tuum")
    status, out, _ = command("merge", mine.folder, theirs.folder)
    assert status == 1 and "Line 2: mine 'meum _ _'; theirs 'tuum _ _'" in out
    assert command("merge", mine.folder, theirs.folder, "--theirs", "p")[0] == 0
    assert said(mine, "p") == "tuum"
