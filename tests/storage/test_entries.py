from dataclasses import replace

import pytest

from ms_workbench.model.page import Status
from ms_workbench.storage.project import Project
from tests.pages import add_page, three_lines


def test_the_list_of_pages_follows_edits_rollbacks_and_other_programs(tmp_path):
    def done(page):
        return replace(page, status=Status.DONE)

    def finished():
        return [entry.name for entry in project.entries() if entry.status is Status.DONE]

    with Project(tmp_path / "project", create=True) as project, Project(project.folder) as other:
        for number in range(20):
            add_page(project, three_lines(str(number)))
        assert not finished()
        project.edit("Done", {"3": done})
        assert finished() == ["3"]
        with pytest.raises(KeyError), project.store.transaction(write=True):
            project.edit("Done", {"4": done})
            add_page(project, three_lines("lost"))
            assert finished() == ["3", "4"]
            raise KeyError
        assert finished() == ["3"] and len(project.entries()) == 20
        other.edit("Done", {"5": done})
        assert finished() == ["3", "5"] and project.entries() == other.entries()
