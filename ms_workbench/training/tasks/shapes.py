"""What can be taught from shapes: words from accepted hits, and letter forms from tags."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial

from ms_workbench.hands.writing import spread_over
from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Spot
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.search.shapes.sorters import SORTERS
from ms_workbench.services.search.sorting import SHAPES, SIGNS, TITLES
from ms_workbench.services.search.word_images import WordImages
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks import confirmed
from ms_workbench.training.tasks.base import TrainingResult, TrainingTask
from ms_workbench.training.tasks.search import indexed

_LEAST, _MOST = 4, 40  # examples of a class
Classes = dict[str, list[Spot]]


def _searched(project: Project) -> Classes:
    found: Classes = defaultdict(list)
    for search in project.searches():
        query = search.query
        if name := search.name or query.text.strip("* "):
            found[name] += [*filter(None, [query.example]), *query.accept]
    return _enough(found)


def _tagged(project: Project) -> Classes:
    found: Classes = defaultdict(list)
    for page in confirmed.pages_of(project):
        for word in page.words:
            for tag in word.tags:
                found[tag].append(Spot(page.name, word.box))
    return _enough(found)


def _enough(found: Classes) -> Classes:
    own = {name: sorted(set(spots)) for name, spots in found.items()}
    return {name: spread_over(spots, _MOST) for name, spots in own.items() if len(spots) >= _LEAST}


def _learn(
    kind: str, classes_of: Callable[[Project], Classes], project: Project, job: Job
) -> TrainingResult:
    """The last quarter of each class, which lies on its last pages, is held out."""
    from sklearn.metrics import f1_score

    classes, figures = classes_of(project), WordImages(project, indexed(project, job).contents)
    cut: dict[Spot, WordImage] = {}
    for spot in (spots := sorted({spot for own in classes.values() for spot in own})):
        job.progress("Cutting out word", len(cut), len(spots))
        cut[spot] = figures.of(spot)
    examples = {name: [cut[spot] for spot in own] for name, own in classes.items()}
    seen = {name: own[: -(len(own) // 4)] for name, own in examples.items()}
    trial = SORTERS[kind].of(seen, partial(job.progress, "Learning the shapes, step"))
    tested = [(name, one) for name, own in examples.items() for one in own[len(seen[name]) :]]
    if len(classes) == 1:  # it must then be told from other words
        tested += [("", one) for one in spread_over(figures.sample(), 3 * len(tested))]
    found = []
    for done, (_, figure) in enumerate(tested):
        job.progress("Testing on word", done, len(tested))
        name, _, is_near = trial.sort(figure)
        found.append(name if is_near or len(classes) > 1 else "")
    true = [name for name, _ in tested]
    before, after = (
        float(f1_score(true, guesses, average="macro"))
        for guesses in ([max(true, key=true.count)] * len(true), found)
    )
    if after <= before:
        return TrainingResult(before, after, None)
    final = SORTERS[kind].of(examples, partial(job.progress, "Adding the held-out words, step"))
    return TrainingResult(before, after, final.dump(), f"The classes are: {', '.join(classes)}.")


TASKS = [
    TrainingTask(
        name=SHAPES,
        title=TITLES[SHAPES],
        about="Learns a word's mean shape, and how it varies, from the hits that you accepted in a "
        "labelled search. Search > Sort by Shape draws it, and finds more of the word.",
        measure="Mean F-measure of the words",
        examples=f"labelled searches, each with {_LEAST} accepted hits",
        needed=1,
        count=lambda project: len(_searched(project)),
        learn=partial(_learn, SHAPES, _searched),
        check=SORTERS[SHAPES].load,
    ),
    TrainingTask(
        name=SIGNS,
        title=TITLES[SIGNS],
        about="Outline some letters or signs as words, and tag each with its form in the Page tab. "
        "Search > Sort by Shape then sorts the rest.",
        measure="Mean F-measure of the tags",
        examples=f"tags, each on {_LEAST} words",
        needed=2,
        count=lambda project: len(_tagged(project)),
        learn=partial(_learn, SIGNS, _tagged),
        check=SORTERS[SIGNS].load,
    ),
]
