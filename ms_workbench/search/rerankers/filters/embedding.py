"""Sums the kinds of vertices and edges in a stretch of a line, and compares the sums."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line
from ms_workbench.model.query import Spot
from ms_workbench.search.rerankers.features.codebook import fuzzy_centres, memberships
from ms_workbench.search.rerankers.features.context_graph import word_graph
from ms_workbench.search.rerankers.features.contexts import Histograms, chi_squared, local_contexts
from ms_workbench.search.rerankers.features.texture import COLUMN
from ms_workbench.search.rerankers.filters.windows import (
    Windows,
    columns_of,
    inked,
    line_ends,
    line_images,
    regions,
    width_of,
)
from ms_workbench.search.rerankers.word_image import X_HEIGHT, WordImage
from ms_workbench.search.vectors import Arrays, Rows

_KINDS = 10
_SAMPLES = 4000
_ZONE = 1.5 * X_HEIGHT / COLUMN  # columns
_MOST_ZONES = 8
_ENDINGS = 3  # tried for each beginning
_OF_WIDTH = 0.3


class LineGraphs(NamedTuple):
    """The graph embeddings of all lines, made ready for queries."""

    centres: Histograms
    pages: Mapping[str, Arrays]
    """Each with `sums`: the embedding of all that comes before each vertex."""


class EmbeddingFilter:
    """A coarse filter that compares graph embeddings."""

    title = "Graph embedding"
    version = 1

    def read(self, image: Image, lines: Sequence[Line], x_height: float) -> Arrays:
        word_images = line_images(image, lines, x_height)
        return {**columns_of(word_images), **_graphs(word_images)}

    def survey(self, pages: Mapping[str, Arrays]) -> LineGraphs:
        step = sum(len(page["contexts"]) for page in pages.values()) // _SAMPLES + 1
        samples = np.concatenate([page["contexts"][::step] for page in pages.values()])
        centres = fuzzy_centres(samples.astype(np.float32), _KINDS)
        return LineGraphs(centres, {name: _summed(page, centres) for name, page in pages.items()})

    def propose(
        self, example: WordImage, survey: LineGraphs, count: int
    ) -> list[tuple[Spot, float]]:
        word = _summed(_graphs([example]), survey.centres)
        if not len(word["pieces"]):
            return []
        start, stop = word["pieces"][:, :1].min(0), word["pieces"][:, 1:].max(0)
        width = int(stop[0] - start[0])
        zones = int(np.clip(round(width / _ZONE), 1, _MOST_ZONES))
        wanted = _embedded(word, start, stop, zones)
        found = {}
        for name, page in survey.pages.items():
            starts, stops = _spans(page, width)
            apart = chi_squared(wanted, _embedded(page, starts, stops, zones))[0] / wanted.sum()
            misfit = np.log((stops - starts) / width) ** 2
            found[name] = Windows(starts, stops, apart + _OF_WIDTH * misfit)
        return regions(survey.pages, found, count)


def embedding(shares: NDArray, edges: Rows) -> NDArray[np.float32]:
    """A row for each vertex: its share in each kind, then half its edges' in each pair of kinds."""
    first, second = np.triu_indices(shares.shape[1])
    around = np.zeros_like(shares)
    np.add.at(around, edges.ravel(), shares[edges[:, ::-1].ravel()])
    pairs = shares[:, first] * around[:, second] + shares[:, second] * around[:, first]
    return np.hstack([shares, pairs / 2], dtype=np.float32)


def _graphs(word_images: Sequence[WordImage]) -> Arrays:
    """One graph for all, its vertices in the order of their columns, and the span of each piece."""
    columns, contexts, edges, pieces = [], [], [], []
    left = vertices = 0
    for word_image in word_images:
        graph = word_graph(word_image)
        order = graph.points[:, 0].argsort()
        own = left + graph.points[:, 0].astype(np.intp) // COLUMN
        columns.append(own[order])
        contexts.append(local_contexts(graph)[order])
        edges.append(vertices + order.argsort()[graph.edges])
        for part in np.unique(graph.parts):
            pieces.append((own[graph.parts == part].min(), own[graph.parts == part].max() + 1))
        left, vertices = left + width_of(word_image), vertices + len(order)
    return {
        "columns": np.concatenate(columns),
        "contexts": np.concatenate(contexts).astype(np.float16),
        "edges": np.concatenate(edges),
        "pieces": np.array(pieces, np.intp).reshape(-1, 2),
    }


def _summed(page: Arrays, centres: Histograms) -> Arrays:
    rows = embedding(memberships(page["contexts"].astype(np.float32), centres), page["edges"])
    kept = {name: array for name, array in page.items() if name not in ("contexts", "edges")}
    return {**kept, "sums": np.pad(rows, ((1, 0), (0, 0))).cumsum(0)}


def _spans(page: Arrays, width: int) -> tuple[Rows, Rows]:
    """From the start of each piece to the ends of pieces about so far on, or else just so far."""
    starts = np.intersect1d(page["pieces"][:, 0], inked(page))
    ends, last = np.unique(page["pieces"][:, 1]), line_ends(page, starts)[:, None]
    near = np.searchsorted(ends, starts + width)[:, None] + np.arange(-_ENDINGS, _ENDINGS)
    stops = ends[near.clip(0, len(ends) - 1)]
    fits = (abs(stops - starts[:, None] - width) <= width / 3) & (stops <= last)
    stops = np.c_[stops, np.minimum(starts[:, None] + width, last)]
    rows, columns = np.nonzero(np.c_[fits, ~fits.any(1)])
    return starts[rows], stops[rows, columns]


def _embedded(page: Arrays, starts: Rows, stops: Rows, zones: int) -> Histograms:
    """The sums in zones from left to right, each of which shares half with the next."""
    borders = np.linspace(starts, stops, zones + 2, axis=1)
    sums = page["sums"][np.searchsorted(page["columns"], borders)]
    return (sums[:, 2:] - sums[:, :-2]).clip(0).reshape(len(starts), zones * sums.shape[2])
