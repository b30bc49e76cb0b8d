"""Annotators work on copies, and their pages come back."""

import shutil
from dataclasses import replace

import pytest

from ms_workbench.errors import EditError, InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import label_word, transcribe
from ms_workbench.model.geometry import Box
from ms_workbench.model.query import Query, SavedSearch, Spot
from ms_workbench.services.analysing import ANALYSIS_STEP
from ms_workbench.services.merging.merger import merge, settle
from ms_workbench.storage.project import Project
from ms_workbench.storage.scans import Scan
from tests.formats.specimens import put
from tests.pages import add_page, texts, three_lines


def write(project, name, text, word="b0"):
    project.edit("Label", {name: lambda page: label_word(page, word, text)})


def said(project, name):
    return texts(project.page(name))[1][1][0]


def undecided(report):
    return [merged.page.name for merged in report.undecided]


def choose(project, report, *, take):
    settle(project, [(m, [c.key for c in m.conflicts if take]) for m in report.undecided])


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
    assert undecided(merged) == ["r"] and mine.scan("s").path.is_file()
    choose(mine, merged, take=True)
    assert mine.page("r") == theirs.page("r")
    mine.undo()
    assert said(mine, "r") == "mine" and said(theirs, "p") == ""


def test_work_that_goes_on_after_a_merge_merges_again_either_way(both):
    mine, theirs = both
    for text, (worker, other) in zip("abcd", [both, both, both[::-1], both], strict=True):
        write(worker, "p", text)
        merged = merge(other, worker, Job())
        assert (merged.taken, merged.undecided, said(other, "p")) == (["p"], [], text)
    assert not merge(mine, theirs, Job()).taken


def test_a_version_that_was_passed_over_is_offered_again_only_once_it_changes(both):
    mine, theirs = both
    write(mine, "p", "mine"), write(theirs, "p", "theirs")
    choose(mine, merge(mine, theirs, Job()), take=False)
    assert not merge(mine, theirs, Job()).undecided
    write(theirs, "p", "better")
    assert merge(mine, theirs, Job()).undecided and said(mine, "p") == "mine"


def test_analysis_gives_way_to_a_persons_work_on_either_side(both):
    mine, theirs = both
    for analysed, edited, name in ((mine, theirs, "p"), (theirs, mine, "q")):
        analysed.edit(f"{ANALYSIS_STEP} {name}", {name: lambda page: replace(page, skew=1)})
        write(edited, name, "work")
    assert not merge(mine, theirs, Job()).undecided
    assert said(mine, "p") == said(mine, "q") == "work"


@pytest.mark.parametrize(("side", "asked"), [(0, []), (1, ["r"])])
def test_shared_work_that_one_side_undid_is_neither_dropped_nor_restored_unasked(both, side, asked):
    both[side].undo()
    before = [both[0].page(name) for name in "pqr"]
    merged = merge(*both, Job())
    assert undecided(merged) == asked and not merged.taken
    assert [both[0].page(name) for name in "pqr"] == before


def test_a_page_edited_while_the_choice_is_open_is_not_overwritten(both):
    mine, theirs = both
    write(mine, "p", "mine"), write(theirs, "p", "theirs")
    merged = merge(mine, theirs, Job())
    write(mine, "p", "later")
    with pytest.raises(EditError, match="edited meanwhile"):
        choose(mine, merged, take=True)
    with pytest.raises(InputError, match="this project itself"):
        merge(mine, mine, Job())


def test_the_command_shows_what_differs_until_a_side_is_named(both, command):
    mine, theirs = both
    write(mine, "p", "meum"), write(theirs, "p", "tuum")
    status, out, _ = command("merge", mine.folder, theirs.folder)
    assert status == 1 and "Line 2: mine 'meum _ _'; theirs 'tuum _ _'" in out
    assert command("merge", mine.folder, theirs.folder, "--theirs", "p")[0] == 0
    assert said(mine, "p") == "tuum"


