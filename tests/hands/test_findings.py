import csv
import io
from dataclasses import replace

import numpy as np
import pytest

from ms_workbench.formats.layout import read_layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.hands import language, reference
from ms_workbench.hands.dating import Dater
from ms_workbench.hands.tiles import SIDE, TileDater
from ms_workbench.jobs.job import Job
from ms_workbench.model.catalogue import Field, Value, Years, years_of
from ms_workbench.model.page import Line
from ms_workbench.services.catalogue.values import catalogue_of, enter, set_value
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.services.hands.classifiers import UNKNOWN_HAND, Untaught
from ms_workbench.services.hands.features import Passage
from ms_workbench.services.hands.predictions import METHODS, examine, predictions
from ms_workbench.storage.project import Scan
from tests.pages import add_page, line, page_of
from tests.scribes import add_scan, leaf

LATIN = """beatus vir qui non abiit in consilio impiorum et in via peccatorum non stetit sed in lege
domini voluntas eius meditabitur die ac nocte quare fremuerunt gentes populi meditati sunt inania"""
ENGLISH = """blessed is the man that walketh not in the counsel of the ungodly nor standeth in the
way of sinners but his delight is in the law why do the heathen rage and people imagine a thing"""


def finding(project, field, name, method=""):
    return examine(HandAnalyzer(project), Job(), field, Passage(name), method)


def name(project, field, **values):
    enter(project, "Name", {page: [Value(field, text)] for page, text in values.items()})


@pytest.mark.parametrize("method", METHODS[Field.HAND])
def test_pages_go_to_their_named_hands_and_a_stranger_to_none(scribes, method):
    name(scribes, Field.HAND, f1r="A", f2r="B")
    analyzer = HandAnalyzer(scribes)
    pages = "f3r", "f2v", "minims"
    found = [examine(analyzer, Job(), Field.HAND, Passage(page), method) for page in pages]
    assert [each.value for each in found] == ["A", "B", UNKNOWN_HAND]
    assert [(c.title, c.page) for c in found[1].candidates] == [("B", "f2r"), ("A", "f1r")]


def test_a_page_is_no_evidence_for_itself(scribes):
    name(scribes, Field.HAND, f1r="A", f2r="B", f3r="B")
    assert finding(scribes, Field.HAND, "f3r", "nearest").value == "A"


@pytest.mark.parametrize("field", [Field.HAND, Field.SCRIPT, Field.LANGUAGE])
def test_nothing_is_learned_from_predictions(scribes, field):
    enter(scribes, "Predict", {page: [Value(field, page, True)] for page in ("f1r", "f2r")})
    with pytest.raises(Untaught):
        finding(scribes, field, "f3r")


@pytest.mark.parametrize(
    ("field", "method"),
    [(Field.SCRIPT, "svm"), (Field.SCRIPT, "network"), (Field.LANGUAGE, "texture")],
)
def test_any_classes_are_learned_from_appearance(scribes, field, method):
    name(scribes, field, f1r="rotunda", f2r="cursiva", minims="<tally>")
    values = predictions(
        HandAnalyzer(scribes), Job(), [field], ["f1r", "f2v", "f3r", "blank"], method
    )
    texts = {page: [value.text for value in row] for page, row in values.items()}
    assert texts == {"f1r": [], "f2v": ["cursiva"], "f3r": ["rotunda"], "blank": [""]}


def test_transcribed_words_tell_the_language(scribes):
    asked = "the lord knoweth the way of the righteous and shall laugh"
    for page, text in (("la", LATIN), ("en", ENGLISH), ("asked", asked)):
        add_page(scribes, page_of(line("a", 0, 50, text.split()), name=page))
    name(scribes, Field.LANGUAGE, la="Latin", en="English")
    found = finding(scribes, Field.LANGUAGE, "asked")
    assert found.value == "English" and "11 transcribed words" in found.summary
    with pytest.raises(Untaught, match="Too few words"):
        finding(scribes, Field.LANGUAGE, "minims", "n-grams")


def test_words_keep_apostrophes_and_marks_of_abbreviation():
    assert language.words_of(["L’an, 1459: DN\u0304S"]) == ["l'an", "dn\u0304s"]


def test_frag_lstm_sees_a_word_and_its_halves_padded_on_the_left():
    coded = language.FragLstm(b"", [], "abc", 4).coded(["abcxa"])
    assert coded.tolist() == [[[2, 3, 4, 1], [0, 2, 3, 4], [0, 0, 1, 2]]]


