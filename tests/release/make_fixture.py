"""Makes release.tar.xz. It runs on release 0.1 (commit 491b444) with its `train` extra:

    PYTHONPATH=CHECKOUT_OF_THE_RELEASE python tests/release/make_fixture.py

The archive holds a project on three pages of the sample, a copy of it with further work, its
exported models, and what the release showed at each step of undo. To keep it small, the lessons
are short and the weights are rounded before the release stores them.
"""

import json
import shutil
import tarfile
import tempfile
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path

import numpy as np
import onnx
import PIL.Image
from ms_workbench.document.catalogue import Field
from ms_workbench.document.cutting import cut_lines
from ms_workbench.document.labelling import label_boxes
from ms_workbench.document.model import Scribble, Status
from ms_workbench.document.query import Query, SavedSearch, Spot
from ms_workbench.document.text import transcribe
from ms_workbench.document.tree import annotate
from ms_workbench.project.analysing import analyse
from ms_workbench.project.catalogue import set_value
from ms_workbench.project.importing import import_sources
from ms_workbench.project.jobs import Job
from ms_workbench.project.merging import merge, settle
from ms_workbench.project.project import Project
from ms_workbench.project.suggesting import align_texts, suggest_readings
from ms_workbench.teaching import layout_ink, layout_lines, layout_pages, models, reading
from ms_workbench.teaching.lessons import SUBJECTS

from ms_workbench.formats.page.archive import write_archive
from ms_workbench.imaging.packing import pack, unpack
from ms_workbench.sample.pages import render_page
from ms_workbench.training import detector, ink_corrector

GEORGIAN = str.maketrans("Deust", "დეუსტ")  # letters that only the taught model can read


def in_georgian(page):
    for line in page.lines:
        page = transcribe(page, line.id, line.text.translate(GEORGIAN))
    return replace(page, status=Status.DONE)


def rounded(weights):
    """To about a dozen levels, so that they compress."""
    if not isinstance(weights, np.ndarray) or weights.dtype.kind != "f" or weights.size < 5000:
        return weights
    step = 2.0 ** np.round(np.log2(weights.std() / 1.5))
    return (np.round(weights / step) * step + 0).astype(weights.dtype)


def teach(project, name, model):
    if name == "lines":
        network = onnx.load_from_string(model)
        for tensor in network.graph.initializer:
            weights = rounded(onnx.numpy_helper.to_array(tensor))
            tensor.CopyFrom(onnx.numpy_helper.from_array(weights, tensor.name))
        model = network.SerializeToString()
    else:
        model = pack({key: rounded(value) for key, value in unpack(model).items()})
    models.keep(project, SUBJECTS[name], model, models.Card("2026-12-24", 7, 0.25, 0.75))
    models.export_model(project, SUBJECTS[name], project.folder.parent / f"{name}.npz")


def teach_all(project):
    reading._STEPS = 40, 40
    teach(project, "search", SUBJECTS["search"].learn(project, Job()).model)
    leaves = layout_pages.read_pages(project, Job(), ["f1r", "f1v"], layout_lines._leaf)
    teach(project, "lines", detector.fine_tuned(None, leaves, 2, lambda *_: None))
    ((shown, rest),) = layout_pages.read_pages(project, Job(), ["f1r"], layout_ink._scribbled)
    for scribbles in (shown[:4], shown):  # so that there is an earlier model too
        teach(project, "ink", pack(ink_corrector.train(scribbles, rest, lambda *_: None)._asdict()))


def type_in(project, name, line, text):
    project.edit("Transcribe line", {name: partial(transcribe, line_id=line, text=text)})


def work(project, truth):
    import_sources(project, [project.folder.parent / "scans"], Job())
    analyse(project, Job(), ["f2r"])
    project.edit("Respell", dict.fromkeys(("f1r", "f1v"), in_georgian))
    strokes = [
        Scribble(path=x.baseline, width=6, ink=n % 2 == 0) for n, x in enumerate(truth[0].lines)
    ]
    strokes = [
        replace(s, path=tuple((x, y - (8 if s.ink else -14)) for x, y in s.path)) for s in strokes
    ]
    project.edit("Scribble", {"f1r": lambda page: replace(page, scribbles=tuple(strokes[:6]))})
    suggest_readings(project, Job(), ["f2r"])
    teach_all(project)
    project.edit("Note", {"f1v": lambda page: annotate(page, ["l2"], note="faded", tags=("a",))})
    project.edit("Clear", {"f1v": lambda page: transcribe(page, "l3", "")})
    align_texts(project, Job(), {"f1v": "\n".join(x.text for x in in_georgian(truth[1]).lines)})
    deus = [Spot(p.name, w.box) for p in truth[:2] for w in p.words if w.text == "Deus"]
    wrong = Spot("f1r", next(truth[0].words).box)
    query = Query(example=deus[0], accept=tuple(deus[1:3]), reject=(wrong,))
    search = SavedSearch(name="Deus", query=query, cutoff=0.5)
    box = next(project.page("f2r").words).box
    likely = partial(label_boxes, label="Deus", likely=[box])
    project.edit("Label the hits", {"f2r": likely}, searches={search.id: search})
    set_value(project, ["f1r", "f1v"], Field.SHELFMARK, "MS 1")
    with Project(shutil.copytree(project.folder, project.folder.with_name("copy"))) as copy:
        type_in(copy, "f1r", "l9", "merged from the copy")
        type_in(copy, "f1v", "l9", "passed over"), type_in(project, "f1v", "l9", "kept")
        settle(project, mine=merge(project, copy, Job()).conflicts)
        type_in(copy, "f1r", "l9", "corrected in the copy")
    y = list(truth[0].lines)[4].box.centre[1]
    project.edit("Cut lines", {"f1r": lambda page: cut_lines(page, ((500, y - 25), (500, y + 25)))})
    type_in(project, "f1v", "l1", "undone")
    project.undo()


def states(project):
    """From the last step, which is undone, back to the import."""
    project.redo()
    while True:
        yield {
            "label": project.next_step(redo=False),
            "pages": [asdict(project.page(entry.name)) for entry in project.entries()],
            "searches": [asdict(search) for search in project.searches()],
        }
        if not project.undo():
            return


def main(root):
    (root / "scans").mkdir()
    truth = []
    for image, page in map(render_page, range(3)):
        PIL.Image.fromarray(image).save(root / "scans" / f"{page.name}.jpg", quality=30)
        if len(truth) < 2:
            (root / "scans" / f"{page.name}.xml").write_bytes(
                write_archive(page, f"{page.name}.jpg")
            )
        truth.append(page)
    with Project(root / "project", create=True) as project:
        work(project, truth)
    with Project(shutil.copytree(root / "project", root / "undone")) as project:
        (root / "states.json").write_text(json.dumps(list(states(project))))
    shutil.rmtree(root / "undone")
    with Project(root / "copy") as copy, copy.store.transaction(write=True) as db:
        db.execute("PRAGMA secure_delete = ON")
        db.execute("DELETE FROM models")
    with tarfile.open(Path(__file__).with_name("release.tar.xz"), "w:xz", preset=9) as archive:
        archive.add(root, ".")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
