"""Random edits, undo and redo: every state comes back exactly, and every export is valid."""

import tempfile
from contextlib import suppress
from pathlib import Path

from hypothesis import given, settings
from hypothesis import strategies as st

from ms_workbench.errors import EditError
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits import cutting, joining, labelling, ordering, placing, shaping, text
from ms_workbench.model.edits.ruling import rule_evenly
from ms_workbench.model.geometry import Box
from ms_workbench.model.page import Line, Region, Word
from ms_workbench.model.problems import problems
from ms_workbench.model.tree import annotate
from ms_workbench.services.exporting.exporter import export
from ms_workbench.storage.project import Project
from tests.formats.schema import assert_valid_page
from tests.pages import add_page, three_lines

points = st.tuples(
    st.integers(0, 1600).map(lambda n: n / 4), st.integers(0, 1000).map(lambda n: n / 4)
)
typed = st.one_of(
    st.sampled_from(["a b c", "a b", "א ב ג", "<&>", "\x0b", "a;b}", ""]), st.text(max_size=8)
)


def edits(page, i, j, p, q, s):
    def pick(elements, index=i):
        elements = list(elements)
        return elements[index % len(elements)].id if elements else "gone"

    box = Box.around([p, q]).grown(3, 3)
    across = (p[0], 0), (q[0], 300)
    return {
        "cut words": lambda: cutting.cut_words(page, across),
        "cut lines": lambda: cutting.cut_lines(page, across),
        "join words": lambda: joining.join(page, [pick(page.words), pick(page.words, i + 1)]),
        "join lines": lambda: joining.join(page, [pick(page.lines), pick(page.lines, i + 1)]),
        "join regions": lambda: joining.join(page, [pick(page.regions), pick(page.regions, j)]),
        "move": lambda: shaping.move(page, [pick(page.elements)], (q[0] - p[0], q[1] - p[1])),
        "reshape": lambda: shaping.reshape(
            page, pick([*page.lines, *page.words]), (p, q, (200, 9))
        ),
        "delete": lambda: shaping.delete(page, [pick(page.elements)]),
        "reverse": lambda: shaping.reverse(page, [pick(page.lines)]),
        "gap": lambda: shaping.move_word_gap(page, pick(page.words), pick(page.words, i + 1), p),
        "word": lambda: placing.add_word(page, Word(boundary=box.corners)),
        "line": lambda: placing.add_line(page, Line(boundary=box.corners, baseline=(p, q))),
        "region": lambda: placing.add_region(page, Region(boundary=box.corners)),
        "order": lambda: ordering.take_place_of(page, pick(page.lines), pick(page.lines, j)),
        "rehome": lambda: ordering.move_to_region(page, [pick(page.lines)], pick(page.regions, j)),
        "type": lambda: text.transcribe(page, pick(page.lines), s),
        "direction": lambda: text.set_direction(page, [pick(page.lines)], bool(j % 2)),
        "label": lambda: text.label_word(page, pick(page.words), s),
        "label once": lambda: labelling.label_boxes(page, "x", [box], [w.box for w in page.words]),
        "annotate": lambda: annotate(page, [pick(page.elements)], note=s, tags=(s or "t",)),
        "rule": lambda: rule_evenly(page, ((0, p[1]), (799, p[1])), ((0, q[1]), (799, q[1])), 3),
    }


KINDS = [*edits(None, 0, 0, (0, 0), (0, 0), ""), *["undo"] * 4, *["redo"] * 2]
steps = st.tuples(
    st.sampled_from(KINDS), st.integers(0, 20), st.integers(0, 20), points, points, typed
)


@settings(max_examples=100)
@given(st.lists(steps, min_size=5, max_size=25))
def test_every_state_is_exact_and_every_export_valid(sequence):
    with (
        tempfile.TemporaryDirectory() as scratch,
        Project(Path(scratch, "p"), create=True) as project,
    ):
        add_page(project, three_lines())
        states, now = [three_lines()], 0
        for kind, *values in sequence:
            if kind == "undo":
                now -= bool(project.undo())
            elif kind == "redo":
                now += bool(project.redo())
            else:
                with suppress(EditError):
                    edited = edits(states[now], *values)[kind]()
                    project.edit(kind, {"p": lambda _, edited=edited: edited})
                    if edited != states[now]:
                        states[now + 1 :], now = [edited], now + 1
            with Project(project.folder) as reopened:
                assert reopened.page("p") == project.page("p") == states[now]
            ids = [element.id for element in states[now].elements]
            assert len(ids) == len(set(ids))
            assert {problem.element for problem in problems(states[now])} <= set(ids)
        for profile in ("archive", "kraken"):
            export(project, Path(scratch, profile), profile, Job())
            assert_valid_page(Path(scratch, profile, "p.xml"))
        while project.undo():
            now -= 1
            assert project.page("p") == states[now]
        assert now == 0
