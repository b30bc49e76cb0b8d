"""Words and signs are sorted by shape, from a few examples on the sample."""

import json
from dataclasses import replace

import numpy as np
import pytest

from ms_workbench.imaging.packing import DAMAGE, pack
from ms_workbench.model.query import Query, SavedSearch, Spot
from ms_workbench.model.tree import put
from ms_workbench.search.rerankers.contour import outline_of
from ms_workbench.search.shapes.model import ShapeModel
from ms_workbench.search.shapes.sorters import SORTERS
from ms_workbench.services.search import sorting
from tests.search.drawn import written
from tests.training.sample import forget_text, occurrences


def test_the_mean_lies_between_the_examples_and_the_first_mode_is_their_slant():
    upright = outline_of(written("hold"))
    points = upright.strokes.points

    def slanted(amount):
        moved = points + np.c_[amount * (points[:, 1] - points[:, 1].mean()), 0 * points[:, 1]]
        return upright._replace(strokes=replace(upright.strokes, points=moved))

    model = ShapeModel.of([slanted(amount) for amount in (-0.3, -0.15, 0, 0.15, 0.3)])
    assert np.abs(model.points - points).mean() < 1
    assert abs(np.corrcoef(model.modes[0][:, 0], points[:, 1])[0, 1]) > 0.9
    assert model.misfit(slanted(0.25)) < model.misfit(outline_of(written("bald"))) / 2


def test_accepted_hits_teach_a_shape_that_finds_the_others(project, command):
    deus = occurrences(project, "Deus")
    forget_text(project)
    assert "needs 1 labelled searches" in command("teach", project.folder, "shapes")[2]
    search = SavedSearch(name="Deus", query=Query(example=deus[0], accept=tuple(deus[1:6])))
    project.edit("Search", searches={search.id: search})
    assert "now in use" in command("teach", project.folder, "shapes")[1]
    lines = command("sort", project.folder, "shapes", "--pages", "f1v")[1].splitlines()
    found = [tuple(json.loads(line)["box"]) for line in lines]
    wanted = [spot.box for spot in deus if spot.page == "f1v"]
    assert set(found[:2]) <= set(wanted) and len(found) <= 2 * len(wanted)


def test_tags_teach_signs_which_are_confirmed_in_one_step(project, command):
    forms = {text: occurrences(project, text) for text in ("et", "Deus")}
    for tag, spots in forms.items():
        for spot in spots[:5]:
            word = next(w for w in project.page(spot.page).words if w.box == spot.box)
            project.edit("Tag", {spot.page: lambda p, w=word, t=tag: put(p, replace(w, tags=(t,)))})
    assert "now in use" in command("teach", project.folder, "signs")[1]
    found = [json.loads(line) for line in command("sort", project.folder, "signs")[1].splitlines()]
    ands = [Spot(f["page"], tuple(f["box"])) for f in found if f["class"] == "et"]
    assert set(ands[:3]) <= set(forms["et"][5:])
    sorting.confirm(project, "signs", "et", forms["et"][5:])
    assert all(word.tags == ("et",) for word in project.page("f1v").words if word.text == "et")
    project.undo()
    assert not any(word.tags for word in project.page("f1v").words if word.text == "et")


@pytest.mark.parametrize("kind", SORTERS)
def test_a_model_sorts_the_same_once_stored_and_a_foreign_one_is_refused(kind):
    examples = {"<a>": [written(w) for w in ("hold", "hold", "held")], "b": [written("m")] * 3}
    sorter = SORTERS[kind].of(examples, lambda *_: None)
    found = SORTERS[kind].load(sorter.dump()).sort(written("hold"))
    assert found == sorter.sort(written("hold")) and found.name == "<a>"
    for model in (b"", pack({"classes": ["a"], "reach": [1.0], "examples": ["b"]})):
        with pytest.raises(DAMAGE):
            SORTERS[kind].load(model)
