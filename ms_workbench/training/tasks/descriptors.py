"""Teaches the published descriptors that learn from labelled words: attributes, FMAD and IHOD."""

import uuid
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import cv2
import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Word
from ms_workbench.recognition.network_recognizer import shipped_recognizer
from ms_workbench.search.descriptors.base import Descriptor
from ms_workbench.search.descriptors.registry import METHODS
from ms_workbench.search.descriptors.taught import attributes, fmad, ihod
from ms_workbench.search.descriptors.taught.embedding import Regression
from ms_workbench.search.descriptors.taught.phoc import VARIANTS, Phoc, letters
from ms_workbench.search.index.contents import IndexModel, dump_model
from ms_workbench.search.vectors import Arrays, Rows, Vectors, reduce, unit
from ms_workbench.storage.project import Project, Scan
from ms_workbench.training.tasks import confirmed
from ms_workbench.training.tasks.base import TrainingResult

LEAST_LABELS = 100
_MOST_LABELS = 6000
_FMAD_STEPS_A_WORD, _FMAD_STEPS = 2, (200, 1500)
_IHOD_COPIES, _IHOD_EPOCHS = 4, 8


class LabelledSamples(NamedTuple):
    """Pictures of transcribed words, some of them held out to score a taught descriptor."""

    pictures: list[Image]
    texts: NDArray[np.str_]
    labels: Rows
    held: NDArray[np.bool_]

    @classmethod
    def of(cls, project: Project, job: Job, descriptor: Descriptor) -> "LabelledSamples":
        words = {p.name: _labelled(list(p.words)) for p in confirmed.pages_of(project)}
        names = confirmed.richest({name: len(found) for name, found in words.items()})
        each = _MOST_LABELS / max(sum(len(words[name]) for name in names), _MOST_LABELS)
        words = {name: words[name][: int(each * len(words[name])) + 1] for name in names}
        cut = job.map_pages(
            "Cutting out the words of page",
            names,
            lambda name: partial(_cut, descriptor, project.scan(name), words[name]),
        )
        pictures = dict(sorted(cut))
        held = confirmed.held_out({name: len(found) for name, found in pictures.items()})
        texts = [word.text for name in pictures for word in words[name]]
        found = cls(
            [picture for own in pictures.values() for picture in own],
            np.array(texts),
            confirmed.numbered("".join(letters(text)) for text in texts),
            np.array([name in held for name in pictures for _ in words[name]]),
        )
        if confirmed.repeated(found.labels[found.held]).sum() < confirmed.LEAST_HELD_OUT:
            raise confirmed.too_few_pages()
        return found

    def score(self, held_out: Vectors) -> float:
        return confirmed.precision_by_example(unit(held_out), self.labels[self.held])

    def result(self, before: float, after: float, final: Callable[[], Arrays]) -> TrainingResult:
        """`final` learns from the held-out words too."""
        if after <= before:
            return TrainingResult(before, after, None)
        name = uuid.uuid4().hex
        return TrainingResult(
            before,
            after,
            dump_model(
                IndexModel(final(), shipped_recognizer(), name, len(self.texts), None, name)
            ),
        )


def _labelled(words: list[Word]) -> list[Word]:
    return [word for word in words if letters(word.text)]


def _cut(descriptor: Descriptor, scan: Scan, words: list[Word]) -> list[Image]:
    image = scan.writing()
    return [descriptor.cut(image, word.boundary) for word in words]


def label_count(project: Project) -> int:
    return sum(len(_labelled(list(page.words))) for page in confirmed.pages_of(project))


def _in_parts(
    job: Job, describe: Callable[[list[Image]], Vectors], pictures: list[Image]
) -> Vectors:
    parts = []
    for start in range(0, len(pictures), 100):
        job.progress("Describing word", start, len(pictures))
        parts.append(describe(pictures[start : start + 100]))
    return np.vstack(parts)


