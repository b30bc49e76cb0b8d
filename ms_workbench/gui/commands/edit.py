"""The Edit menu, and the menu under the right mouse button."""

import sys
from functools import partial

from PySide6.QtCore import QPoint
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from ms_workbench.errors import EditError
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.canvas.layers import noun
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.layout.word_gaps_dialog import WordGapsDialog
from ms_workbench.gui.text.characters import SHORTCUTS
from ms_workbench.gui.text.find_replace_dialog import FindReplaceDialog
from ms_workbench.gui.tools.join import join_elements
from ms_workbench.gui.widgets.wording import counted, menu_text
from ms_workbench.gui.workspace import Workspace
from ms_workbench.layout.words.separating import fit_words_to_text, separate_words
from ms_workbench.model.edits import ordering, shaping
from ms_workbench.model.edits.placing import text_regions
from ms_workbench.model.page import Line, Region, Word
from ms_workbench.model.tree import annotate
from ms_workbench.services.typology import types_for
from ms_workbench.storage.project import Edit


def fill(menu: Menu, frame: WindowLayout) -> None:
    workspace = frame.workspace
    _add_history(menu, frame)
    menu.separate()
    on_selection = [
        menu.add("&Transcribe", workspace.type_text, "T", "F2", tip="Type the selection's text"),
        menu.add("&Delete", partial(_delete, frame), "Del", "Backspace"),
        menu.add("&Join Selected", lambda: join_elements(workspace, workspace.selected), "Ctrl+J"),
        menu.add(
            "&Separate Touching Words",
            partial(_separate, workspace),
            "B",
            tip="Splits one word in two; gives each of several an outline round its own ink",
        ),
        menu.add(
            "Word &Gaps…",
            WordGapsDialog(frame, frame.canvas).begin,
            "Shift+W",
            tip="More or fewer words on the selected lines, or on the page",
        ),
        _add_fitting(menu, frame),
        menu.add(
            "Re&verse Line",
            partial(_reverse, workspace),
            "I",
            tip="Turns a line over, for writing that stands on its head",
        ),
    ]
    to_region, to_type = menu.submenu("&Move Line to Region"), menu.submenu("Set T&ype")
    to_region.widget.aboutToShow.connect(partial(_list_regions, to_region.widget, workspace))
    to_type.widget.aboutToShow.connect(partial(_list_types, to_type.widget, workspace))
    on_selection += [to_region.widget.menuAction(), to_type.widget.menuAction()]
    on_selection.append(menu.add("Tags and &Note", partial(_annotate, frame), "Ctrl+N"))
    menu.separate()
    menu.add(
        "Select &All Lines",
        lambda: workspace.select([x.id for x in workspace.page.lines]),
        "Ctrl+A",
    )
    dialog = FindReplaceDialog(frame, workspace, frame.background.tasks)
    # Qt's Ctrl is the Command key on macOS, where Command+H hides the program.
    keys = "Ctrl+Alt+F" if sys.platform == "darwin" else "Ctrl+H"
    menu.add("&Find and Replace…", dialog.begin, keys, icon="mdi6.find-replace")
    own = menu.submenu("Insert My &Character")
    for place in range(SHORTCUTS):
        own.add(
            f"Number {place + 1}", partial(frame.characters.insert_own, place), f"Alt+{place + 1}"
        )

    context = QMenu(frame)
    context.addActions(on_selection)

    def pop_up(at: QPoint) -> None:
        if workspace.selected:
            context.popup(at)

    frame.canvas.menu_asked.connect(pop_up)


def _add_history(menu: Menu, frame: WindowLayout) -> None:
    workspace = frame.workspace
    undo = menu.add("Undo", partial(workspace.travel, redo=False), "Ctrl+Z", icon="mdi6.undo")
    redo = menu.add(
        "Redo", partial(workspace.travel, redo=True), "Ctrl+Shift+Z", "Ctrl+Y", icon="mdi6.redo"
    )

    def refresh() -> None:
        with workspace.guarded():
            for action, verb in ((undo, "Undo"), (redo, "Redo")):
                step = workspace.project.next_step(redo=action is redo)
                action.setIconText(verb)
                action.setText(menu_text(f"{verb} {step}".strip()))
                action.setEnabled(bool(step or (action is undo and workspace.unsaved)))

    for signal in (workspace.page_changed, workspace.changed, workspace.unsaved_changed):
        signal.connect(refresh)
    refresh()
    frame.toolbar.addActions([undo, redo])
    frame.toolbar.addSeparator()


