"""The tools, without a window."""

from dataclasses import replace

import pytest

from ms_workbench.errors import EditError
from ms_workbench.gui.canvas.layers import FIRST_LAYERS, OverlayLayer
from ms_workbench.gui.tools.base import Pointer
from ms_workbench.gui.tools.cut import CutLinesTool, CutWordsTool
from ms_workbench.gui.tools.draw import LineTool, RegionTool, WordTool
from ms_workbench.gui.tools.join import JoinTool
from ms_workbench.gui.tools.order import OrderTool
from ms_workbench.gui.tools.ruling import MeasureTool, RulingTool, WholeRulingTool
from ms_workbench.gui.tools.search import SearchTool
from ms_workbench.gui.tools.select import SelectTool
from ms_workbench.imaging.straighten import Strip
from ms_workbench.model.geometry import Box, share_inside
from ms_workbench.model.page import Line, Origin, ProfileBox, Word
from ms_workbench.model.tree import exchange, find
from tests.pages import scan_of, texts, three_lines


class Bench:
    def __init__(self):
        self.page, self.layers, self.right = three_lines(), FIRST_LAYERS, (1.0, 0.0)
        self.ids, self.said, self.sought = [], [], []
        self.say, self.search = self.said.append, self.sought.append

    @property
    def selected(self):
        return [element for element in self.page.elements if element.id in self.ids]

    def select(self, ids):
        self.ids = list(ids)

    def edit(self, label, edit):
        self.page = edit(self.page)
        return True

    def image(self):
        return scan_of(three_lines())

    def ask_count(self, question, most):
        return 5


@pytest.fixture
def bench():
    return Bench()


def stroke(tool, *points, shift=False):
    """One point is a click."""
    tool.move(Pointer(points[0], 4, shift))
    tool.press(Pointer(points[0], 4, shift))
    for point in points[1:]:
        tool.move(Pointer(point, 4, shift))
    tool.release(Pointer(points[-1], 4, shift))
    return tool


def test_clicking_again_selects_the_line_and_then_the_region(bench):
    tool, seen = SelectTool(bench), []
    for _ in range(4):
        stroke(tool, (90, 66))
        seen += bench.ids
    assert seen == ["a0", "a", "r", "a0"]


def test_shift_click_adds_and_removes(bench):
    tool = stroke(SelectTool(bench), (90, 66))
    for point in ((190, 66), (90, 136), (190, 66)):
        stroke(tool, point, shift=True)
    assert bench.ids == ["a0", "b0"]


def test_a_lasso_takes_whole_lines_or_else_words(bench):
    stroke(SelectTool(bench), (30, 100), (400, 250))
    assert bench.ids == ["b", "c"]
    bench.select([])
    stroke(SelectTool(bench), (30, 30), (240, 30), (240, 100), (140, 100), (140, 170), (30, 170))
    assert bench.ids == ["a0", "a1", "b0"]


def test_a_word_is_moved_in_one_drag_and_resized_by_a_corner_or_side(bench):
    tool = stroke(SelectTool(bench), (290, 136), (310, 138))
    assert find(bench.page, "b2", Word).box == Box(270, 122, 350, 162)
    stroke(tool, (350, 162), (360, 170))
    stroke(tool, (270, 146), (260, 100))
    assert find(bench.page, "b2", Word).boundary == Box(260, 122, 360, 170).corners


def test_points_are_added_moved_and_deleted(bench):
    tool = stroke(SelectTool(bench), (90, 136))
    tool.double_click(Pointer((70, 120), 4))
    stroke(tool, (70, 120), (70, 105))
    assert find(bench.page, "b0", Word).boundary[:3] == ((50, 120), (70, 105), (130, 120))
    tool.move(Pointer((70, 105), 4))
    assert tool.delete()
    tool.double_click(Pointer((50, 120), 4))
    assert len(find(bench.page, "b0", Word).boundary) == 3
    with pytest.raises(EditError, match="three points"):
        tool.double_click(Pointer((130, 120), 4))


def test_the_gap_between_two_words_is_dragged(bench):
    stroke(SelectTool(bench), (140, 136), (165, 136))
    assert find(bench.page, "b0", Word).box.x1 == find(bench.page, "b1", Word).box.x0 == 165


def test_the_x_height_band_is_adjusted(bench):
    band = ProfileBox(id="x", boundary=Box(500, 100, 600, 120).corners)
    bench.page, bench.layers = (
        replace(bench.page, profile_boxes=(band,)),
        {OverlayLayer.PROFILE_BOXES},
    )
    stroke(stroke(SelectTool(bench), (520, 110)), (550, 100), (570, 92))
    assert bench.page.profile_boxes[0].boundary == Box(500, 92, 600, 120).corners


