import pytest

from ms_workbench.storage.project import Project
from tests.pages import add_page, three_lines


def test_a_change_is_announced_only_once_another_program_can_see_it(tmp_path):
    with Project(tmp_path / "project", create=True) as project, Project(project.folder) as other:
        seen = []
        project.listeners.append(lambda _: seen.append([entry.name for entry in other.entries()]))
        with pytest.raises(KeyError), project.store.transaction(write=True):
            add_page(project, three_lines("dropped"))
            raise KeyError
        with project.store.transaction(write=True):
            add_page(project, three_lines("kept"))
        assert seen == [["kept"]]