def test_held_out_manuscripts_are_dated_with_half_the_error_of_the_median():
    shipped = reference.shipped()
    held = np.isin(shipped.manuscripts, np.unique(shipped.manuscripts)[::4])
    dater, years = Dater(shipped.only(~held)), shipped.years.mean(1)
    found = list(map(dater.estimate, shipped.hands[held], shipped.forms[held]))
    error = np.abs([estimate.year for estimate in found] - years[held]).mean()
    assert error < np.abs(np.median(years[~held]) - years[held]).mean() / 2
    first, last = np.array([estimate.years for estimate in found]).T
    assert np.mean((first <= years[held]) & (years[held] <= last)) > 0.65


def test_the_projects_own_dates_count_and_are_shown(scribes):
    name(scribes, Field.DATE, f1r="850", f1v="c. 855", f2r="no date")
    found = finding(scribes, Field.DATE, "f3r")
    years = years_of(found.value)
    assert years.first <= 850 <= years.last and years.last < 1100
    assert {candidate.page for candidate in found.candidates[:2]} == {"f1r", "f1v"}
    assert "Latin script, from 900 to" in found.summary


def test_writing_unlike_the_reference_gets_a_warning_and_no_prediction(scribes):
    image, page = leaf(2)
    add_scan(scribes, image[::-1, ::-1], upside_down(page))
    found = finding(scribes, Field.DATE, "upside-down")
    assert "another script or period" in found.warning and not found.value


def test_a_hand_older_than_the_reference_gets_a_warning(scribes, data):
    image = data / "lines/latin-09c-1col/btv1b105423611-f17.jpg"
    scribes.add_page(read_layout(read_xml(image.with_suffix(".xml")), "old").page, Scan(image))
    assert "may well be older" in finding(scribes, Field.DATE, "old").warning


def upside_down(page):
    def turned(points):
        return tuple((page.width - x, page.height - y) for x, y in points)

    lines = (Line(boundary=turned(line.boundary)) for line in page.lines)
    region = replace(page.regions[0], lines=tuple(lines))
    return replace(page, name="upside-down", regions=(region,))


def test_the_command_predicts_without_confirming(scribes, command):
    set_value(scribes, ["f1r"], Field.HAND, "A")
    arguments = "--predict", "hand", "script", "--where", 'hand="A"'
    status, out, err = command("catalogue", scribes.folder, *arguments)
    rows = [(row["page"], row["predicted"]) for row in csv.DictReader(io.StringIO(out))]
    assert rows == [("f1r", ""), ("f1v", "hand"), ("f3r", "hand")]
    assert status == 0 and "No script was predicted" in err
    assert command("catalogue", scribes.folder)[1].count(",A,") == 1
    scribes.undo()
    assert not catalogue_of(scribes)["f3r"]


def test_frag_lstm_is_taught_by_the_command_and_then_answers(scribes, command):
    pytest.importorskip("torch")
    random = np.random.default_rng(0)
    for page, letters in (("a", "aeimnu"), ("b", "bdkoty"), ("asked", "bdkoty")):
        words = ["".join(random.choice(list(letters), 7)) for _ in range(60)]
        add_page(scribes, page_of(line("a", 0, 50, words), name=page))
    name(scribes, Field.LANGUAGE, a="Minim", b="Stem")
    with pytest.raises(Untaught, match="not been taught"):
        finding(scribes, Field.LANGUAGE, "asked", "frag-lstm")
    assert command("teach", scribes.folder, "frag-lstm")[0] == 0
    assert finding(scribes, Field.LANGUAGE, "asked", "frag-lstm").value == "Stem"


def test_bid_fragnet_learns_dates_from_tiles():
    pytest.importorskip("torch")
    from ms_workbench.training.networks import bid_fragnet

    upright = np.random.default_rng(0).integers(256, size=(8, 1, SIDE), dtype=np.uint8)
    early = upright.repeat(SIDE, axis=1)
    late = early.transpose(0, 2, 1)
    taught = bid_fragnet.train(
        [early[:6], late[:6]] * 3, [Years(1300, 1310), Years(1500, 1510)] * 3, lambda *_: None
    )
    model = TileDater.load(taught.dump())
    assert model.estimate(early[6:]).year < 1350 < 1475 < model.estimate(late[6:]).year
