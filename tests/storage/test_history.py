from dataclasses import replace
from functools import partial

import pytest

from ms_workbench.errors import EditError
from ms_workbench.model.edits.cutting import cut_lines
from ms_workbench.model.edits.joining import join
from ms_workbench.model.edits.text import transcribe
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line
from ms_workbench.model.query import Query, SavedSearch, Spot
from ms_workbench.model.tree import find
from ms_workbench.storage.project import Project
from tests.pages import texts, three_lines


def typing(text, line="b"):
    return partial(transcribe, line_id=line, text=text)


def test_cut_join_undo_twice_redo_twice_gives_every_state_exactly(project):
    states = [project.page("p")]
    project.edit("Cut", {"p": lambda page: cut_lines(page, ((140, 40), (140, 100)))})
    states.append(project.page("p"))
    project.edit("Join", {"p": lambda page: join(page, [x.id for x in page.lines][:2])})
    states.append(project.page("p"))
    assert texts(states[1])[:2] == [("in", ["in"]), ("principio erat", ["principio", "erat"])]
    assert texts(states[2]) == texts(states[0])
    for step, state in ((project.undo, 1), (project.undo, 0), (project.redo, 1), (project.redo, 2)):
        step()
        assert project.page("p") == states[state]


def test_a_step_across_pages_and_searches_is_undone_whole_after_reopening(project):
    spot = Spot("p", Box(1, 2, 30.5, 40))
    search = SavedSearch(
        name="'; DROP TABLE pages", query=Query(example=spot, reject=(spot,)), cutoff=0.0
    )
    project.edit("Label", dict.fromkeys("pq", typing("x")), searches={search.id: search})
    with Project(project.folder) as again:
        assert again.searches() == [search]
        assert again.undo().pages == {"p", "q"}
        assert (again.page("p"), again.page("q"), again.searches()) == (
            three_lines(),
            three_lines("q"),
            [],
        )
        assert again.undo() is None


def test_keystrokes_of_one_run_are_one_step(project):
    for text in ("l", "lu", "lux"):
        project.edit("Type", {"p": typing(text)}, run="field")
    project.undo()
    assert project.page("p") == three_lines()
    project.redo()
    assert find(project.page("p"), "b", Line).text == "lux"


def test_an_edit_that_changes_nothing_is_no_step(project):
    project.edit("Nothing", {"p": lambda page: replace(page)})
    assert project.next_step(redo=False) == ""


def test_a_failure_on_one_page_leaves_the_others_untouched(project):
    with pytest.raises(EditError):
        project.edit("Type", {"p": typing("x"), "q": typing("x", line="gone")})
    assert project.page("p") == three_lines()


def test_background_work_takes_neither_the_next_undo_nor_the_redo(project):
    project.edit("First", {"p": typing("x")})
    project.edit("Second", {"p": typing("y")})
    project.undo()
    project.edit("Analyse", {"q": typing("z")}, background=True)
    assert (project.next_step(redo=False), project.next_step(redo=True)) == ("First", "Second")
    project.undo()
    assert project.undo().label == "Analyse"
    assert project.page("q") == three_lines("q")


def test_two_programs_editing_one_page_keep_both_edits(project):
    with Project(project.folder) as other:
        other.page("p")
        project.edit("Type", {"p": typing("one")})
        other.edit("Type", {"p": typing("two", line="c")})
    assert [line.text for line in project.page("p").lines][1:] == ["one", "two"]
