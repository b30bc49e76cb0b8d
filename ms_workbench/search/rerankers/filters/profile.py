"""Slides a window along the lines, and keeps the places whose profiles are like the example's."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line
from ms_workbench.model.query import Spot
from ms_workbench.search.rerankers.features.texture import (
    PROFILES,
    Texture,
    texture_distance,
    texture_of,
)
from ms_workbench.search.rerankers.filters.windows import (
    Windows,
    columns_of,
    inked,
    line_ends,
    line_images,
    regions,
)
from ms_workbench.search.rerankers.word_image import WordImage
from ms_workbench.search.vectors import Arrays

_WIDTHS = 0.85, 1.0, 1.15  # of a window, in those of the example
_WARPED = 8  # windows for each region that is asked for
_SPACE = 2  # columns on each side of a window
_OF_SPACE = 0.1

Survey = Mapping[str, Arrays]


class ProfileFilter:
    """A coarse filter that compares column profiles."""

    title = "Profiles"
    version = 1

    def read(self, image: Image, lines: Sequence[Line], x_height: float) -> Arrays:
        word_images = line_images(image, lines, x_height)
        return {
            **columns_of(word_images),
            "texture": np.concatenate(list(map(texture_of, word_images))),
        }

    def survey(self, pages: Mapping[str, Arrays]) -> Survey:
        return pages

    def propose(self, example: WordImage, survey: Survey, count: int) -> list[tuple[Spot, float]]:
        wanted = texture_of(example)
        # Warping every window would take too long, so they are first compared without warping.
        rough = {name: _unwarped(wanted, page) for name, page in survey.items()}
        every = np.sort(np.concatenate([windows.distances for windows in rough.values()]))
        limit = every[: _WARPED * count].max(initial=0)
        warped = {}
        for name, (starts, stops, distances) in rough.items():
            near, texture = distances <= limit, survey[name]["texture"]
            spans = zip(starts[near], stops[near], strict=True)
            apart = [texture_distance(wanted, texture[start:stop]) for start, stop in spans]
            warped[name] = Windows(starts[near], stops[near], distances[near] + apart)
        return regions(survey, warped, count)


def _unwarped(wanted: Texture, page: Arrays) -> Windows:
    """From each inked column, the window whose strokes run most like the example's."""
    starts = inked(page)
    room = line_ends(page, starts) - starts
    widths = np.maximum(np.multiply(_WIDTHS, len(wanted)).round().astype(int), 1)
    strokes = np.pad(page["texture"][:, PROFILES:], ((0, widths.max() + _SPACE), (0, 0)))
    energy = np.r_[0, (strokes**2).sum(1).cumsum(dtype=float)]
    ink = np.pad(page["texture"][:, 0], (_SPACE, widths.max() + _SPACE))
    thinnest = sliding_window_view(ink, _SPACE + 1).min(1) / max(wanted[:, 0].mean(), 1e-6)
    found = []
    for width in widths:
        pattern = wanted[((np.arange(width) + 0.5) * len(wanted) / width).astype(int), PROFILES:]
        shared = np.sum(list(map(np.correlate, strokes.T, pattern.T)), 0)
        norms = np.sqrt((energy[starts + width] - energy[starts]) * (pattern**2).sum())
        # A word more often begins and ends where the ink is thin.
        cut = thinnest[starts].clip(max=1) + thinnest[starts + width].clip(max=1)
        apart = 1 - shared[starts] / (norms + 1e-6) + _OF_SPACE * cut
        found.append(np.where(room >= width - _SPACE, apart, np.inf))
    distances, best = np.min(found, 0), np.argmin(found, 0)
    # Only the best of neighbouring windows is worth warping.
    around = np.pad(distances, 1, constant_values=np.inf)
    kept = (distances < around[:-2]) & (distances <= around[2:])
    return Windows(starts[kept], (starts + np.minimum(widths[best], room))[kept], distances[kept])