def _add_fitting(menu: Menu, frame: WindowLayout) -> QAction:
    workspace = frame.workspace

    def fit() -> None:
        if len(ids := _line_ids(workspace)) > 1:
            raise EditError("Select just one line.")
        workspace.select(ids)
        edit = partial(fit_words_to_text, workspace.image(), line_id=ids[0])
        workspace.edit("Fit words to text", edit)

    action = menu.add(
        "Fit &Words to Text", fit, "Ctrl+T", tip="Divides the line into the words that were typed"
    )
    frame.transcription.fit.setText(action.toolTip().splitlines()[0])
    frame.transcription.fit.clicked.connect(action.trigger)
    return action


def _delete(frame: WindowLayout) -> None:
    if frame.canvas.tool.delete():
        frame.canvas.update()
        return
    workspace = frame.workspace
    selected = workspace.selected
    if not selected:
        raise EditError("Select what you want to delete first.")
    ids, what = [element.id for element in selected], noun(selected[0])
    lines = sum(len(region.lines) for region in workspace.selected_of(Region))
    if workspace.edit(f"Delete {what}", lambda page: shaping.delete(page, ids)):
        held = f" with {counted(lines, 'line')}" if lines else ""
        workspace.say(f"Deleted {counted(len(ids), what)}{held}. Ctrl+Z undoes it.")


def _separate(workspace: Workspace) -> None:
    ids = [word.id for word in workspace.selected_of(Word)]
    if not ids:
        raise EditError("Select a word to split it, or several that overlap, with Shift.")
    image, before = workspace.image(), {word.id for word in workspace.page.words}
    if workspace.edit("Separate words", lambda page: separate_words(image, page, ids)):
        workspace.select([*ids, *(w.id for w in workspace.page.words if w.id not in before)])


def _line_ids(workspace: Workspace) -> list[str]:
    if not workspace.selected_lines:
        raise EditError("Select a line first.")
    return [line.id for line in workspace.selected_lines]


def _reverse(workspace: Workspace) -> None:
    workspace.edit("Reverse line", partial(shaping.reverse, line_ids=_line_ids(workspace)))


def _annotate(frame: WindowLayout) -> None:
    frame.tabs.setCurrentWidget(frame.details)
    frame.details.tags.setFocus()


def _offer(menu: QMenu, workspace: Workspace, title: str, label: str, edit: Edit) -> None:
    menu.addAction(menu_text(title), lambda: workspace.edit(label, edit))


def _list_regions(menu: QMenu, workspace: Workspace) -> None:
    menu.clear()
    page, ids = workspace.page, [line.id for line in workspace.selected_lines]
    for region in text_regions(page) if ids else ():
        title = f"Region {page.regions.index(region) + 1} {region.type}".strip()
        edit = partial(ordering.move_to_region, line_ids=ids, region_id=region.id)
        _offer(
            menu, workspace, f"{title} ({counted(len(region.lines), 'line')})", "Move line", edit
        )
    if menu.isEmpty():
        menu.addAction("Select a line first").setEnabled(False)


def _list_types(menu: QMenu, workspace: Workspace) -> None:
    menu.clear()
    typed: list[Region] | list[Line] = workspace.selected_of(Region) or workspace.selected_lines
    for name in [*types_for(workspace.project, type(typed[0])), ""] if typed else ():
        edit = partial(annotate, ids=[element.id for element in typed], type=name)
        _offer(menu, workspace, name or "None", "Set type", edit)
    if menu.isEmpty():
        menu.addAction("Select a line or region first").setEnabled(False)
