import json
import shutil
from dataclasses import replace

import numpy as np
import PIL.Image
import pytest

from ms_workbench.errors import InputError
from ms_workbench.hands import likeness
from ms_workbench.hands.writing import TooLittleWriting, writing_of
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field
from ms_workbench.services.catalogue.values import set_value
from ms_workbench.services.hands import features as hand_traits
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.services.hands.features import Passage
from ms_workbench.services.hands.shared_words import shared_words
from ms_workbench.storage.scans import Scan
from tests.scribes import HANDS, leaf


def test_the_command_ranks_every_page_and_names_the_blank_one(scribes, command):
    status, out, err = command("hands", scribes.folder, "--json")
    ranked = {a["page"]: a["similar"] for a in map(json.loads, out.splitlines())}
    assert {name: HANDS[ranked[name][0]["page"]] for name in HANDS} == HANDS
    scores = [other["score"] for other in ranked["f1r"]]
    assert len(scores) == 5 and scores == sorted(scores, reverse=True)
    assert status == 0 and ranked["blank"] == [] and "blank has too little writing" in err


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--page", "blank"], "too little writing"),
        (["--page", "f9"], "no page named 'f9'"),
        (["--page", "f1r", "--region", "x"], "but: r1"),
        (["--region", "r1"], "needs --page"),
        (["--top", "0"], "1 or more"),
    ],
)
def test_a_question_that_cannot_be_answered_says_why(scribes, command, arguments, cause):
    status, out, err = command("hands", scribes.folder, *arguments)
    assert status and not out and cause in err


@pytest.mark.parametrize("method", likeness.METHODS)
def test_three_lines_find_their_scribe(scribes, method):
    passage = Passage("f2r", frozenset({"l3", "l4", "l5"}))
    assert HandAnalyzer(scribes).similar(Job(), passage, method, 1)[0].page == "f2v"


def test_parchment_contrast_and_resolution_do_not_decide():
    def placed(image, lines):
        return likeness.standard()(likeness.combined(writing_of(image, lines))[None])[0]

    def doubled(points):
        return tuple((2 * x, 2 * y) for x, y in points)

    (image, page), (other, its_page) = leaf(0), leaf(2)
    larger = np.array(PIL.Image.fromarray(image).resize((2400, 1440)))
    stained = (40 + larger * np.linspace(0.4, 0.7, 2400)[:, None]).astype(np.uint8)
    lines = [
        replace(line, boundary=doubled(line.boundary), baseline=doubled(line.baseline))
        for line in page.lines
    ]
    own = placed(image, list(page.lines))
    assert own @ placed(stained, lines) > 0.8 > 0.5 > own @ placed(other, list(its_page.lines))


def test_one_word_is_too_little():
    image, page = leaf(0)
    line = list(page.lines)[3]
    word = replace(line, boundary=line.words[0].boundary, baseline=())
    with pytest.raises(TooLittleWriting):
        writing_of(image, [word])


def test_only_a_new_scan_new_lines_or_a_damaged_cache_are_measured_again(scribes, monkeypatch):
    measured, measure = [], hand_traits.traits_of
    monkeypatch.setattr(
        hand_traits, "traits_of", lambda *given: measured.append(given[2].name) or measure(*given)
    )
    set_value(scribes, ["f1r"], Field.HAND, "A")
    scribes.edit("Cut", {"f1v": Passage("f1v", frozenset({"l1", "l2", "l3"})).within})
    shutil.copy(scribes.scan("f2r").path, path := scribes.scan("f2v").path)
    scribes.edit("Adopt", scans={"f2v": Scan.of(path)})
    HandAnalyzer(scribes).compared(Job())
    assert measured == ["f1v", "f2v"]
    next(scribes.cache.glob("hands-*/*/*.npz")).write_bytes(b"PK")
    assert len(HandAnalyzer(scribes).compared(Job()).names) == 6 and len(measured) == 3


def test_a_lost_scan_is_named_and_the_rest_are_compared(scribes):
    scribes.relink({"f2v": Scan(scribes.folder / "f2v.jpg")})
    analyzer, job = HandAnalyzer(scribes), Job()
    assert len(analyzer.similar(job, Passage("f1r"))) == 4 and "f2v.jpg" in job.problems[0]
    with pytest.raises(InputError, match=r"f2v\.jpg"):
        analyzer.similar(job, Passage("f2v"))


def test_the_hand_changes_where_the_sample_has_it_and_the_map_keeps_hands_apart(scribes):
    names, points, (steps, bar) = HandAnalyzer(scribes).overview(Job())
    assert [names[n] for n in np.flatnonzero(steps > bar)] == ["f2r", "f3r", "minims"]
    apart = np.linalg.norm(points[:5, None] - points[:5], axis=2) + np.eye(5)
    assert [HANDS[names[n]] for n in apart.argmin(1)] == list(HANDS.values())


def test_two_hands_are_compared_through_the_same_words(scribes):
    def text_at(spot):
        return next(w.text for w in scribes.page(spot.page).words if w.box == spot.box).casefold()

    pairs = shared_words(scribes, Job(), None, ["f1r", "f1v"], ["f2r"])
    assert len(pairs) >= 3 and {pair.right.page for pair in pairs} == {"f2r"}
    assert all(text_at(p.left) == text_at(p.right) == p.text.casefold() for p in pairs)