def test_theirs_after_mine_takes_what_was_declined_and_a_needless_choice_is_named(both, command):
    mine, theirs = both
    write(mine, "p", "meum"), write(theirs, "p", "tuum")
    assert command("merge", mine.folder, theirs.folder, "--mine", "p")[0] == 0
    status, _, errors = command("merge", mine.folder, theirs.folder, "--theirs", "p", "q")
    assert (status, said(mine, "p")) == (0, "tuum") and "Page q has no conflict" in errors


def test_two_people_work_on_one_page_and_only_the_clash_waits(both):
    mine, theirs = both
    write(mine, "p", "meum"), write(theirs, "p", "tuum"), write(theirs, "p", "alterum", "c1")
    for _ in range(2):
        (merged,) = merge(mine, theirs, Job()).undecided
        assert [c.what for c in merged.conflicts] == ["Line 2"]
        assert [words[:2] for _, words in texts(mine.page("p"))[1:]] == [
            ["meum", ""],
            ["shared", "alterum"],
        ]
    write(mine, "p", "", "c1")
    assert undecided(merge(mine, theirs, Job())) == ["p"] == undecided(merge(theirs, mine, Job()))
    assert texts(mine.page("p"))[2][1][1] == "" and said(theirs, "p") == "tuum"


def test_an_edit_back_to_an_earlier_value_is_an_edit(both):
    mine, theirs = both
    write(mine, "p", "Anna"), write(mine, "p", "Bert"), merge(theirs, mine, Job())
    write(mine, "p", "Anna"), write(theirs, "p", "other", "c1")
    assert not merge(mine, theirs, Job()).undecided and not merge(theirs, mine, Job()).undecided
    assert said(theirs, "p") == "Anna" and mine.page("p") == theirs.page("p")


def test_a_merge_that_was_undone_can_be_made_again(both):
    mine, theirs = both
    write(theirs, "p", "tuum"), add_page(theirs, three_lines("s"))
    for _ in range(2):
        merged = merge(mine, theirs, Job())
        assert (merged.taken, merged.added, said(mine, "p")) == (["p"], ["s"], "tuum")
        mine.undo(), mine.undo()
        assert (said(mine, "p"), mine.find("s")) == ("", None)


def test_what_two_copies_took_from_a_third_is_no_news_between_them(both, tmp_path):
    mine, theirs = both
    with Project(shutil.copytree(mine.folder, tmp_path / "mine" / "third")) as third:
        write(third, "p", "tertium"), write(mine, "p", "a", "c1"), write(theirs, "p", "b", "c2")
        merge(mine, third, Job()), merge(theirs, third, Job())
    write(mine, "p", "")
    assert not merge(mine, theirs, Job()).undecided
    assert [words for _, words in texts(mine.page("p"))[1:]] == [["", "", ""], ["shared", "a", "b"]]


def test_unrelated_projects_meet_only_on_the_same_scan(tmp_path):
    put(tmp_path, {"one/0001.png": 1, "two/0001.png": 2, "one/a.png": 3, "two/b.png": 3})
    with Project(tmp_path / "A", create=True) as a, Project(tmp_path / "B", create=True) as b:
        for project, folder, shared in ((a, "one", "a"), (b, "two", "b")):
            for name in ("0001", shared):
                page = transcribe(three_lines(name), "b", folder)
                project.add_page(page, Scan(tmp_path / folder / f"{name}.png"))
        search = SavedSearch(query=Query(example=Spot("0001", Box(1, 1, 9, 9))))
        b.edit("Search", searches={search.id: search})
        for added in (["two_0001"], []):
            merged = merge(a, b, Job())
            assert (merged.added, undecided(merged)) == (added, ["a"])
        lines = {name: texts(a.page(name))[1][0] for name in a.scans()}
        assert lines == {"0001": "one", "a": "one", "two_0001": "two"}
        assert a.searches()[0].query.example.page == "two_0001"
