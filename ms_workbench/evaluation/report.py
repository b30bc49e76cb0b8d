"""The bench's findings as tables and charts, for the window and the command line alike."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ms_workbench.evaluation.agreement import ease_correlation, footrule
from ms_workbench.evaluation.bench import BenchResults
from ms_workbench.evaluation.distortion import HIT, OVERLAPS
from ms_workbench.evaluation.labelled import SHORTEST, LabelledWords
from ms_workbench.evaluation.reading import PageReading, character_error, in_letters
from ms_workbench.evaluation.retrieval import RECALLS
from ms_workbench.evaluation.segmentation import SAME_WIDTH, Tally
from ms_workbench.evaluation.trial import MEASURES, margin, random_trial
from ms_workbench.search.choices import SHORTLIST, SHORTLISTER, parts_of
from ms_workbench.search.rerankers.registry import RERANKERS

Cell = str | int | float | None


class Chart(NamedTuple):
    """Both axes are in percent."""

    across: str
    up: str
    places: NDArray
    series: Mapping[str, NDArray]

    @property
    def rows(self) -> list[Sequence[Cell]]:
        numbers = np.column_stack([self.places, *self.series.values()]).round(2).tolist()
        return [[self.across, *(f"{name}: {self.up}" for name in self.series)], *numbers]


class Section(NamedTuple):
    """One part of a report: a table, how it was measured, and perhaps a chart."""

    title: str
    protocol: str
    rows: list[Sequence[Cell]]
    """The headings first."""
    chart: Chart | None = None


def sections(results: BenchResults) -> Iterator[Section]:
    if (labelled := results.labelled) and results.trials:
        yield _accuracy(results, labelled)
        if len(results.trials) > 1:
            yield _agreement(results, labelled)
    if results.pages:
        yield _segmentation(results)
    if results.readings:
        yield _drafts(results.readings)
    if results.curves:
        yield _distortion(results)
    if results.end_to_end:
        yield _end_to_end(results)


def _percent(*shares: float) -> list[float]:
    return [round(100 * float(share), 1) for share in shares]


def _accuracy(results: BenchResults, labelled: LabelledWords) -> Section:
    asked = labelled.labels[labelled.queries]
    protocol = (
        f"{len(asked):,} queries by example, of {len(set(asked)):,} different words, drawn from "
        f"those with {SHORTEST} letters or more that are labelled at least "
        f"{results.plan.occurrences} times. Each ranks the other {len(labelled.spots) - 1:,} "
        "labelled words; a hit has the same label, whatever its case and accents. Figures are in "
        "percent, and ± is the 95% margin of mAP. Labels gathered by searching favour the method "
        "that found them."
    )
    if any(part in RERANKERS for method in results.trials for part in parts_of(method)):
        protocol += f" A matcher re-ranks the best {SHORTLIST} of {SHORTLISTER}."
    if results.taught:
        protocol += f" Taught from these labels, and so flattered: {', '.join(results.taught)}."
    first, *others = MEASURES
    rows: list[Sequence[Cell]] = [["Method", first, "±", *others, "ms a query"]]
    for method in results.ranking:
        trial = results.trials[method]
        each, rest = trial.each(first), (trial.each(measure).mean() for measure in others)
        word_images = _percent(each.mean(), margin(each, asked), *rest)
        rows.append([method, *word_images, max(round(1000 * trial.seconds), 1)])
    series = {m: 100 * results.trials[m].precision_by_recall for m in results.ranking}
    return Section("Accuracy", protocol, rows, Chart("Recall", "Precision", 100 * RECALLS, series))


def _agreement(results: BenchResults, labelled: LabelledWords) -> Section:
    trials = {method: results.trials[method] for method in results.ranking}
    pairs = [*itertools.combinations(trials, 2), (results.ranking[0], "chance")]
    trials["chance"] = random_trial(labelled)
    precisions = {method: trial.each("mAP") for method, trial in trials.items()}
    rows: list[Sequence[Cell]] = [["Method", "Beside", "Footrule", "Same queries easy"]]
    for one, other in pairs:
        ease = ease_correlation(precisions[one], precisions[other])
        apart = footrule(trials[one].orders, trials[other].orders)
        rows.append([one, other, *_percent(apart), None if ease is None else _percent(ease)[0]])
    protocol = (
        "Spearman's footrule is 0 for the same rankings and 100 for reversed ones. The last column "
        "is the correlation, in percent, of which queries each method finds easier than its "
        "median; it is empty where most are flawless. Good methods that disagree are worth fusing."
    )
    return Section("Agreement", protocol, rows)


def _segmentation(results: BenchResults) -> Section:
    pages, worded = results.pages, [page for page in results.pages if page.words]
    rows: list[Sequence[Cell]] = [["Of", "Pages", "True", "Found", "Precision", "Recall", "F"]]
    for title, tallies in (
        ("Lines", [p.lines for p in pages]),
        ("Words", [p.words for p in worded]),
    ):
        if tallies:
            total = Tally(*np.sum(np.array(tallies), 0).tolist())
            rows.append([title, len(tallies), total.true, total.found, *_percent(*total.rates)])
    protocol = (
        "Copies of corrected or imported pages, analysed afresh: "
        f"{', '.join(page.name for page in pages)}. Lines and words are matched one to one, where "
        f"they share {SAME_WIDTH:.0%} of their length."
    )
    chart = None
    if worded:
        levels = np.linspace(0.05, 1, 20)
        series = {
            title: 100 * (best[:, None] >= levels - 1e-9).mean(0)
            for title, axis in (("true words", 1), ("found words", 0))
            if len(best := np.concatenate([p.overlaps.max(axis, initial=0) for p in worded]))
        }
        chart = Chart("Overlap of boxes (IoU)", "Words with as much or more", 100 * levels, series)
    return Section("Segmentation", protocol, rows, chart)


def _drafts(readings: Sequence[PageReading]) -> Section:
    rows: list[Sequence[Cell]] = [["Page", "Lines", "Error as transcribed", "Error in letters"]]
    everything = [pair for page in readings for pair in page.pairs]
    for name, pairs in [("All", everything), *((page.name, page.pairs) for page in readings)]:
        errors = character_error(pairs), character_error(pairs, in_letters)
        rows.append([name, len(pairs), *_percent(*errors)])
    protocol = (
        "Transcribed lines, drafted afresh. An error is the number of characters to add, delete or "
        "change in the drafts, for each hundred of your text. In letters, case, accents and "
        "punctuation do not count."
    )
    if readings[0].was_taught:
        protocol += " The recogniser was taught from these very pages, and does worse on others."
    return Section("Drafts", protocol, rows)


def _distortion(results: BenchResults) -> Section:
    shown = slice(-1, None, -2)
    rows: list[Sequence[Cell]] = [["Method", "Measure", *(f"IoU {o:.0%}" for o in OVERLAPS[shown])]]
    for method, curves in results.curves.items():
        for measure, curve in zip(("P@1", "mAP"), curves, strict=True):
            rows.append([method, measure, *_percent(*curve[shown])])
    protocol = (
        "Each query's box is shrunk or grown, in one of 22 ways drawn at random, to each overlap "
        "with the true box. It is described as it then is, and ranks the true words by their own "
        "vectors alone. Describers only."
    )
    series = {method: 100 * curves.first_right for method, curves in results.curves.items()}
    chart = Chart("Overlap with the true box (IoU)", "First hit right", 100 * OVERLAPS, series)
    return Section("Bad boxes", protocol, rows, chart)


def _end_to_end(results: BenchResults) -> Section:
    rows: list[Sequence[Cell]] = [
        ["Method", "Naive prediction", "Conditional prediction", "Measured"]
    ]
    rows += [[method, *_percent(*result)] for method, result in results.end_to_end.items()]
    protocol = (
        f"The F-measure of finding a word with an IoU of {HIT:.0%} or more, and of its first hit "
        "then being right. The predictions read the curve of bad boxes at the mean overlap (naive) "
        "or at each word's own (conditional). Loose true boxes lower all three."
    )
    return Section("End to end", protocol, rows)
