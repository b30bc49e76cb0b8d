"""What can be taught about layout: lines, classes, ink, and where a photograph holds text."""

from functools import partial

import numpy as np

from ms_workbench.imaging.networks import run_network
from ms_workbench.layout.binarization.corrector import Corrector
from ms_workbench.layout.regions.classifier import ClassMachine
from ms_workbench.services.analysing import INK, ZONE_FINDER
from ms_workbench.training.tasks.base import TrainingTask
from ms_workbench.training.tasks.layout import classes as layout_classes
from ms_workbench.training.tasks.layout import ink as layout_ink
from ms_workbench.training.tasks.layout import lines as layout_lines
from ms_workbench.training.tasks.layout import zones as layout_zones


def _check_network(given: tuple[int, ...], made: tuple[int, ...], model: bytes) -> None:
    found = run_network(model, np.zeros(given, np.float32))[0]
    if found.shape != made or not np.isfinite(found).all():
        raise ValueError("a network for something else")


TASKS = [
    TrainingTask(
        name="lines",
        title="Lines",
        about="Adapts the line finder to pages whose baselines you have corrected and marked done, "
        "or imported. Analysis then uses it.",
        measure="F-measure of the lines",
        examples="corrected pages, marked done",
        needed=2,
        count=lambda project: len(layout_lines.lined_pages(project)),
        learn=layout_lines.learn,
        check=partial(_check_network, (1, 1, 64, 96), (1, 3, 32, 48)),
        needs_torch=True,
    ),
    TrainingTask(
        name="classes",
        title="Classes of regions",
        about="Learns the types that you give to regions, such as main text, gloss and initial, "
        "and the words that you call noise. Analysis then sets them.",
        measure="Mean F-measure of the classes",
        examples="pages with typed regions",
        needed=2,
        count=lambda project: len(layout_classes.classed_pages(project)),
        learn=layout_classes.learn,
        check=ClassMachine.load,
    ),
    TrainingTask(
        name=INK,
        title="Ink",
        about="Learns what is ink and what is parchment from your strokes with the Scribble tool "
        "(K). It shows under Layers > Ink, and analysis uses it.",
        measure="Agreement with the scribbles",
        examples="scribbles",
        needed=6,
        count=layout_ink.count_scribbles,
        learn=layout_ink.learn,
        check=Corrector.load,
        apply=layout_ink.show,
    ),
    TrainingTask(
        name=ZONE_FINDER,
        title="Text in photographs",
        about="Learns where text is on decorated pages and inscriptions, from pages whose text "
        "regions you have all drawn. Page > Propose Regions then uses it.",
        measure="Overlap with the drawn regions (IoU)",
        examples="pages with drawn regions",
        needed=3,
        count=lambda project: len(layout_zones.zoned_pages(project)),
        learn=layout_zones.learn,
        check=partial(_check_network, (1, 3, 64, 96), (1, 1, 64, 96)),
        needs_torch=True,
    ),
]
