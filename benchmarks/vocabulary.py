"""Counts a simulated annotator's actions in the Vocabulary view.

    python benchmarks/vocabulary.py PROJECT

PROJECT holds transcribed words, whose labels only the annotator sees. He takes the groups from the
top until half of all words are labelled. Each label typed, stray unticked or group skipped is one
action; he skips a group where labelling it would take as many actions as it has right words.
"""

import sys
from collections import Counter
from pathlib import Path

from ms_workbench.jobs.job import Job
from ms_workbench.model.query import Spot
from ms_workbench.services.indexing.manager import IndexManager
from ms_workbench.storage.project import Project


def main(folder: Path) -> None:
    with Project(folder) as project:
        pages = [project.page(entry.name) for entry in project.entries()]
        truth = {Spot(page.name, word.box): word.text for page in pages for word in page.words}
        if not all(truth.values()):
            sys.exit(f"Every word of {folder} must be transcribed.")
        groups = IndexManager(project).update(Job()).resident.vocabulary()
    labelled = actions = seen = 0
    for group in groups:
        if labelled >= len(truth) / 2:
            break
        right = Counter(truth[spot] for spot in group).most_common(1)[0][1]
        needed = 1 + len(group) - right
        actions += needed if needed < right else 1
        labelled += right if needed < right else 0
        seen += 1
    print(
        f"{labelled:,} of {len(truth):,} words labelled in {actions} actions on {seen} groups: "
        f"{actions / max(labelled, 1):.3f} actions a word"
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]))
