"""Dates a project's writing by the shipped reference and by its own dated pages."""

import numpy as np

from ms_workbench.hands import letters, likeness, reference
from ms_workbench.hands.dating import Dated, Dater, Estimate
from ms_workbench.hands.tiles import TileDater
from ms_workbench.hands.writing import Vector
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Years, years_of
from ms_workbench.services.hands.classifiers import (
    Candidate,
    Judge,
    Labels,
    Prediction,
    Untaught,
    by_class,
)
from ms_workbench.services.hands.features import LETTERS, TILES, HandFeatures, Passage

BID_FRAGNET = "bid-fragnet"
"""The name of the taught model."""
_MOST_PAGES = 500
_SHOWN = 10
_FAMILIAR = 0.92  # legibility plus likeness: a hasty Latin hand has less of one, more of the other
_OWN_ALIKE = 0.45
_SAME_HAND = 0.7
_THIN = 5  # manuscripts within a century of the estimate


def dated(labels: Labels) -> dict[str, Years]:
    """The pages whose date can be read; of very many, some of each date."""
    readable = {name: text for name, text in labels.items() if years_of(text)}
    chosen = by_class(readable, max(_MOST_PAGES // max(len(set(readable.values())), 1), 1))
    return {name: years for name, text in chosen.items() if (years := years_of(text))}


def coverage() -> str:
    shipped = reference.shipped()
    return (
        f"The reference has {len(set(shipped.manuscripts))} western European manuscripts in Latin "
        f"script, from {shipped.years.min()} to {shipped.years.max()}."
    )


def date(traits: HandFeatures, job: Job, labels: Labels, method: str) -> Judge:
    shipped, years = reference.shipped(), dated(labels)
    hands = traits.of_pages(likeness.DEFAULT, job, years)
    own = {
        name: Dated(hands[name]["vector"], _forms(read["forms"]), years[name])
        for name, read in traits.of_pages(LETTERS, job, hands).items()
    }
    dater = Dater(shipped, list(own.values()))
    content = traits.project.model(BID_FRAGNET) if method == BID_FRAGNET else None
    if method == BID_FRAGNET and not content:
        raise Untaught("BiD-FragNet has not been taught yet. Teach it in the Teach tab.")
    network = TileDater.load(content) if content else None
    pages = likeness.standard()(np.vstack([shipped.hands, *(page.hand for page in own.values())]))
    spans = [*(Years(*row) for row in shipped.years.tolist()), *(p.years for p in own.values())]
    sources = [*shipped.manuscripts.tolist(), *own]
    shelf = len(shipped.hands)

    def judge(job: Job, passage: Passage) -> Prediction:
        hand = traits.of(likeness.DEFAULT, job, passage)["vector"]
        read = traits.of(LETTERS, job, passage)
        if network:
            estimate = network.estimate(traits.of(TILES, job, passage)["tiles"])
        else:
            estimate = dater.estimate(hand, _forms(read["forms"]))
        alike = pages @ likeness.standard()(hand[None])[0]
        # A scribe's own dated work outweighs what the style of the hand suggests.
        same = np.flatnonzero(alike[shelf:] >= _SAME_HAND) + shelf
        ends = [*estimate.years, *(year for n in same for year in spans[n])]
        estimate = Estimate.between(min(ends), estimate.year, max(ends))
        nearest: dict[tuple[str, bool], Candidate] = {}
        for n in np.argsort(-alike).tolist():
            source, ours = sources[n], n >= shelf
            remark = source if ours else f"{source} (reference)"
            found = Candidate(str(spans[n]), float(alike[n]), source if ours else "", remark)
            nearest.setdefault((source, ours), found)
        candidates = list(nearest.values())[:_SHOWN]
        covered = coverage() + (f" Dated pages of this project: {len(own)}." if own else "")
        summary = f"About {estimate.years}, most likely near {round(estimate.year, -1):.0f}."
        familiar = read["legibility"][0] + alike.max() >= _FAMILIAR
        if not familiar and alike[shelf:].max(initial=0) < _OWN_ALIKE:
            warning = (
                "This writing is unlike the dated pages, and may be of another script or period. "
                "Do not rely on the estimate; confirm the dates of some pages like it."
            )
            return Prediction(f"{summary} {covered}", candidates, "", warning)
        around = {
            s
            for s, span in zip(sources, spans, strict=True)
            if abs(span.middle - estimate.year) <= 100
        }
        warning = ""
        if estimate.years.first < dater.period.first + 100 or len(around) < _THIN:
            warning = "Few dated pages are so early, so it may well be older."
        elif spans[int(alike.argmax())].last < min(estimate.years.first, dater.period.first + 200):
            warning = "The most similar dated page is among the earliest, so it may well be older."
        elif estimate.years.last > dater.period.last:
            warning = "The dated pages end here, so it may well be later."
        return Prediction(f"{summary} {covered}", candidates, str(estimate.years), warning)

    return judge


def _forms(counted: Vector) -> Vector:
    return letters.departure(counted.astype(np.float32), reference.shipped().usual_forms)
