"""Fits a describer to a sample of a collection's words."""

from functools import partial

import numpy as np

from ms_workbench.imaging.reader import Reader
from ms_workbench.project.jobs import Job
from ms_workbench.project.project import Project, Scan
from ms_workbench.spotting.describer import Describer, Specimen
from ms_workbench.spotting.frames import Frames, read_frames
from ms_workbench.spotting.sheets import Layout, specimens
from ms_workbench.spotting.vectors import Arrays

_SAMPLE_WORDS, _SAMPLE_PAGES = 1500, 12


def fit(
    project: Project,
    job: Job,
    describer: Describer,
    layouts: dict[str, Layout],
    frames: dict[str, Frames],
    reader: Reader | None = None,
) -> Arrays | None:
    """None if no page can be read. Unreadable pages leave `layouts`; those read join `frames`."""
    chance = np.random.default_rng(0)
    names = list(layouts)[:: len(layouts) // (_SAMPLE_PAGES + 1) + 1]
    share = _SAMPLE_WORDS / max(sum(len(layouts[name].keys) for name in names), 1)
    tasks = {}
    for name in names:
        words = layouts[name].words
        chosen = chance.permutation(len(words))[: int(share * len(words)) + 1]
        layout = layouts[name]._replace(words=[words[number] for number in chosen])
        scan = project.scan(name)
        tasks[name] = partial(_sample, describer, scan, layout, frames.get(name), reader)
    read = dict(job.map_pages("Sampling the script of page", names, tasks.__getitem__))
    for name in set(names) - set(read):
        del layouts[name]
    if not read:
        return fit(project, job, describer, layouts, frames, reader) if layouts else None
    frames |= {name: found for name, (found, _) in read.items()}
    sample = [specimen for name in names if name in read for specimen in read[name][1]]
    arrays = describer.fit([sample[n] for n in chance.permutation(len(sample))])
    return arrays | (reader.arrays if reader else {})


def _sample(
    describer: Describer, scan: Scan, layout: Layout, frames: Frames | None, reader: Reader | None
) -> tuple[Frames, list[Specimen]]:
    image = scan.writing()
    frames = frames or read_frames(image, layout.lines, reader)
    return frames, specimens(describer, image, frames, layout.words, reader)
