"""Shows how the encoder's frames of two words line up."""

import numpy as np

from ms_workbench.imaging.warping import warp
from ms_workbench.search.index.frame_sequence import matched
from ms_workbench.search.lines.frames import Frames
from ms_workbench.search.rerankers.base import Explanation
from ms_workbench.search.rerankers.word_image import WordImage

TITLE = "Learned letters, step by step"


def frame_links(
    example: Frames, hit: Frames, word_images: tuple[WordImage, WordImage]
) -> tuple[Explanation, dict[str, float]]:
    costs = (1 - matched(example.features) @ matched(hit.features).T).clip(0, 1)
    found = warp(costs)
    upper, lower = (
        (frames.centres - box[:2]) * darkness.shape[::-1] / (box.width, box.height)
        for frames, (darkness, box) in zip((example, hit), word_images, strict=True)
    )
    links = np.c_[upper[found.path[:, 0]], lower[found.path[:, 1]], costs[tuple(found.path.T)]]
    caption = (
        "The network reads each word in narrow steps, a few to a letter. Each link joins two "
        "steps that it sets against each other."
    )
    return Explanation(caption, links=links.tolist()), {"Mean of the links": found.mean}
