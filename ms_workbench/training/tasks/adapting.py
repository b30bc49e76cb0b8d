"""Adapts a project's recogniser to its pages, without labels."""

from collections.abc import Callable
from functools import partial

from threadpoolctl import threadpool_limits

from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Line
from ms_workbench.recognition.line_ink import FramedLine
from ms_workbench.recognition.network_recognizer import shipped_recognizer
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.services.kraken_model import require_built_in
from ms_workbench.services.recognizers import keep_adapted
from ms_workbench.services.taught_search import stored_model
from ms_workbench.services.text.suggesting import own_text
from ms_workbench.storage.project import Project
from ms_workbench.storage.scans import Scan
from ms_workbench.training.self_training import self_trained

_MOST_PAGES, _MOST_LINES = 40, 900  # more would not be seen often enough in the time allowed


def adapt_recognizer(project: Project, job: Job, adapt: bool | None) -> None:
    """Learns from the pages, or if `adapt` is false forgets. The index must be updated next."""
    if adapt is False:
        keep_adapted(project, None)
    if adapt:
        require_built_in(project, "Adapting")
    if not adapt or stored_model(project, DEFAULT):
        return
    names = [entry.name for entry in project.entries()]
    pages = {n: list(project.page(n).lines) for n in names[:: len(names) // _MOST_PAGES + 1]}
    step = sum(map(len, pages.values())) // _MOST_LINES + 1

    def task_for(name: str) -> Callable[[], list[FramedLine]]:
        return partial(_framed, project.scan(name), pages[name], step)

    lined = [name for name in pages if pages[name]]
    framed = dict(job.map_pages("Cutting out the lines of page", lined, task_for))
    if framed:
        progress = partial(job.progress, "Learning the hand, step")
        in_order = [framed[name] for name in lined if name in framed]
        with threadpool_limits(1, "blas"):
            adapted = self_trained(shipped_recognizer(), in_order, own_text(project), progress)
        has_learned = adapted is not shipped_recognizer()
        keep_adapted(project, adapted if has_learned else None)
        if not has_learned:
            job.on_message(
                "The recogniser cannot learn this writing from its own drafts, so only search by "
                "example is adapted. To improve reading, transcribe two pages and teach it."
            )


def _framed(scan: Scan, lines: list[Line], step: int) -> list[FramedLine]:
    return shipped_recognizer().framed(scan.writing(), lines)[::step]
