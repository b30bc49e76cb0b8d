"""The Page menu."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QBoxLayout

from ms_workbench.errors import EditError
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.commands import analysis, readings
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.layout.measurements_dialog import MeasurementsDialog
from ms_workbench.gui.layout.measures_panel import MeasuresPanel
from ms_workbench.gui.layout.scale_dialog import ScaleDialog
from ms_workbench.gui.tools.ruling import MeasureTool
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.model.page import Status
from ms_workbench.model.problems import Problem, problems
from ms_workbench.services.text.find_text import first_problem


def fill(menu: Menu, frame: WindowLayout) -> None:
    menu.add("&Next Page", partial(_turn, frame, 1), "PgDown")
    menu.add("&Previous Page", partial(_turn, frame, -1), "PgUp")
    menu.separate()
    menu.add("Mark &Done and Turn", partial(_finish, frame), "Ctrl+Return", "Ctrl+Enter")
    marks = menu.submenu("&Mark Selected Pages")
    for status in Status:
        marks.add(status.title(), partial(_mark, frame, status))
    menu.add(
        "Next Pro&blem",
        _ProblemTour(frame).step,
        "F8",
        icon="mdi6.alert-circle-outline",
        tip="Overlapping or empty lines, words outside their line, and open suggestions",
    )
    menu.separate()
    analysis.fill(menu, frame)
    menu.separate()
    readings.fill(menu, frame)
    menu.separate()
    _add_measurements(menu, frame)


def _add_measurements(menu: Menu, frame: WindowLayout) -> None:
    plots = MeasurementsDialog(frame, frame.workspace, frame.background.tasks)
    scale = ScaleDialog(frame, frame.workspace)

    def set_scale() -> None:
        if not frame.workspace.page.name:
            raise EditError("Open some scans first.")
        tool = frame.canvas.tool
        scale.begin(frame.pages.chosen, tool.length if isinstance(tool, MeasureTool) else None)

    actions = (
        menu.add("Measurements of A&ll Pages…", plots.begin, "Ctrl+M", icon="mdi6.chart-line"),
        menu.add("Set &Scale…", set_scale, tip="The resolution, for lengths in millimetres"),
    )
    panel = MeasuresPanel(frame.workspace, *(action.trigger for action in actions))
    column = frame.details.layout()
    assert isinstance(column, QBoxLayout)
    column.insertWidget(1, panel)


def _turn(frame: WindowLayout, step: int) -> None:
    if name := frame.pages.beside(step):
        frame.workspace.turn_to(name)
    else:
        frame.workspace.say(f"This is the {'last' if step > 0 else 'first'} page of the list.")


def _mark(frame: WindowLayout, status: Status, names: list[str] | None = None) -> bool:
    edits = dict.fromkeys(names or frame.pages.chosen, lambda page: replace(page, status=status))
    return frame.workspace.commit(partial(frame.workspace.project.edit, f"Mark {status}", edits))


def _finish(frame: WindowLayout) -> None:
    workspace, typing = frame.workspace, frame.transcription.line_text.hasFocus()
    page = workspace.page
    if _mark(frame, Status.DONE, [page.name]):
        _turn(frame, 1)
        left = len(list(problems(page)))
        remark = f" F8 there shows {counted(left, 'open problem')}." if left else ""
        if typing and workspace.page.name != page.name:
            workspace.type_text()
        workspace.say(f"{page.name} is done.{remark}")


class _ProblemTour:
    def __init__(self, frame: WindowLayout) -> None:
        self._frame, self._workspace = frame, frame.workspace
        self._shown: Problem | None = None

    def step(self) -> None:
        """The next problem after the selection, on this page or a later one."""
        page, selected = self._workspace.page, self._workspace.selected
        order = [part.id for line in page.lines for part in (line, *line.words)]
        here = order.index(selected[0].id) if selected and selected[0].id in order else -1
        found = list(problems(page))
        if self._shown in found and here >= 0 and self._shown.element == order[here]:
            later = found[found.index(self._shown) + 1 :]
        else:
            later = [problem for problem in found if order.index(problem.element) >= here]
        if later:
            self._show((page.name, later[0]))
        elif page.name:
            names = [entry.name for entry in self._frame.pages.entries]
            start = names.index(page.name) + 1
            work = partial(first_problem, self._workspace.project, names[start:] + names[:start])
            self._frame.background.tasks.start(work, self._show)

    def _show(self, found: tuple[str, Problem] | None) -> None:
        if found is None:
            self._workspace.say("No problem was found on any page.")
            return
        name, self._shown = found
        self._workspace.go_to(name, self._shown.element)
        self._frame.canvas.setFocus()
        self._workspace.say(self._shown.message)
