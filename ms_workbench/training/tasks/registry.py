"""Every subject by its name, and teaching one of them."""

import sys
from datetime import date
from importlib.util import find_spec

from threadpoolctl import threadpool_limits

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.storage.models import ModelCard, TaughtModel
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks import hands as hand_subjects
from ms_workbench.training.tasks import search
from ms_workbench.training.tasks import shapes as shape_subjects
from ms_workbench.training.tasks.base import TrainingResult, TrainingTask
from ms_workbench.training.tasks.layout import tasks as layout_subjects

SUBJECTS = {
    subject.name: subject
    for module in (search, shape_subjects, layout_subjects, hand_subjects)
    for subject in module.SUBJECTS
}
DEFAULT = search.SUBJECTS[0].name


def obstacle(subject: TrainingTask, count: int) -> str:
    """Why it cannot be taught from so many examples in this installation; empty if it can."""
    reasons = []
    if count < subject.needed:
        reasons.append(
            f"Teaching needs {subject.needed} {subject.examples}. The project has {count}."
        )
    if subject.needs_torch and not all(map(find_spec, ("torch", "onnx"))):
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


def learn(project: Project, job: Job, subject: TrainingTask) -> TrainingResult:
    """The model is kept only if it did better on the held-out examples. `apply` must follow."""
    count = subject.count(project)
    if reason := obstacle(subject, count):
        raise InputError(reason)
    # Threads gain little on these small products, and stall each other when a core is busy.
    with threadpool_limits(1, "blas"):
        lesson = subject.learn(project, job)
    if lesson.kept and lesson.model:
        card = ModelCard(date.today().isoformat(), count, float(lesson.before), float(lesson.after))
        project.models.keep(subject.name, TaughtModel(lesson.model, subject.needs(), card))
    return lesson


def apply(project: Project, job: Job, subject: TrainingTask) -> None:
    if subject.apply:
        subject.apply(project, job)


def teach(project: Project, job: Job, subject: TrainingTask) -> TrainingResult:
    lesson = learn(project, job, subject)
    if lesson.kept:
        apply(project, job, subject)
    return lesson


def report(subject: TrainingTask, lesson: TrainingResult) -> str:
    return (
        f"{subject.title}. {subject.measure} on held-out examples: {100 * lesson.before:.1f} "
        f"before, {100 * lesson.after:.1f} after. {lesson.verdict}"
    )
