"""Runs the chosen methods and checks on a project's own labels and corrections."""

from dataclasses import dataclass, field, replace
from functools import partial

from ms_workbench.errors import InputError
from ms_workbench.evaluation.distortion import (
    Curves,
    EndToEnd,
    Prober,
    distortion_curves,
    end_to_end,
)
from ms_workbench.evaluation.labelled import LabelledWords
from ms_workbench.evaluation.reading import PageReading, read_afresh
from ms_workbench.evaluation.segmentation import Segmented, segment_afresh
from ms_workbench.evaluation.trial import MethodScores, run_trial
from ms_workbench.jobs.job import Job
from ms_workbench.search.choices import SHORTLISTER, descriptors_behind, parts_of
from ms_workbench.search.descriptors.registry import DEFAULT, METHODS
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.rerankers.registry import RERANKERS
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.services.search.engine import NO_WORDS, SearchEngine
from ms_workbench.storage.project import Project

QUICK = (DEFAULT, "lbp", "hog", "quadtree", "ihod")


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What an evaluation is to measure."""

    methods: tuple[str, ...] = QUICK
    fusion: str = ""
    queries: int = 200
    occurrences: int = 2
    distortion: bool = False
    pages: int = 0
    """The most corrected pages to analyse afresh."""
    transcribed_pages: int = 0
    """The most pages whose drafts are compared with their confirmed text."""


@dataclass
class BenchResults:
    """What an evaluation found."""

    plan: Plan
    labelled: LabelledWords | None = None
    trials: dict[str, MethodScores] = field(default_factory=dict)
    taught: list[str] = field(default_factory=list)
    """The methods that have learned from these very labels."""
    curves: dict[str, Curves] = field(default_factory=dict)
    pages: list[Segmented] = field(default_factory=list)
    readings: list[PageReading] = field(default_factory=list)
    end_to_end: dict[str, EndToEnd] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    """What could not be done, and why."""

    @property
    def ranking(self) -> list[str]:
        """The methods, best first."""
        return sorted(self.trials, key=lambda method: -self.trials[method].each("mAP").mean())


def evaluate(project: Project, plan: Plan, job: Job) -> BenchResults:
    """Does what it can of the plan. If that is nothing, an InputError says what is needed."""
    results = BenchResults(plan)
    methods = ["+".join(parts_of(method)) for method in plan.methods]
    if any(part in RERANKERS for method in methods for part in parts_of(method)):
        methods.append(SHORTLISTER)  # to show what re-ranking gains or loses
    if plan.pages:
        results.pages = segment_afresh(project, job, plan.pages)
        if not results.pages:
            results.remarks.append("Segmentation needs one page that is corrected and marked done.")
    if plan.transcribed_pages:
        results.readings = read_afresh(project, job, plan.transcribed_pages)
        if not results.readings:
            results.remarks.append("The error rate of drafts needs a transcribed line.")
    if methods:
        try:
            _try_methods(project, list(dict.fromkeys(methods)), results, job)
        except InputError as error:
            results.remarks.append(str(error))
    if not (results.trials or results.pages or results.readings):
        raise InputError(" ".join(results.remarks) or "Choose a method or a check.")
    return results


def _try_methods(project: Project, methods: list[str], results: BenchResults, job: Job) -> None:
    plan, index_of = results.plan, partial(_resident_index, project, job)
    labelled = results.labelled = LabelledWords.of(
        index_of(DEFAULT), plan.queries, plan.occurrences
    )
    for method in methods:
        try:
            indexes = {name: index_of(name) for name in descriptors_behind(method)}
            engine = SearchEngine(project, method, indexes)
            trial = run_trial(engine, labelled, plan.fusion, job, f"Trying {method}: query")
        except InputError as error:
            results.remarks.append(f"{method} was left out. {error}")
            continue
        results.trials[method] = trial
        if any(index.model.lesson for index in indexes.values()):
            results.taught.append(method)
        if plan.distortion and method in METHODS:
            prober = Prober(engine.index.resident, labelled)
            curves = distortion_curves(prober, job, f"Distorting for {method}: word")
            results.curves[method] = curves
            doing = f"Trying {method} on found words: page"
            if result := end_to_end(prober, curves, results.pages, job, doing):
                results.end_to_end[method] = result


def _resident_index(project: Project, job: Job, method: str) -> MemoryIndex:
    def progress(doing: str, done: int, total: int) -> None:
        job.on_progress(f"{method}: {doing}", done, total)

    if index := IndexManager(project).update(replace(job, on_progress=progress), method):
        return index.resident
    raise InputError(NO_WORDS)
