"""Dating, with whole manuscripts held out: `python benchmarks/hands_dating.py DATA WORK CHECK`.

The error is to the middle of the catalogue's range, which is mostly a whole century.
"""

import numpy as np
from hands_data import folds, manuscript, percent, run, training, unseen, writers

from ms_workbench.hands import reference
from ms_workbench.hands.dating import Dater
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Years
from ms_workbench.services.hands import dating
from ms_workbench.services.hands.features import TILES, HandFeatures, Passage


def _report(title, estimates, years, medians):
    guesses, middles = np.array([estimate.year for estimate in estimates]), years.mean(1)
    first, last = np.array([estimate.years for estimate in estimates]).T
    beyond = np.abs(guesses.clip(*years.T) - guesses)
    print(f"{title}: mean error {np.abs(guesses - middles).mean():.1f} years,")
    print(f"  always the median {np.abs(medians - middles).mean():.1f}; to the range's nearer end")
    print(f"  {beyond.mean():.1f}; ranges {np.mean(last - first):.0f} years wide hold the middle")
    print(f"  for {percent((first <= middles) & (middles <= last))}")


def _held_out(title, count, estimates_for):
    shipped = reference.shipped()
    estimates, years, medians = [], [], []
    for held in folds(shipped.manuscripts, count):
        estimates += estimates_for(held)
        years += list(shipped.years[held])
        medians += [np.median(shipped.years[~held].mean(1))] * held.sum()
    _report(title, estimates, np.array(years, float), np.array(medians))


def regression(data, work):
    """The letters' forms come from the encoder, which saw most of these pages, though no dates."""
    shipped = reference.shipped()
    for count in (3, 10):
        for title, known in (
            ("", shipped),
            (", no encoder", shipped._replace(forms=0 * shipped.forms)),
        ):

            def estimates_for(held, known=known):
                dater = Dater(known.only(~held))
                return list(map(dater.estimate, known.hands[held], known.forms[held]))

            _held_out(f"reference, {count} folds{title}", count, estimates_for)


def network(data, work):
    from ms_workbench.training.networks import bid_fragnet

    pages = HandFeatures(training(data, work)[0]).of_pages(TILES, Job())
    tiles, years = np.array([page["tiles"] for page in pages.values()]), reference.shipped().years

    def estimates_for(held):
        model = bid_fragnet.train(tiles[~held], [Years(*y) for y in years[~held]], lambda *_: None)
        return list(map(model.estimate, tiles[held]))

    _held_out("BiD-FragNet, 3 folds", 3, estimates_for)


def others(data, work):
    """Collections outside the reference: what they are dated to, and whether it warns."""
    for project in (*unseen(data, work), writers(data, work)):
        traits, found = HandFeatures(project), {}
        judge = dating.date(traits, Job(), {}, "")
        for name in list(traits.revisions())[:40]:
            book = manuscript(name) if "/" in name else project.folder.name
            found.setdefault(book, []).append(judge(Job(), Passage(name)).value)
        for book, values in found.items():
            print(f"{book}: declined {values.count('')} of {len(values)};", *filter(None, values))


if __name__ == "__main__":
    run(__doc__, regression, network, others)
