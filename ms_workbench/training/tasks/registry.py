"""Every task by its name, and teaching one of them."""

import sys
from datetime import date
from importlib.util import find_spec

from threadpoolctl import threadpool_limits

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.storage.models import ModelCard, TaughtModel
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks import hands as hand_tasks
from ms_workbench.training.tasks import search
from ms_workbench.training.tasks import shapes as shape_tasks
from ms_workbench.training.tasks.base import TrainingResult, TrainingTask
from ms_workbench.training.tasks.layout import tasks as layout_tasks

TASKS = {
    task.name: task
    for module in (search, shape_tasks, layout_tasks, hand_tasks)
    for task in module.TASKS
}
DEFAULT = search.TASKS[0].name


def obstacle(task: TrainingTask, count: int) -> str:
    """Why it cannot be taught from so many examples in this installation; empty if it can."""
    reasons = []
    if count < task.needed:
        reasons.append(f"Teaching needs {task.needed} {task.examples}. The project has {count}.")
    if task.needs_torch and not all(map(find_spec, ("torch", "onnx"))):
        reasons.append(
            f"Teaching this needs PyTorch. {_how_to_get_torch()}\n"
            "A model that was taught elsewhere can be imported and used without it."
        )
    return "\n".join(reasons)


def _how_to_get_torch() -> str:
    if getattr(sys, "frozen", False):
        return "The installer leaves it out: see Installing in the manual, under “With Python”."
    return (
        "To get it, open a terminal in the folder of MS Workbench and run:\n"
        f'"{sys.executable}" -m pip install -e ".[train]"'
    )


def learn(project: Project, job: Job, task: TrainingTask) -> TrainingResult:
    """The model is kept only if it did better on the held-out examples. `apply` must follow."""
    count = task.count(project)
    if reason := obstacle(task, count):
        raise InputError(reason)
    # Threads gain little on these small products, and stall each other when a core is busy.
    with threadpool_limits(1, "blas"):
        result = task.learn(project, job)
    if result.kept and result.model:
        card = ModelCard(date.today().isoformat(), count, float(result.before), float(result.after))
        project.models.keep(task.name, TaughtModel(result.model, task.needs(), card))
    return result


def apply(project: Project, job: Job, task: TrainingTask) -> None:
    if task.apply:
        task.apply(project, job)


def teach(project: Project, job: Job, task: TrainingTask) -> TrainingResult:
    result = learn(project, job, task)
    if result.kept:
        apply(project, job, task)
    return result


def report(task: TrainingTask, result: TrainingResult) -> str:
    return (
        f"{task.title}. {task.measure} on held-out examples: {100 * result.before:.1f} "
        f"before, {100 * result.after:.1f} after. {result.verdict}"
    )
