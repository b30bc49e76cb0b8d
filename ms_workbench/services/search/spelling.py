"""A project's spelling equivalences and its table of abbreviations."""

from collections.abc import Iterable

from ms_workbench.errors import InputError
from ms_workbench.storage.project import Project
from ms_workbench.text.abbreviations import Abbreviation, shipped_abbreviations, symbols
from ms_workbench.text.equivalences import DEFAULT_EQUIVALENCES
from ms_workbench.text.equivalences import EQUIVALENCES as EQUIVALENCES

_EQUIVALENCES, _ABBREVIATIONS = "spelling equivalences", "abbreviations"
_LONGEST = 40  # characters on either side of a row


def equivalences(project: Project) -> frozenset[str]:
    """The names of those in use."""
    return frozenset(project.setting(_EQUIVALENCES, DEFAULT_EQUIVALENCES)).intersection(
        EQUIVALENCES
    )


def set_equivalences(project: Project, names: Iterable[str]) -> None:
    chosen = sorted(set(names))
    if unknown := [name for name in chosen if name not in EQUIVALENCES]:
        known = ", ".join(EQUIVALENCES)
        raise InputError(f"There is no equivalence {unknown[0]!r}. Choose from: {known}.")
    project.edit("Change the spelling equivalences", settings={_EQUIVALENCES: chosen})


def abbreviations(project: Project) -> list[Abbreviation]:
    """The project's own rows, and then the shipped ones that it has not removed."""
    changes = project.setting(_ABBREVIATIONS, {})
    added, removed = (
        [Abbreviation(*row) for row in changes.get(kind, ())] for kind in ("added", "removed")
    )
    gone = {row[:2] for row in removed}
    return added + [row for row in shipped_abbreviations() if row[:2] not in gone]


def set_abbreviations(project: Project, rows: Iterable[Abbreviation]) -> None:
    """Only what differs from the shipped table is stored, so that later versions' rows arrive."""
    table, shipped = dict.fromkeys(map(_checked, rows)), dict.fromkeys(shipped_abbreviations())
    changes = {
        "added": [list(row) for row in table if row not in shipped],
        "removed": [list(row) for row in shipped if row not in table],
    }
    project.edit("Change the abbreviations", settings={_ABBREVIATIONS: changes})


def _checked(row: Abbreviation) -> Abbreviation:
    row = Abbreviation(row.full.strip(), row.short.strip(), row.certainty)
    named = f"The abbreviation “{row.short[:_LONGEST]}” for “{row.full[:_LONGEST]}”"
    if not (row.letters and symbols(row.short)):
        raise InputError(f"{named} needs both the letters in full and what is written for them.")
    if max(len(row.full), len(row.short)) > _LONGEST:
        raise InputError(f"{named} is too long: either side may have {_LONGEST} characters.")
    if not 0 < row.certainty <= 1:
        raise InputError(f"{named} needs a certainty above 0 and at most 1.")
    return row
