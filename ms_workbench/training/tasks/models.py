"""Taught models in a project: the one in use, the one before it, and their passage as files."""

import json
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.imaging.packing import DAMAGE, pack, unpack
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks.base import TrainingTask

_FORMAT = "MS Workbench taught model 1"


class Card(NamedTuple):
    """What is known of a taught model."""

    date: str
    examples: int
    before: float
    after: float
    source: str = ""
    """The name of the file that it was imported from, if it was."""

    @classmethod
    def load(cls, text: str | bytes) -> "Card":
        date, examples, before, after, source = json.loads(text)
        return cls(str(date), int(examples), float(before), float(after), str(source))


def card_of(project: Project, subject: TrainingTask) -> Card | None:
    content = project.model(f"{subject.key} card")
    return Card.load(content) if content else None


def is_taught(project: Project, subject: TrainingTask) -> bool:
    return project.has_model(subject.key)


def has_earlier(project: Project, subject: TrainingTask) -> bool:
    return project.has_model(f"{subject.key} earlier")


def keep(project: Project, subject: TrainingTask, model: bytes, card: Card) -> None:
    """What was in use becomes the earlier version."""
    with project.store.transaction(write=True):
        for name, content in zip(_names(subject), (model, json.dumps(card).encode()), strict=True):
            project.set_model(f"{name} earlier", project.model(name))
            project.set_model(name, content)


def revert(project: Project, subject: TrainingTask) -> None:
    """Go back to the earlier version or, if there is none, to the untaught state."""
    with project.store.transaction(write=True):
        if not is_taught(project, subject):
            raise InputError(f"{subject.title} has not been taught, so there is nothing to revert.")
        for name in _names(subject):
            project.set_model(name, project.model(f"{name} earlier"))
            project.set_model(f"{name} earlier", None)


def _names(subject: TrainingTask) -> tuple[str, str]:
    return subject.key, f"{subject.key} card"


def export_model(project: Project, subject: TrainingTask, path: Path) -> None:
    model = project.model(subject.key)
    if model is None:
        raise InputError(f"{subject.title} has not been taught, so there is nothing to export.")
    fields = {
        "format": _FORMAT,
        "subject": subject.name,
        "key": subject.key,
        "card": json.dumps(card_of(project, subject) or Card("", 0, 0, 0)),
        "model": np.frombuffer(model, np.uint8),
    }
    with replacing(path) as temporary:
        temporary.write_bytes(pack(fields))


def import_model(project: Project, subjects: dict[str, TrainingTask], path: Path) -> TrainingTask:
    """Returns the subject that the file turned out to be for."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror or error}.") from error
    try:
        fields = unpack(content)
        if fields["format"] != _FORMAT:
            raise ValueError(fields["format"])
        subject = subjects.get(fields["subject"])
        if subject is None or subject.key != fields["key"]:
            raise InputError(f"{path} was taught by another version of MS Workbench.")
        model, card = bytes(fields["model"].data), Card.load(fields["card"])
        subject.check(model)
    except (*DAMAGE, AttributeError, MemoryError) as error:
        raise InputError(f"{path} is damaged, or is not a model from MS Workbench.") from error
    keep(project, subject, model, card._replace(source=path.name))
    return subject
