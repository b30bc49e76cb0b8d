"""Small pages with known geometry, and scans to go with them."""

import numpy as np
import PIL.Image

from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Page, Region, Word
from ms_workbench.storage.project import Scan


def line(name, x, y, texts=("", "", ""), **more):
    """Words 80 wide and 100 apart, named after the line: a0, a1, a2."""
    words = tuple(
        Word(
            id=f"{name}{i}", boundary=Box(x + 100 * i, y, x + 100 * i + 80, y + 40).corners, text=t
        )
        for i, t in enumerate(texts)
    )
    end = x + 100 * len(texts) - 20
    return Line(
        id=name,
        boundary=Box(x, y, end, y + 40).corners,
        baseline=((x, y + 30), (end, y + 30)),
        words=words,
        text=" ".join(texts) if all(texts) else "",
        **more,
    )


def page_of(*lines, name="p"):
    region = Region(id="r", boundary=Box(10, 10, 790, 390).corners, lines=lines)
    return Page(name=name, width=800, height=600, regions=(region,), analysed=True)


def three_lines(name="p"):
    return page_of(
        line("a", 50, 50, ("in", "principio", "erat")),
        line("b", 50, 120),
        line("c", 50, 190),
        name=name,
    )


def scan_of(page):
    """Each word as a row of minims, a little inside its outline."""
    image = np.full((page.height, page.width), 235, np.uint8)
    for word in page.words:
        x0, y0, x1, y1 = map(int, word.box)
        for x in range(x0 + 4, x1 - 4, 7):
            image[y0 + 12 : y1 - 10, x : x + 3] = 30
    return image


def add_page(project, page):
    path = project.folder.parent / "scans" / f"{page.name}.png"
    path.parent.mkdir(exist_ok=True)
    PIL.Image.fromarray(scan_of(page)).save(path)
    project.add_page(page, Scan(path))


def texts(page):
    return [(line.text, [word.text for word in line.words]) for line in page.lines]
