"""What every recogniser offers: a line's image in, the probabilities of its characters out."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.page import Line
from ms_workbench.recognition.codec import Codec


@dataclass(frozen=True)
class LineOutput:
    """A row for each frame, from the left of the line to its right, whichever way it reads."""

    codec: Codec
    probabilities: NDArray[np.float32]
    """Frames x the codec's classes. A character shows in a frame or two, and blanks follow."""
    features: NDArray[np.float32]
    """Alike for like writing, whether or not it can be read."""
    centres: NDArray[np.float64]
    """x and y in the page's pixels, at the middle of the small letters."""
    spread: float
    """About half the x-height, in the page's pixels."""

    @cached_property
    def letters(self) -> NDArray[np.float32]:
        """Frames x the codec's alphabet, which has no case and no marks."""
        return self.codec.letters(self.probabilities)


class LineRecognizer(ABC):
    """Serves word finding, the index, drafts and alignment alike. It can be sent to a worker."""

    codec: Codec

    @property
    @abstractmethod
    def fingerprint(self) -> str:
        """The same for recognisers whose output is the same. It can be part of a file's name."""

    @abstractmethod
    def read(
        self, image: Image, lines: Sequence[Line], others: Sequence[Line] = ()
    ) -> list[LineOutput]:
        """Lines of one page, dark on light. The `others` only help to measure its writing."""
