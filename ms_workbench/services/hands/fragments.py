"""Ranks the leaves and scraps of a project that may belong with one of them."""

from contextlib import suppress

import numpy as np

from ms_workbench.errors import InputError
from ms_workbench.hands import edges, fragments
from ms_workbench.hands.fragments import EDGE, HAND, Partner
from ms_workbench.jobs.job import Job
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.services.hands.features import SCRAP, Passage

_EDGES_TRIED = 40  # of the best by the other cues
_TELLING = 0.3


def partners(
    analyzer: HandAnalyzer, job: Job, name: str, top: int, *, fit_edges: bool = True
) -> list[Partner]:
    """Most likely first. A scrap without writing goes by its paper, ruling and edges."""
    own = analyzer.traits.of(SCRAP, job, Passage(name))
    scraps = analyzer.traits.of_pages(SCRAP, job)
    if len(scraps) < 2:
        raise InputError("Fragments can be compared once the project has two.")
    names = list(scraps)
    pieces = analyzer.remembered(
        SCRAP, analyzer.traits.revisions(), lambda: fragments.FragmentSet(list(scraps.values()))
    )
    evidence = pieces.evidence(names.index(name))
    with suppress(InputError):  # too little writing, here or on all the others
        alike = dict(analyzer.similar(job, Passage(name)))
        evidence[HAND] = fragments.hand_evidence(np.array([alike.get(n, np.nan) for n in names]))
    order = np.argsort(-np.nansum(list(evidence.values()), axis=0), kind="stable")
    found = []
    for rank, n in enumerate([n for n in order if names[n] != name][: max(top, _EDGES_TRIED)]):
        cues = {cue: float(odds[n]) for cue, odds in evidence.items() if not np.isnan(odds[n])}
        if fit_edges and rank < _EDGES_TRIED:
            fit = edges.fit(own["outline"], scraps[names[n]]["outline"])
            if odds := fragments.edge_evidence(fit.strength):
                cues[EDGE] = odds
        found.append(Partner(names[n], cues))
    return sorted(found, key=lambda partner: -partner.score)[:top]


def reasons(partner: Partner) -> str:
    """The cues that speak for a pair and those against it, the weightiest first."""
    cues = sorted(partner.evidence.items(), key=lambda cue: -abs(cue[1]))
    sides = {
        "Alike in": [cue for cue, odds in cues if odds > _TELLING],
        "Unlike in": [cue for cue, odds in cues if odds < -_TELLING],
    }
    return " ".join(f"{side} {', '.join(named)}." for side, named in sides.items() if named)
