"""Trains variants of the recogniser for the same processor time, and prints their held-out error.

python benchmarks/recognizer_trials.py LINES MINUTES [VARIANT...]
"""

import sys
import tempfile
from pathlib import Path

import cv2
import torch

from ms_workbench.recognition.layers import LAYERS, Layer, context
from ms_workbench.training.datasets.mixture import load_examples
from ms_workbench.training.recognizer import Recipe, Trainer


def over_frames(channels, rows, *dilations):
    return (*LAYERS[:5], Layer(channels, (1, rows), padding=(0, 0)), *context(channels, *dilations))


VARIANTS = {
    "wide": Recipe(over_frames(320, 5, 1, 2, 1, 2, 4, 1)),
    "narrow": Recipe(over_frames(192, 5, 1, 2, 1, 2, 4, 1)),
    "low": Recipe(over_frames(320, 4, 1, 2, 1, 2, 4, 1), height=32),
    "short-sighted": Recipe(over_frames(320, 5, 1, 2, 1)),
}

if __name__ == "__main__":
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    cv2.setNumThreads(1)
    examples = load_examples(Path(sys.argv[1]))
    for name in sys.argv[3:] or VARIANTS:
        print(name, end=": ", flush=True)
        with tempfile.TemporaryDirectory() as work:
            recipe = VARIANTS[name]._replace(batches=1, rate=6e-3)
            Trainer(examples, Path(work), recipe).train(float(sys.argv[2]))
