"""The coarse look of some writing: three column profiles, and the directions of its strokes."""

from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import NDArray

from ms_workbench.imaging.skeleton import skeleton_of
from ms_workbench.imaging.warping import warp
from ms_workbench.search.descriptors.published.dtw import column_profiles
from ms_workbench.search.rerankers.features.tensor_voting import tangents
from ms_workbench.search.rerankers.features.word_graph import Floats
from ms_workbench.search.rerankers.word_image import X_HEIGHT, WordImage

COLUMN = X_HEIGHT // 4
"""The pixels of a word image in one column of its texture."""
PROFILES, DIRECTIONS = 3, 10
_BAND = 0.15
_BLUR = 0.7, 0.5  # across columns and directions
_OF_PROFILES = 0.3  # beside the directions

Texture = NDArray[np.float32]
"""For each column its ink, upper and lower profile, then how much stroke runs in each direction."""


def texture_of(word_image: WordImage, paths: Sequence[Floats] | None = None) -> Texture:
    """`paths` are the word image's skeleton, if that is at hand."""
    if paths is None:
        paths = [branch.path.astype(float) for branch in skeleton_of(word_image.ink).branches]
    profiles = np.column_stack([word_image.darkness.sum(0), column_profiles(word_image).edges])
    profiles = np.pad(profiles, ((0, -len(profiles) % COLUMN), (0, 0)), mode="edge")
    profiles = profiles.reshape(-1, COLUMN, PROFILES).mean(1)
    directions = np.zeros((len(profiles), DIRECTIONS))
    if paths:
        angles = np.angle(np.concatenate([tangents(path) for path in paths]) @ (1, 1j))
        bins = np.round(angles / np.pi * DIRECTIONS).astype(int) % DIRECTIONS
        np.add.at(directions, (np.concatenate(paths)[:, 0].astype(int) // COLUMN, bins), 1)
    directions = scipy.ndimage.gaussian_filter(directions, _BLUR, mode=("constant", "wrap"))
    return np.hstack([profiles, np.sqrt(directions / COLUMN)], dtype=np.float32)


def texture_distance(first: Texture, second: Texture) -> float:
    """The four parts are warped together, so that they agree on which columns correspond."""
    return warp(
        scipy.spatial.distance.cdist(_levelled(first), _levelled(second), "sqeuclidean"), _BAND
    ).mean


def _levelled(texture: Texture) -> Texture:
    """Each profile is centred and brought to one spread, wherever on its line the writing lies."""
    profiles = texture[:, :PROFILES] - texture[:, :PROFILES].mean(0)
    spread = np.sqrt((profiles**2).mean(0)) + 1
    return np.hstack([_OF_PROFILES * profiles / spread, texture[:, PROFILES:]])
