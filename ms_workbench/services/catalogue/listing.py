"""Chooses and sorts pages by what the catalogue says of them."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats.names import folded, natural
from ms_workbench.model.catalogue import Field, years_of
from ms_workbench.services.catalogue.values import catalogue_of, page_names, values_of
from ms_workbench.storage.project import Project

_QUOTES = '"“”'


class Filter(NamedTuple):
    """Passes the pages whose field, or else any field or name, holds the text.

    Text in quotation marks must be the whole value, so that "A" does not find hand Ab.
    Dates pass if their years overlap.
    """

    field: Field | None
    text: str

    @classmethod
    def parse(cls, given: str) -> "Filter":
        name, equals, text = given.partition("=")
        if not equals or name not in list(Field):
            fields = ", ".join(Field)
            raise InputError(f"--where {given} should be FIELD=TEXT, with one of: {fields}.")
        return cls(Field(name), text)

    def test(self) -> Callable[[str], bool]:
        wanted = folded(self.text.strip())
        whole = len(wanted) > 1 and wanted[0] in _QUOTES and wanted[-1] in _QUOTES
        asked = years_of(wanted) if self.field is Field.DATE else None

        @cache
        def passes(text: str) -> bool:
            if whole:
                return wanted[1:-1] == folded(text)
            if asked and (years := years_of(text)):
                return years.first <= asked.last and asked.first <= years.last
            return wanted in folded(text)

        return passes


def listed(project: Project, filters: Iterable[Filter]) -> list[str]:
    """The pages that pass them all, in the order of import. Predicted values count."""
    names = page_names(project)
    for wanted in (f for f in filters if f.text.strip()):
        passes = wanted.test()
        if wanted.field:
            texts = _texts(project, wanted.field)
            names = [name for name in names if passes(texts.get(name, ""))]
        else:
            entries = catalogue_of(project)
            names = [n for n in names if passes(n) or any(passes(v.text) for v in entries[n])]
    return names


def in_order(
    project: Project, names: Sequence[str], field: Field | None, backwards: bool = False
) -> list[str]:
    """By a field, or else by name. Pages without a value come last either way."""
    texts = _texts(project, field) if field else {name: name for name in names}

    @cache
    def key(text: str) -> tuple[float, list]:
        years = years_of(text) if field is Field.DATE else None
        return years.middle if years else float("inf"), natural(text)

    filled = sorted(filter(texts.get, names), key=lambda name: key(texts[name]), reverse=backwards)
    return filled + [name for name in names if name not in texts]


def _texts(project: Project, field: Field) -> dict[str, str]:
    return {name: value.text for name, value in values_of(project, field).items()}
