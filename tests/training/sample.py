"""Takes the text off the sample's pages, after noting where its words stand."""

from dataclasses import replace

from ms_workbench.model.query import Spot


def occurrences(project, text):
    pages = [project.page(entry.name) for entry in project.entries()]
    return [Spot(p.name, w.box) for p in pages for w in p.words if w.text.strip(".,") == text]


def forget_text(project, *names):
    def line(own):
        return replace(own, text="", words=tuple(replace(word, text="") for word in own.words))

    def bare(page):
        regions = (replace(r, lines=tuple(map(line, r.lines))) for r in page.regions)
        return replace(page, regions=tuple(regions))

    project.edit("Clear", dict.fromkeys(names or ("f1r", "f1v"), bare))
