from pathlib import Path

from ms_workbench.gui.app.recent_projects import place_for


def test_a_folder_that_only_looks_writable_gets_its_project_elsewhere(
    tmp_path, user_folder, monkeypatch
):
    def refuse(*arguments, **options):
        raise PermissionError

    assert place_for(tmp_path).project.parent == tmp_path.resolve()
    assert not any(tmp_path.iterdir())
    monkeypatch.setattr(Path, "mkdir", refuse)
    assert place_for(tmp_path).project.is_relative_to(user_folder)
