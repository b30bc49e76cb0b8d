"""Search and readings are taught by short real trainings, and the models move between projects."""

import json
import shutil
from dataclasses import replace

import pytest

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.suggestions import waiting
from ms_workbench.model.query import Query
from ms_workbench.search.descriptors.taught import fmad
from ms_workbench.search.descriptors.taught.phoc import VARIANTS, Phoc
from ms_workbench.services.search.engine import SearchEngine
from ms_workbench.storage.project import Project
from ms_workbench.training.tasks import descriptors as descriptors
from ms_workbench.training.tasks import models, reading
from ms_workbench.training.tasks.base import TrainingResult
from ms_workbench.training.tasks.registry import TASKS, teach
from tests.training.sample import forget_text, occurrences

GEORGIAN = str.maketrans("Deust", "დეუსტ")


def renamed(page, rename):
    def line(own):
        words = tuple(replace(word, text=rename(word.text)) for word in own.words)
        return replace(own, text=" ".join(map(rename, own.text.split())), words=words)

    regions = (replace(r, lines=tuple(map(line, r.lines))) for r in page.regions)
    return replace(page, regions=tuple(regions))


def in_georgian(page):
    """The ink stays Latin, but the recogniser has no class for some of its letters' new names."""
    return renamed(page, lambda word: word.translate(GEORGIAN))


def with_two_forms_of_et(page):
    """Words that look different get one label, as et and ⁊ would: only teaching can join them."""
    return renamed(
        page,
        lambda word: (
            "et" if word.strip(".,") in ("est", "terram", "firmamentum", "firmamento") else word
        ),
    )


def found(project, text, top, method=""):
    hits = SearchEngine.indexed(project, Job(), method).search(Query(text=text), top).hits
    return {hit.spot for hit in hits}


def test_a_new_alphabet_is_learned_exported_and_reverted(project, monkeypatch, tmp_path, command):
    monkeypatch.setattr(reading, "_STEPS", (40, 40))
    deus = set(occurrences(project, "Deus"))
    other = shutil.copytree(project.folder, tmp_path / "other")
    project.edit("Rename", dict.fromkeys(("f1r", "f1v"), in_georgian))
    result = teach(project, Job(), TASKS["search"])
    assert result.kept and result.after > result.before + 0.05
    assert command("teach", project.folder, "--export", tmp_path / "m.npz")[0] == 0
    with Project(other) as second:
        forget_text(second)
        models.import_model(second, TASKS, tmp_path / "m.npz")
        assert len(found(second, "დეუს", len(deus)) & deus) >= len(deus) - 1
        models.revert(second, TASKS["search"])
        with pytest.raises(InputError, match="cannot read"):
            found(second, "დეუს", 5)


@pytest.mark.parametrize("name", ["attributes", "fmad", "ihod"])
def test_a_published_describer_learns_a_model_that_finds_a_word(project, monkeypatch, name):
    if name == "fmad":
        pytest.importorskip("torch").set_num_threads(1)
        # The sample is too easy for the shipped weights, so the last filters start nearly alike.
        weights = dict(fmad.pretrained())
        weights["last.weight"] = 0.001 + 0.001 * weights["last.weight"]
        weights["last.bias"] = 0 * weights["last.bias"]
        monkeypatch.setattr(fmad, "pretrained", lambda: weights)
        monkeypatch.setattr("ms_workbench.training.fmad.pretrained", lambda: weights)
    monkeypatch.setattr(descriptors, "_FMAD_STEPS", (80, 80))
    project.edit("Rename", dict.fromkeys(("f1r", "f1v"), with_two_forms_of_et))
    deus = occurrences(project, "Deus")
    taught = teach(project, Job(), TASKS[name])
    assert taught.kept and taught.after > max(taught.before + 0.03, 0.7)
    TASKS[name].check(taught.model)
    forget_text(project)
    query = Query(text="Deus") if name == "attributes" else Query(example=deus[0])
    hits = SearchEngine.indexed(project, Job(), name).search(query, len(deus)).hits
    assert len({hit.spot for hit in hits} & set(deus)) >= 0.8 * len(deus)


def test_only_the_polytonic_phocs_tell_accents_apart():
    words = ["καὶ", "καί", "και", "τῶν"]
    for variant in VARIANTS:
        kinds = {row.tobytes() for row in Phoc.of(words, variant).bits(words[:3])}
        assert len(kinds) == (1 if variant == "atonic" else 3)


def test_a_worse_model_and_a_damaged_file_change_nothing(project, tmp_path, command):
    worse = replace(TASKS["search"], learn=lambda *_: TrainingResult(0.9, 0.8, b"model"))
    assert not teach(project, Job(), worse).kept
    (file := tmp_path / "m.npz").write_bytes(b"PK")
    status, _, errors = command("teach", project.folder, "--import", file)
    assert status == 1 and f"{file} is damaged" in errors
    assert not project.models.has(worse.name)


def test_suggested_readings_are_mostly_right_and_never_exported(project, command, tmp_path):
    true = [word.text.strip(".,").lower() for word in project.page("f1v").words]
    forget_text(project, "f1v")
    status, printed, _ = command("suggest", project.folder, "--json")
    transcribed, drafted = map(json.loads, printed.splitlines())
    assert (status, transcribed["lines"], drafted["page"]) == (0, [], "f1v")
    assert drafted["lines"] == [
        {"id": line.id, "text": line.suggestion, "confidence": line.confidence}
        for line in project.page("f1v").lines
    ]
    words = list(project.page("f1v").words)
    right = [w.suggestion.strip(".,").lower() == t for w, t in zip(words, true, strict=True)]
    assert sum(right) > 0.7 * len(true) and not any(word.text for word in words)
    command("export", project.folder, tmp_path / "out", "--profile", "kraken")
    texts = [(tmp_path / "out" / f"{name}.xml").read_text() for name in ("f1r", "f1v")]
    assert "Deus" in texts[0] and "deus" not in texts[1].lower()
    project.undo()
    assert not waiting(project.page("f1v"))


def test_a_transcription_without_line_breaks_is_laid_onto_its_lines(project, command, tmp_path):
    true = [line.text for line in project.page("f1v").lines]
    forget_text(project, "f1v")
    (file := tmp_path / "f1v.txt").write_text(" ".join(true[:5] + true[6:]), "utf-16")
    assert command("align", project.folder, file)[0] == 0
    lines = list(project.page("f1v").lines)
    assert [line.suggestion for line in lines] == [*true[:5], "", *true[6:]]
    assert [word.suggestion for word in lines[0].words] == true[0].split()
    assert not any(line.text for line in lines)


def test_evaluate_counts_the_errors_of_drafts_against_the_confirmed_text(project, command):
    def errors():
        printed = command("evaluate", project.folder, "--methods", "--drafts", 1, "--json")[1]
        return json.loads(printed)["rows"][0]

    assert errors()["Error in letters"] < 6
    project.edit("Rename", dict.fromkeys(("f1r", "f1v"), in_georgian))
    assert errors()["Error in letters"] > 25
