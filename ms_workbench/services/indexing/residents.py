"""Chooses the pages of a large collection that are held in memory."""

from collections.abc import Mapping

from ms_workbench.jobs.job import Job
from ms_workbench.search.index.disk.manifest import IndexManifest, PageSummary
from ms_workbench.search.typed import folded
from ms_workbench.storage.project import Project

_SPREAD_PAGES, _LABELLED_PAGES = 24, 60
_BATCH = 200


def summarise_pages(project: Project, job: Job, manifest: IndexManifest) -> dict[str, PageSummary]:
    """Record the labels of changed pages in the manifest. Returns the pages that have words."""
    entries, known = project.entries(), manifest.summaries()
    changed = [e for e in entries if e.name not in known or known[e.name].revision != e.revision]
    for start in range(0, len(changed), _BATCH):
        batch = {}
        for done, entry in enumerate(changed[start : start + _BATCH], start):
            job.progress("Reading page", done, len(changed))
            page = project.page(entry.name)
            labels = [(text, word.box) for word in page.words if (text := folded(word.text))]
            size = sum(1 for _ in page.searchable_words) + sum(not x.words for x in page.lines)
            known[entry.name] = PageSummary(entry.revision, size, len(labels))
            batch[entry.name] = known[entry.name], labels
        manifest.set_summaries(batch)
    return {entry.name: known[entry.name] for entry in entries if known[entry.name].words}


def residents_among(pages: Mapping[str, PageSummary]) -> list[str]:
    """Those with most labels, for teaching and evaluating, and an even spread, for fitting."""
    names = list(pages)
    richest = sorted(names, key=lambda name: -pages[name].labels)[:_LABELLED_PAGES]
    chosen = {name for name in richest if pages[name].labels}
    chosen.update(names[:: len(names) // _SPREAD_PAGES + 1])
    return [name for name in names if name in chosen]
