"""Script and language: `python benchmarks/hands_classes.py DATA WORK CHECK`."""

from collections import Counter, defaultdict

import numpy as np
from hands_data import folds, manuscript, percent, run, training, unseen, writers

from ms_workbench.hands import language
from ms_workbench.hands.classes import LearnedMetric, Margins
from ms_workbench.jobs.job import Job
from ms_workbench.services.hands import classifiers
from ms_workbench.services.hands.features import LETTERS, ZONES, HandFeatures

LANGUAGES = {"fra": "fra", "frm": "fra", "fro": "fro", "lat": "lat", "ita;vec": "ita", "ita": "ita"}
"""Those with several manuscripts, so that one can be held out."""


def script(data, work):
    """Latin manuscripts and Arabic writers are held out whole.

    There is only one Greek manuscript, of which only pages can be held out.
    """
    (latin, rows), greek = training(data, work), unseen(data, work)[1]
    arabic = writers(data, work)
    chosen = {
        "Latin": (latin, [name for name in rows if name.endswith("/01")], manuscript),
        "Greek": (greek, None, str),
        "Arabic": (arabic, [e.name for e in arabic.entries()][:100], lambda name: name[:3]),
    }
    samples, labels, groups = [], [], []
    for label, (project, names, group) in chosen.items():
        for name, page in HandFeatures(project).of_pages(ZONES, Job(), names).items():
            samples += list(page["lines"])
            labels += [label] * len(page["lines"])
            groups += [f"{label} {group(name)}"] * len(page["lines"])
    samples, labels = np.array(samples, np.float32), np.array(labels)
    for learner in (Margins, LearnedMetric):
        right = np.zeros(len(labels), bool)
        for held in folds(groups, 3):
            model = learner(samples[~held], list(labels[~held]))
            found = np.array(model.classes)[model.support(samples[held]).argmax(1)]
            right[held] = found == labels[held]
        each = (f"{label} {percent(right[labels == label])}" for label in chosen)
        print(f"{learner.__name__}: {percent(right)} lines;", ", ".join(each))


def _labelled(data, work):
    project, rows = training(data, work)
    known = {
        n: LANGUAGES[row["language"]] for n, row in rows.items() if row["language"] in LANGUAGES
    }
    print(f"majority class: {max(Counter(known.values()).values()) / len(known):.1%}")
    return project, np.array(list(known)), np.array(list(known.values()))


def appearance(data, work):
    """The encoder was trained on most of these pages, so its letters are also tried on others."""
    project, names, labels = _labelled(data, work)
    for kind, key, power in (("srs-lbp", "vector", 0.5), (LETTERS, "pairs", 1)):
        pages = HandFeatures(project).of_pages(kind, Job(), names.tolist())
        samples = np.array([pages[name][key] for name in names], np.float32) ** power
        right = []
        for held in folds(list(map(manuscript, names))):
            model = Margins(samples[~held], list(labels[~held]))
            found = np.array(model.classes)[model.support(samples[held]).argmax(1)]
            right += list(found == labels[held])
        print(f"by {kind}: {percent(right)} pages")
    model, right = Margins(samples, list(labels)), []
    for name, page in HandFeatures(unseen(data, work)[0]).of_pages(LETTERS, Job()).items():
        if truth := {"french": "fra", "latin": "lat"}.get(name.partition("-")[0]):
            right.append(model.classes[model.support(page["pairs"][None]).argmax()] == truth)
    print(f"by letters, French and Latin pages that the encoder never saw: {percent(right)}")


def text(data, work):
    """Single words are those long ones of the held-out manuscripts that no other has."""
    from ms_workbench.training.networks import frag_lstm

    project, names, labels = _labelled(data, work)
    words = {name: classifiers.transcribed(project.page(name)) for name in names.tolist()}
    pages, singles = defaultdict(list), defaultdict(list)
    for held in folds(list(map(manuscript, names)), 3):
        taught = defaultdict(list)
        for name, label in zip(names[~held], labels[~held], strict=True):
            taught[label] += words[name]
        seen = set().union(*taught.values())
        for model in (language.Grams(taught), frag_lstm.train(taught, lambda *_: None)):
            kind, classes = type(model).__name__, np.array(model.classes)
            for name, label in zip(names[held], labels[held], strict=True):
                pages[kind].append(
                    classes[model.log_probabilities(words[name]).mean(0).argmax()] == label
                )
                if new := [w for w in set(words[name]) - seen if len(w) >= language.LONG]:
                    singles[kind] += list(classes[model.log_probabilities(new).argmax(1)] == label)
    for kind in pages:
        print(f"{kind}: {percent(pages[kind])} pages, {percent(singles[kind])} single words")


if __name__ == "__main__":
    run(__doc__, script, appearance, text)
