"""Sorts a project's words into the classes that it was taught, and confirms the results."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.labelling import word_at
from ms_workbench.model.edits.text import label_word
from ms_workbench.model.page import Origin, Page, Word
from ms_workbench.model.query import Spot
from ms_workbench.model.tree import put
from ms_workbench.search.shapes.sorters import SORTERS, Sorted, Sorter
from ms_workbench.services.search.word_images import WordImages
from ms_workbench.storage.project import Project

SHAPES, SIGNS = SORTERS
TITLES = {SHAPES: "Shapes of words", SIGNS: "Letter forms and signs"}


def taught_sorter(project: Project, kind: str) -> Sorter:
    if model := project.model(kind):
        return SORTERS[kind].load(model)
    raise InputError(
        f"“{TITLES[kind]}” has not been taught yet. Teach it in the Teach tab, or run: "
        f"teach PROJECT {kind}"
    )


def words_on(project: Project, names: Iterable[str]) -> list[Spot]:
    return [Spot(name, word.box) for name in names for word in project.page(name).searchable_words]


def sort_words(
    project: Project, job: Job, word_images: WordImages, kind: str, spots: Sequence[Spot]
) -> dict[Spot, Sorted]:
    """Of the spots that are words and have no class yet, those that fit one; nearest first."""
    sorter, found = taught_sorter(project, kind), {}
    for done, spot in enumerate(sorted(spots)):
        job.progress("Sorting word", done, len(spots))
        word = word_at(project.page(spot.page), spot.box)
        if word and _is_open(word, kind, sorter):
            found[spot] = sorter.sort(word_images.of(spot))
    nearest = sorted(found, key=lambda spot: found[spot].distance)
    return {spot: found[spot] for spot in nearest if found[spot].is_near}


def _is_open(word: Word, kind: str, sorter: Sorter) -> bool:
    return not word.text if kind == SHAPES else sorter.reach.keys().isdisjoint(word.tags)


def confirm(project: Project, kind: str, name: str, spots: Sequence[Spot]) -> None:
    """Words take their class as a label, and signs as a tag, in one step."""

    def classed(page: Page) -> Page:
        for word in [word_at(page, spot.box) for spot in spots if spot.page == page.name]:
            if word and kind == SIGNS and name not in word.tags:
                page = put(page, replace(word, tags=(*word.tags, name), origin=Origin.PERSON))
            elif word and kind == SHAPES and not word.text:
                page = label_word(page, word.id, name)
        return page

    verb = "Tag" if kind == SIGNS else "Label"
    project.edit(f"{verb} words as “{name}”", dict.fromkeys((s.page for s in spots), classed))