@pytest.mark.parametrize("path", [((50, 150), (330, 150)), ((330, 150), (50, 150))])
def test_a_baseline_drawn_either_way_gets_an_outline_words_and_an_upright_crop(bench, path):
    bench.page = exchange(bench.page, {"b": ()})
    stroke(LineTool(bench), *path)
    line = list(bench.page.lines)[1]
    assert (line.baseline[0], line.origin, len(line.words)) == ((50, 150), Origin.PERSON, 3)
    assert share_inside(Box(55, 133, 320, 149).corners, line.boundary) > 0.95
    strip = Strip.of(line)
    foot = round(strip.place(line.baseline)[0][1])
    crop = strip.cut(bench.image())
    assert crop[foot - 12 : foot - 2].min() < 60 < crop[foot + 2 :].min()


def test_dragging_a_baseline_end_past_the_other_keeps_the_line_upright_and_its_text(bench):
    bench.select(["a"])
    stroke(SelectTool(bench), (50, 80), (500, 80))
    line = find(bench.page, "a", Line)
    assert (line.baseline, line.text) == (((330, 80), (500, 80)), "in principio erat")
    assert line.box.x1 >= 500


def test_the_outline_follows_a_dragged_baseline(bench):
    bench.page = exchange(bench.page, {"c": ()})
    bench.select(["b"])
    stroke(SelectTool(bench), (100, 150), (100, 220))
    assert share_inside(Box(55, 203, 320, 219).corners, find(bench.page, "b", Line).boundary) > 0.95


def test_a_curved_baseline_is_clicked_point_by_point(bench):
    tool = LineTool(bench)
    for point in ((400, 300), (500, 310), (777, 7), (600, 300)):
        stroke(tool, point)
        if point == (777, 7):
            tool.delete()
    assert tool.confirm()
    assert bench.selected[0].baseline == ((400, 300), (500, 310), (600, 300))


def test_a_loose_word_snaps_to_its_ink_unless_shift_is_held(bench):
    bench.page = exchange(bench.page, {"b1": (), "c1": ()})
    stroke(WordTool(bench), (138, 105), (244, 175))
    assert bench.selected[0].box.overlap(Box(152, 130, 229, 152)) > 0.55
    stroke(WordTool(bench), (138, 185), (244, 240), shift=True)
    assert bench.selected[0].box == Box(138, 185, 244, 240)


def test_a_region_drawn_past_the_edge_stays_on_the_page(bench):
    stroke(RegionTool(bench), (600, 450), (900, 700))
    assert bench.selected[0].box == Box(600, 450, 800, 600)


def test_words_are_cut_by_a_click_or_a_stroke_and_joined_by_a_drag(bench):
    stroke(CutWordsTool(bench), (80, 70))
    stroke(CutWordsTool(bench), (290, 110), (290, 250))
    assert [len(line.words) for line in bench.page.lines] == [4, 4, 4]
    stroke(JoinTool(bench), (60, 136), (200, 136))
    assert bench.selected[0].box == Box(50, 120, 230, 160)


def test_lines_are_cut_and_joined_again(bench):
    stroke(CutLinesTool(bench), (240, 40), (240, 100))
    assert len(list(bench.page.lines)) == 4
    stroke(JoinTool(bench), (290, 70), (90, 70))
    assert texts(bench.page) == texts(three_lines())


def test_reading_order_is_changed_by_dragging_a_number(bench):
    stroke(OrderTool(bench), (50, 220), (50, 80))
    assert [line.id for line in bench.page.lines] == ["c", "a", "b"]


def test_ruling_is_drawn_whole_or_line_by_line_and_moved(bench):
    tool = stroke(WholeRulingTool(bench), (400, 100), (700, 100))
    stroke(tool, (400, 300), (700, 300))
    stroke(RulingTool(bench), (400, 350), (700, 350))
    bench.layers = {OverlayLayer.RULING}
    stroke(SelectTool(bench), (500, 150), (500, 160))
    assert [rule.boundary[0][1] for rule in bench.page.ruling] == [100, 160, 200, 250, 300, 350]


def test_the_ruler_gives_millimetres_once_the_resolution_is_known(bench):
    stroke(MeasureTool(bench), (0, 0), (180, 240))
    bench.page = replace(bench.page, dpi=300)
    stroke(MeasureTool(bench), (0, 0), (180, 240))
    assert bench.said == ["300 px", "300 px, 25.4 mm"]


def test_search_takes_a_clicked_word_or_a_dragged_box(bench):
    stroke(stroke(SearchTool(bench), (90, 70)), (60, 55), (-20, 85))
    assert bench.sought == [Box(50, 50, 130, 90), Box(0, 55, 60, 85)]


def test_escape_abandons_a_drag(bench):
    tool = SelectTool(bench)
    tool.press(Pointer((90, 70)))
    tool.move(Pointer((150, 70)))
    assert tool.cancel()
    tool.release(Pointer((150, 70)))
    assert bench.page == three_lines()
