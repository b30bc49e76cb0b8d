import json
from dataclasses import replace

import cv2
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ms_workbench.hands import edges
from ms_workbench.hands.aligning import Fragment, Pose, Side, beside
from ms_workbench.hands.fragments import edge_evidence
from ms_workbench.jobs.job import Job
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.services.hands.fragments import partners, reasons
from ms_workbench.storage.project import Project
from tests.pages import three_lines
from tests.scribes import BED, add_scraps, leaf, torn


def test_the_command_pairs_scraps_by_their_tears(tmp_path, command):
    with Project(tmp_path / "project", create=True) as project:
        add_scraps(project)
    status, out, _ = command("fragments", project.folder, "--json")
    best = {answer["page"]: answer["partners"][0] for answer in map(json.loads, out.splitlines())}
    assert [partner["page"] for partner in best.values()] == ["0r", "0l", "1r", "1l"]
    assert status == 0 and best["0l"]["evidence"]["torn edge"] > 0
    assert "hand" not in best["0l"]["evidence"]


def test_whole_leaves_go_together_by_hand_and_the_other_cues(scribes):
    first, *others = partners(HandAnalyzer(scribes), Job(), "f2r", 9)
    assert first.page == "f2v" and reasons(first).startswith("Alike in hand")
    assert {"paper colour", "ink", "slant", "x-height", "line spacing"} <= first.evidence.keys()
    assert first.score > 0 > next(other.score for other in others if other.page == "minims")


def test_a_tear_is_closed_however_the_piece_was_turned():
    left, right = torn(leaf(0)[0], 0)
    turn = cv2.getRotationMatrix2D((430, 390), 20, 1) + np.array([[0, 0, 200], [0, 0, 200]])
    turned = cv2.warpAffine(right, turn, (1260, 1180), borderValue=(BED,) * 3)
    fit = edges.fit(edges.outline_of(left), edges.outline_of(turned))
    assert fit.degrees == pytest.approx(20, abs=0.5)
    assert Pose(fit.degrees, *fit.shift).moved(turn @ (200, 400, 1)) == pytest.approx(
        (600, 400), abs=3
    )


def test_other_tears_and_straight_edges_are_no_evidence():
    left, stranger = torn(leaf(0)[0], 0)[0], torn(leaf(0)[0], 1)[1]
    for other in (stranger, np.pad(leaf(0)[0][..., 0], 30, constant_values=BED), leaf(0)[0]):
        fit = edges.fit(edges.outline_of(left), edges.outline_of(other))
        assert edge_evidence(fit.strength) == 0


@given(st.floats(-10, 10), st.floats(-25, 25), st.sampled_from([Side.RIGHT, Side.LEFT]))
def test_lines_of_text_run_on_across_a_pair(degrees, lower, side):
    page, frame = three_lines(), np.array([(0, 0), (0, 300), (400, 300), (400, 0)], np.float32)
    scanned = Pose(degrees, 70, 90)
    lines = tuple(
        replace(line, baseline=scanned.moved(np.add(line.baseline, (0, lower))).tolist())
        for line in page.lines
    )
    other = replace(page, regions=(replace(page.regions[0], lines=lines),))
    pose = beside(Fragment(page, frame), Fragment(other, scanned.moved(frame)), side)
    ends = pose.moved(np.array([line.baseline for line in lines]))
    assert ends[..., 1] == pytest.approx(np.array([[80] * 2, [150] * 2, [220] * 2]), abs=1.5)
    assert ends[0, 0, 0] == pytest.approx(450 if side is Side.RIGHT else -350, abs=1)
