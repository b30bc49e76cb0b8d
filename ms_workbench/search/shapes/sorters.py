"""Sorts images into taught classes: words by ensembles of shape models, signs by their graphs."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import fields
from typing import NamedTuple, Protocol, Self

import numpy as np

from ms_workbench.imaging.packing import pack, unpack
from ms_workbench.model.geometry import Box
from ms_workbench.search.rerankers.contour import Outline, outline_of, ruled_out
from ms_workbench.search.rerankers.features.context_graph import ContextGraph, labelled
from ms_workbench.search.rerankers.graph import WholeGraph
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.search.shapes.model import ShapeModel

ENSEMBLE = 5
_NEIGHBOURS = 3
_USUAL, _MARGIN = 0.9, 1.2  # a class reaches a little beyond most of its own examples
_FAR = 9.0

Examples = Mapping[str, Sequence[WordImage]]
Progress = Callable[[int, int], None]


class Sorted(NamedTuple):
    """The class that a word or a sign was put in."""

    name: str
    """The nearest class."""
    distance: float
    is_near: bool
    """Whether it is as near as that class's own examples are."""


class Sorter(Protocol):
    """Assigns word images to taught classes."""

    reach: dict[str, float]
    """Of each class."""

    @classmethod
    def of(cls, examples: Examples, progress: Progress) -> Self:
        """Each class has three examples or more."""

    @classmethod
    def load(cls, model: bytes) -> Self: ...

    def dump(self) -> bytes: ...

    def sort(self, word_image: WordImage) -> Sorted: ...


class WordShapes:
    """A `Sorter` with an ensemble of shape models for each word."""

    def __init__(self, models: dict[str, list[ShapeModel]], reach: dict[str, float]) -> None:
        self.models, self.reach = models, reach

    @classmethod
    def of(cls, examples: Examples, progress: Progress) -> Self:
        """Each model of an ensemble goes without a fifth of the examples, which then test it."""
        models: dict[str, list[ShapeModel]] = {name: [] for name in examples}
        reach = {}
        for done, (name, word_images) in enumerate(examples.items()):
            outlines, misfits = list(map(outline_of, word_images)), list[float]()
            for fold in range(count := min(ENSEMBLE, len(outlines))):
                progress(done * ENSEMBLE + fold, len(examples) * ENSEMBLE)
                model = ShapeModel.of([o for n, o in enumerate(outlines) if n % count != fold])
                models[name].append(model)
                misfits += map(model.misfit, outlines[fold::count])
            reach[name] = _reach(misfits)
        return cls(models, reach)

    def sort(self, word_image: WordImage) -> Sorted:
        word = outline_of(word_image)
        misfits = {name: _misfit(models, word) for name, models in self.models.items()}
        name = min(misfits, key=misfits.__getitem__)
        return Sorted(name, misfits[name], misfits[name] <= self.reach[name])

    def dump(self) -> bytes:
        arrays = {
            f"{number} {fold} {field.name}": getattr(model, field.name)
            for number, models in enumerate(self.models.values())
            for fold, model in enumerate(models)
            for field in fields(model)
        }
        return pack(arrays | _packed(self.reach))

    @classmethod
    def load(cls, model: bytes) -> Self:
        arrays = unpack(model)
        reach = _unpacked(arrays)
        models = {
            name: [
                ShapeModel(*(arrays[f"{number} {fold} {f.name}"] for f in fields(ShapeModel)))
                for fold in range(ENSEMBLE)
                if fold == 0 or f"{number} {fold} points" in arrays
            ]
            for number, name in enumerate(reach)
        }
        for one in (one for own in models.values() for one in own):
            one.misfit(one.outline)  # which raises if the arrays do not belong together
        return cls(models, reach)


def _misfit(models: Sequence[ShapeModel], word: Outline) -> float:
    if all(ruled_out(model.outline, word) for model in models):
        return _FAR
    return float(np.mean([model.misfit(word) for model in models]))


class Signs:
    """The three nearest examples by graph edit distance vote; the nearest breaks a tie."""

    def __init__(
        self, names: list[str], word_images: list[WordImage], reach: dict[str, float]
    ) -> None:
        self._names, self._word_images, self.reach = names, word_images, reach
        self._graphs = list(map(labelled, word_images))

    @classmethod
    def of(cls, examples: Examples, progress: Progress) -> Self:
        names = [name for name, word_images in examples.items() for _ in word_images]
        signs = cls(names, [word_image for own in examples.values() for word_image in own], {})
        for done, name in enumerate(examples):
            progress(done, len(examples))
            own = [graph for n, graph in zip(names, signs._graphs, strict=True) if n == name]
            nearest = [min(_apart(a, b) for b in own if b is not a) for a in own]
            signs.reach[name] = _reach(nearest)
        return signs

    def sort(self, word_image: WordImage) -> Sorted:
        graph = labelled(word_image)
        distances = (_apart(example, graph) for example in self._graphs)
        nearest = sorted(zip(distances, self._names, strict=True))[:_NEIGHBOURS]
        [(name, _)] = Counter(name for _, name in nearest).most_common(1)
        distance = next(distance for distance, own in nearest if own == name)
        return Sorted(name, distance, distance <= self.reach[name])

    def dump(self) -> bytes:
        inks = {str(number): word_image.ink for number, word_image in enumerate(self._word_images)}
        return pack(inks | {"examples": self._names} | _packed(self.reach))

    @classmethod
    def load(cls, model: bytes) -> Self:
        arrays = unpack(model)
        names, reach = arrays["examples"].tolist(), _unpacked(arrays)
        inks = [arrays[str(number)].astype(np.float32) for number in range(len(names))]
        if set(names) != set(reach) or any(ink.ndim != 2 or not ink.size for ink in inks):
            raise ValueError("not a model of signs")
        return cls(names, [WordImage(ink, Box(0, 0, *ink.shape[::-1])) for ink in inks], reach)


def _apart(example: ContextGraph, other: ContextGraph) -> float:
    return WholeGraph().distances(example, other)[0]


def _reach(distances: Sequence[float]) -> float:
    return _MARGIN * float(np.quantile(distances, _USUAL))


def _packed(reach: dict[str, float]) -> dict[str, list]:
    return {"classes": list(reach), "reach": list(reach.values())}


def _unpacked(arrays: Mapping[str, np.ndarray]) -> dict[str, float]:
    if not len(arrays["classes"]):
        raise ValueError("no classes")
    return dict(zip(map(str, arrays["classes"]), map(float, arrays["reach"]), strict=True))


SORTERS: dict[str, type[Sorter]] = {"shapes": WordShapes, "signs": Signs}