def learn_attributes(project: Project, job: Job) -> TrainingResult:
    """Tries every kind of PHOC that the labels' marks allow, and keeps the best."""
    words = LabelledSamples.of(project, job, METHODS["attributes"])
    model = attributes.mixture(words.pictures[:: len(words.pictures) // 600 + 1])
    vectors = _in_parts(job, partial(attributes.fisher_vectors, model=model), words.pictures)
    seen, held = vectors[~words.held], vectors[words.held]
    before = words.score(reduce(held, attributes.untaught_axes(seen[:: len(seen) // 800 + 1])))
    texts, regression, scores = words.texts[~words.held].tolist(), Regression(seen), {}
    variants = list(VARIANTS) if Phoc.of(texts, "header").marks else ["atonic"]
    for number, variant in enumerate(variants):
        job.progress("Trying kind of PHOC", number, len(variants))
        axes, _ = regression.shared_space(Phoc.of(texts, variant).bits(texts))
        scores[variant] = words.score(reduce(held, axes))
    del regression, seen
    chosen = max(scores, key=scores.__getitem__)

    def final() -> Arrays:
        job.progress("Learning the held-out pages too, step", 0, 1)
        phoc = Phoc.of(words.texts.tolist(), chosen)
        axes, string_axes = Regression(vectors).shared_space(phoc.bits(words.texts.tolist()))
        return model | phoc.arrays | {"axes": axes, "string_axes": string_axes}

    remark = ", ".join(f"{VARIANTS[name]} {100 * score:.1f}" for name, score in scores.items())
    return words.result(before, scores[chosen], final)._replace(remark=f"Tried: {remark}.")


def fmad_steps(labels: int) -> int:
    return int(np.clip(_FMAD_STEPS_A_WORD * labels, *_FMAD_STEPS))


def learn_fmad(project: Project, job: Job) -> TrainingResult:
    from ms_workbench.training.fmad import adapted

    words = LabelledSamples.of(project, job, METHODS["fmad"])
    maps = _in_parts(job, fmad.frozen, words.pictures)
    some = maps[:: len(maps) // 1500 + 1]

    def taught(chosen: NDArray[np.bool_], doing: str) -> Arrays:
        texts, progress = words.texts[chosen].tolist(), partial(job.progress, doing)
        return fmad.fitted(some, adapted(maps[chosen], texts, fmad_steps(len(texts)), progress))

    models = fmad.fitted(some, fmad.pretrained()), taught(~words.held, "Adapting, step")
    before, after = (words.score(fmad.described(maps[words.held], model)) for model in models)
    final = partial(taught, np.ones_like(words.held), "Learning the held-out pages too, step")
    return words.result(before, after, final)


def learn_ihod(project: Project, job: Job) -> TrainingResult:
    from sklearn.neural_network import MLPClassifier

    descriptor, rng = ihod.TeachableIhod(), np.random.default_rng(0)
    words = LabelledSamples.of(project, job, descriptor)
    copies = [_bent(picture, rng) for _ in range(_IHOD_COPIES - 1) for picture in words.pictures]
    features = _in_parts(
        job, lambda some: np.array([*map(descriptor.features, some)]), words.pictures + copies
    )
    count, labels = len(words.pictures), np.tile(words.labels, _IHOD_COPIES)
    mean = features[:count].mean(0)
    vectors = unit(features - mean)
    # Adam's first weights expect values of about 1.
    scale = np.float32(vectors.shape[1] ** 0.5 / 2)
    network = MLPClassifier(tuple(ihod.LAYERS.values()), alpha=0.05, batch_size=128, random_state=0)

    def taught(chosen: NDArray[np.bool_], epochs: int) -> Arrays:
        rows = np.flatnonzero(np.tile(chosen, _IHOD_COPIES))
        for epoch in range(epochs):
            job.progress("Training the classifier, round", epoch, epochs)
            network.partial_fit(vectors[rows] * scale, labels[rows], classes=np.unique(labels))
        model = {"mean": mean, "spread": np.ones_like(mean)}
        for name, weights, bias, factor in zip(
            ihod.LAYERS, network.coefs_, network.intercepts_, (scale, 1), strict=False
        ):
            model[name] = np.vstack([-bias, weights * factor])
        return model | {"usual": ihod.hidden(vectors[:count], model).mean(0)}

    held, model = vectors[:count][words.held], taught(~words.held, _IHOD_EPOCHS)
    after = words.score(ihod.hidden(held, model) - model["usual"])
    return words.result(words.score(held), after, partial(taught, np.ones_like(words.held), 2))


def _bent(picture: Image, rng: np.random.Generator) -> Image:
    """Stretched in one part and squeezed in another. IHOD itself undoes slant and size."""
    y, x = np.indices(picture.shape, np.float32)
    across, down = (
        cv2.resize(size * rng.standard_normal((3, 6), np.float32), picture.shape[::-1])
        for size in (3, 1.5)
    )
    return np.asarray(cv2.remap(picture, x + across, y + down, cv2.INTER_LINEAR))
