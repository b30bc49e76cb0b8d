"""Volumes with clashing names are imported, moved, rescanned, edited in two projects, and merged.

Every line must stay with its own scan, and no edit may be lost without a question.
"""

import itertools
import shutil
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np
import PIL.Image
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.text import transcribe
from ms_workbench.services.exporting.exporter import export
from ms_workbench.services.importing.importer import import_sources
from ms_workbench.services.importing.relinking import relink
from ms_workbench.services.importing.rescans import adopt, check_scans
from ms_workbench.services.merging.merger import merge, settle
from ms_workbench.storage.project import Project
from tests.formats.specimens import line, page_xml, region

VOLUMES, LEAVES, LINES = 3, 6, ("l0", "l1")
PICTURES = np.random.default_rng(0).integers(0, 255, (LEAVES, 15, 20), np.uint8)


def leaf_shown(image):
    blocks = np.asarray(image)[:: len(image) // 15, :: len(image) // 15]
    (leaf,) = (n for n, picture in enumerate(PICTURES) if np.array_equal(blocks, picture))
    return leaf


class Typed(NamedTuple):
    """A line's text, with the numbers of the edits that its project has seen, this one last."""

    text: str
    seen: tuple[int, ...] = ()


class World:
    def __init__(self, root):
        self.root, self.numbers = root, itertools.count(1)
        self.folders = [root / "scans" / f"vol{n}" for n in range(VOLUMES)]
        self.stems = [f"000{leaf % 2 + 1}" for leaf in range(LEAVES)]
        self.zooms = [4] * LEAVES
        self.projects = [Project(root / name, create=True) for name in "AB"]
        self.typed, self.texts = [{}, {}], {}
        for leaf in range(LEAVES):
            self.write_scan(leaf)
            lines = (
                line(name, f"{leaf} old", f"5,{y} 75,{y} 75,{y + 20} 5,{y + 20}", "")
                for name, y in zip(LINES, (5, 30), strict=True)
            )
            self.file(leaf, "xml").write_text(page_xml(region("".join(lines)), "x.png", (80, 60)))

    def file(self, leaf, suffix="png"):
        return self.folders[leaf // 2] / f"{self.stems[leaf]}.{suffix}"

    def write_scan(self, leaf):
        self.file(leaf).parent.mkdir(parents=True, exist_ok=True)
        zoom = self.zooms[leaf]
        PIL.Image.fromarray(PICTURES[leaf].repeat(zoom, 0).repeat(zoom, 1)).save(self.file(leaf))

    def pages(self, side):
        return [self.projects[side].page(name) for name in self.projects[side].scans()]

    def value(self, side, page, line):
        return self.typed[side].get((page.id, line.id), Typed(f"{leaf_of(page)} old"))

    def take_in(self, side, n):
        source = self.folders[n % VOLUMES] if n % 2 else self.root / "scans"
        import_sources(self.projects[side], [source], Job())

    def find(self, side, n):
        relink(self.projects[side], self.root / "scans", Job())
        for page in self.pages(side):
            if self.zooms[leaf_of(page)] == 4:
                assert self.projects[side].scan(page.name).path == self.file(leaf_of(page))

    def move(self, side, n):
        """To a new folder, or in exchange with another volume."""
        one, other = n % VOLUMES, (n + 1) % VOLUMES
        place = self.folders[one]
        self.folders[one] = place.rename(place.with_name(f"moved{next(self.numbers)}"))
        if side:
            self.folders[other] = self.folders[other].rename(place)

    def rename(self, side, n):
        leaf, stem = n % LEAVES, f"f{next(self.numbers)}"
        for suffix in ("png", "xml"):
            self.file(leaf, suffix).rename(self.file(leaf, suffix).with_stem(stem))
        self.stems[leaf] = stem

    def rescan(self, side, n):
        leaf, project = n % LEAVES, self.projects[side]
        self.zooms[leaf] += 4
        self.write_scan(leaf)
        changed = check_scans(project, Job()).changed
        adopt(
            project, [r for r in changed if leaf_of(project.page(r.name)) == leaf and not r.doubt]
        )

    def copy(self, side, n):
        self.projects[1 - side].close()
        shutil.rmtree(folder := self.projects[1 - side].folder)
        self.projects[1 - side] = Project(shutil.copytree(self.projects[side].folder, folder))
        self.typed[1 - side] = dict(self.typed[side])

    def edit(self, side, n):
        """There are few texts, so that edits often return to an earlier one."""
        page = self.pages(side)[n % 2]
        own, text = (
            list(page.lines)[n // 2 % 2],
            f"{leaf_of(page)} {('old', 'new', 'newer')[n % 3]}",
        )
        if text != own.text:
            self.projects[side].edit(
                "Type", {page.name: partial(transcribe, line_id=own.id, text=text)}
            )
            self.texts[number := next(self.numbers)] = text
            self.typed[side][page.id, own.id] = Typed(
                text, (*self.value(side, page, own).seen, number)
            )

    def merge(self, side, n):
        mine, theirs = self.projects[side], self.projects[1 - side]
        report = merge(mine, theirs, job := Job())
        asked = {(m.page.id, c.key) for m in report.undecided for c in m.conflicts}
        settle(mine, [(m, [c.key for c in m.conflicts if n % 2]) for m in report.undecided])
        for their_name, name in report.names.items():
            if any(f"Page {their_name} " in problem for problem in job.problems):
                continue
            page, their_page = mine.page(name), theirs.page(their_name)
            assert leaf_of(page) == leaf_of(their_page)
            for own in page.lines:
                a, b = self.value(side, page, own), self.value(1 - side, their_page, own)
                shared = [number for number in a.seen if number in b.seen]
                base = self.texts[shared[-1]] if shared else f"{leaf_of(page)} old"
                if (page.id, f"{own.id}/text") in asked:
                    text = (a, b)[n % 2].text
                else:
                    assert base in (a.text, b.text) or a.text == b.text
                    text = b.text if a.text == base else a.text
                seen = tuple(dict.fromkeys(a.seen + b.seen))
                if seen and self.texts[seen[-1]] != text:
                    self.texts[number := next(self.numbers)] = text
                    seen += (number,)
                self.typed[side][page.id, own.id] = Typed(text, seen)

    def export(self, side, n):
        with suppress(InputError):  # if no scan is in its place
            export(
                self.projects[side], out := self.root / f"out{next(self.numbers)}", "kraken", Job()
            )
            for image in out.glob("*.png"):
                leaf = leaf_shown(np.asarray(PIL.Image.open(image)))
                lines = etree.parse(image.with_suffix(".xml")).iterfind(
                    ".//{*}TextLine//{*}Unicode"
                )
                assert [text.text[0] for text in lines] == [str(leaf)] * len(LINES)

    def check(self):
        for side, project in enumerate(self.projects):
            pages = self.pages(side)
            for page in pages:
                assert [own.text for own in page.lines] == [
                    self.value(side, page, own).text for own in page.lines
                ]
                with suppress(InputError):  # a scan that is missing or changed is refused
                    image = project.scan(page.name).read()
                    assert (leaf_shown(image), len(image)) == (leaf_of(page), page.height)
            leaves = [leaf for leaf in map(leaf_of, pages) if self.zooms[leaf] == 4]
            assert len(leaves) == len(set(leaves))


def leaf_of(page):
    return int(next(page.lines).text[0])


ACTIONS = (
    ["take_in", "find", "move", "rename", "rescan", "copy", "export"] + ["merge"] * 3 + ["edit"] * 6
)


@settings(max_examples=15)
@given(st.booleans(), st.randoms(use_true_random=True))
def test_lines_stay_with_their_scans_and_edits_survive(tmp_path_factory, copied, rng):
    world = World(tmp_path_factory.mktemp("world"))
    try:
        world.take_in(0, 1)
        world.copy(0, 0) if copied else world.take_in(1, rng.randrange(6))
        for _ in range(25):
            getattr(world, rng.choice(ACTIONS))(rng.randrange(2), rng.randrange(12))
            world.check()
    finally:
        for project in world.projects:
            project.close()
