"""Fits a describer to a sample of a collection's words."""

from functools import partial

import numpy as np

from ms_workbench.jobs.job import Job
from ms_workbench.recognition.reader import Reader
from ms_workbench.search.descriptors.base import Descriptor, WordSample
from ms_workbench.search.index.page_index import PageOutlines, specimens
from ms_workbench.search.lines.frames import Frames, read_frames
from ms_workbench.search.vectors import Arrays
from ms_workbench.services.indexing.backlog import Backlog
from ms_workbench.storage.project import Project, Scan

_SAMPLE_WORDS, _SAMPLE_PAGES = 1500, 12


def fit(
    project: Project,
    job: Job,
    describer: Descriptor,
    backlog: Backlog,
    reader: Reader | None = None,
) -> Arrays | None:
    """None if no page can be read. Unreadable pages leave the backlog."""
    chance = np.random.default_rng(0)
    names = backlog.names[:: len(backlog.names) // (_SAMPLE_PAGES + 1) + 1]
    taken = {name: backlog.take(name, reader) for name in names}
    share = _SAMPLE_WORDS / max(sum(len(layout.keys) for layout, _ in taken.values()), 1)
    tasks = {}
    for name, (layout, frames) in taken.items():
        if words := layout.words:
            chosen = chance.permutation(len(words))[: int(share * len(words)) + 1]
            some = layout._replace(words=[words[number] for number in chosen])
            tasks[name] = partial(_sample, describer, project.scan(name), some, frames, reader)
    read = dict(job.map_pages("Sampling the script of page", tasks, tasks.__getitem__))
    for name, (layout, _) in taken.items():
        if name in read:
            backlog.put_back(name, layout, read[name][0])
        else:
            backlog.names.remove(name)
    if not read:
        return fit(project, job, describer, backlog, reader) if backlog.names else None
    sample = [specimen for name in names if name in read for specimen in read[name][1]]
    arrays = describer.fit([sample[n] for n in chance.permutation(len(sample))])
    return arrays | (reader.arrays if reader else {})


def _sample(
    describer: Descriptor,
    scan: Scan,
    layout: PageOutlines,
    frames: Frames | None,
    reader: Reader | None,
) -> tuple[Frames, list[WordSample]]:
    image = scan.writing()
    frames = frames or read_frames(image, layout.lines, reader)
    return frames, specimens(describer, image, frames, layout.words, reader)
