"""Reverting, exporting and importing what a task has learned, with messages for the user."""

from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.imaging.packing import DAMAGE
from ms_workbench.storage.models import another_version, not_a_model, read_model_file
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks.base import TrainingTask


def revert(project: Project, task: TrainingTask) -> None:
    """Go back to the earlier version or, if there is none, to the untaught state."""
    if not project.models.revert(task.name):
        raise InputError(f"{task.title} has not been taught, so there is nothing to revert.")


def export_model(project: Project, task: TrainingTask, path: Path) -> None:
    if not project.models.export(task.name, path):
        raise InputError(f"{task.title} has not been taught, so there is nothing to export.")


def import_model(project: Project, tasks: dict[str, TrainingTask], path: Path) -> TrainingTask:
    """Returns the task that the file turned out to be for."""
    name, model = read_model_file(path)
    if name not in tasks or not tasks[name].can_run(model.needs):
        raise another_version(path)
    try:
        tasks[name].check(model.content)
    except (*DAMAGE, AttributeError, MemoryError) as error:
        raise not_a_model(path) from error
    project.models.keep(name, model)
    return tasks[name]
