import json

import numpy as np
import PIL.Image

from ms_workbench.document.model import Page
from ms_workbench.imaging import lbp
from ms_workbench.project.project import Project, Scan
from ms_workbench.sample.pages import render_page


def test_a_code_has_a_bit_for_each_lighter_neighbour():
    image = np.zeros((7, 7), np.uint8)
    image[3, 5] = image[1, 3] = 200
    assert lbp.codes(lbp.differences(image, 2), 100)[3, 3] == 0b101


def test_each_page_is_most_like_the_other_by_its_scribe(tmp_path, command):
    blank = np.full((300, 200), 230, np.uint8), Page(name="blank", width=200, height=300)
    with Project(tmp_path, create=True) as project:
        for image, page in [*map(render_page, range(4)), blank]:
            PIL.Image.fromarray(image).save(tmp_path / f"{page.name}.jpg")
            project.add_page(page, Scan(tmp_path / f"{page.name}.jpg"))
    status, out, err = command("hands", tmp_path, "--json")
    answers = map(json.loads, out.splitlines())
    nearest = {a["page"]: [other["page"] for other in a["similar"][:1]] for a in answers}
    assert nearest == {"f1r": ["f1v"], "f1v": ["f1r"], "f2r": ["f2v"], "f2v": ["f2r"], "blank": []}
    assert status == 0 and "blank" in err
