"""The Page menu's commands for suggested text."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from ms_workbench.errors import EditError
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.text.alignment_dialog import AlignmentDialog
from ms_workbench.gui.text.recognizer_dialog import RecognizerDialog
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.jobs.job import Job
from ms_workbench.model.edits.suggestions import settle_suggestions, sure, waiting

if TYPE_CHECKING:
    from ms_workbench.services.text.suggesting import SuggestionReport


def fill(menu: Menu, frame: WindowLayout) -> None:
    workspace = frame.workspace
    dialog = AlignmentDialog(frame, lambda page, text: _align(frame, {page: text}))

    def ask() -> None:
        if not any(workspace.page.lines):
            raise EditError("This page has no lines yet. Draw one with the Line tool (L).")
        dialog.begin(workspace.page.name)

    menu.add(
        "Su&ggest Readings",
        partial(_suggest, frame),
        "Ctrl+Shift+R",
        tip="For the selected pages. They get better once search has been taught",
    )
    menu.add("Align a &Transcription…", ask, "Ctrl+Shift+T", tip="Paste this page's text")
    menu.add(
        "Label &Words from Their Lines",
        lambda: _align(frame, dict.fromkeys(frame.pages.chosen, "")),
        tip="Lays the text of each line onto its words, on the selected pages",
    )
    menu.add(
        "A&ccept the Sure Suggestions",
        partial(_settle, workspace, accept=True),
        tip="All on this page that are not marked as doubtful",
    )
    menu.add("Re&ject All Suggestions", partial(_settle, workspace, accept=False))
    menu.add(
        "Choose the Recogniser…",
        lambda: RecognizerDialog(frame).open(),
        tip="The built-in one, or a kraken model from a file or by its DOI",
    )


def _suggest(frame: WindowLayout) -> None:
    project, names = frame.workspace.project, frame.pages.chosen

    def work(job: Job) -> "SuggestionReport":
        from ms_workbench.services.text.suggesting import suggest_readings  # slow to load

        return suggest_readings(project, job, names)

    _start(frame, work, "Nothing untranscribed could be read. The Teach tab can teach this hand.")


def _align(frame: WindowLayout, texts: dict[str, str]) -> None:
    def work(job: Job) -> "SuggestionReport":
        from ms_workbench.services.text.suggesting import align_texts  # slow to load

        return align_texts(frame.workspace.project, job, texts)

    _start(frame, work, "There was nothing to suggest: no line or word awaits this text.")


def _start(frame: WindowLayout, work: Callable[[Job], "SuggestionReport"], nothing: str) -> None:
    def tell(outcome: "SuggestionReport") -> None:
        if outcome.unplaced or outcome.warning:
            frame.banner.tell(str(outcome))
        made = outcome.lines + outcome.words
        frame.workspace.say(f"{outcome.tally} F8 steps through them." if made else nothing)

    frame.background.tasks.start(work, tell, frame.workspace.page.name)


def _settle(workspace: Workspace, *, accept: bool) -> None:
    before = waiting(workspace.page)
    ids = sure(workspace.page) if accept else [part.id for part in before]
    if not ids:
        raise EditError(f"This page has no {'sure ' * accept}suggestions.")
    label = "Accept suggestions" if accept else "Reject suggestions"
    if workspace.edit(label, partial(settle_suggestions, ids=ids, accept=accept)):
        left = len(waiting(workspace.page))
        done = f"{counted(len(before) - left, 'suggestion')} {'accepted' if accept else 'rejected'}"
        workspace.say(f"{done}. F8 steps through the other {left}." if left else f"{done}.")
