"""A project's plates. As in saved searches, the store knows their pages by id."""

import json
from collections.abc import Mapping

from ms_workbench.model.plate import Plate
from ms_workbench.storage.codec import decode, dump
from ms_workbench.storage.history import PLATES, Address, Records
from ms_workbench.storage.project import Project


def plates(project: Project) -> list[Plate]:
    """In order. A figure on a page that has been removed has that page's id for a name."""

    def name_of(page_id: str) -> str:
        return entry.name if (entry := project.entry_with_id(page_id)) else page_id

    with project.reading("a plate") as db:
        rows = db.execute("SELECT body FROM records WHERE shelf = ?", (PLATES,)).fetchall()
        found = [decode(Plate, json.loads(body)).renamed(name_of) for (body,) in rows]
    return sorted(found, key=lambda plate: (plate.position, plate.id))


def plate_records(project: Project, changed: Mapping[str, Plate | None]) -> Records:
    """For `Project.edit(other_records=...)`. The plates are by id, and None removes one."""

    def id_of(name: str) -> str:
        return entry.id if (entry := project.find(name)) else name

    return {
        Address(PLATES, key): dump(plate.renamed(id_of)) if plate else None
        for key, plate in changed.items()
    }


def save_plate(project: Project, label: str, plate: Plate, run: str = "") -> None:
    project.edit(label, other_records=plate_records(project, {plate.id: plate}), run=run)


def delete_plate(project: Project, plate: Plate) -> None:
    project.edit("Delete plate", other_records=plate_records(project, {plate.id: None}))
