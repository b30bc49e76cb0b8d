"""The Page menu's commands for automatic layout."""

from dataclasses import replace
from functools import partial

from ms_workbench.errors import EditError
from ms_workbench.gui.app.frame import WindowLayout
from ms_workbench.gui.commands.menus import Menu
from ms_workbench.gui.widgets.wording import counted
from ms_workbench.gui.workspace import Workspace
from ms_workbench.jobs.job import Job
from ms_workbench.layout.page import analyse_region
from ms_workbench.model.page import Page, Region
from ms_workbench.services.analysing import (
    analysis_options,
    propose_regions,
    set_analysis_options,
    taught_models,
)
from ms_workbench.services.recognizers import page_reader

_FINDERS = {
    "learned": "Find Lines with the Trained &Network",
    "boxes": "Find Lines from &Profile Boxes",
    "stripes": "Find Lines in &Stripes",
}


def fill(menu: Menu, frame: WindowLayout) -> None:
    menu.add("Analyse Selected &Region", partial(_analyse_region, frame), "A")
    menu.add(
        "Analyse Selected Pages &Again",
        lambda: frame.background.analyse(frame.pages.chosen, afresh=True),
        "Ctrl+Shift+A",
        tip="Keeps all that a person made, corrected or imported",
    )
    menu.add(
        "Pr&opose Regions on Selected Pages",
        partial(_propose, frame),
        tip="For decorated pages and inscriptions, once “Text in photographs” has been taught",
    )
    _add_options(menu.submenu("&How to Analyse"), frame.workspace)


def _add_options(menu: Menu, workspace: Workspace) -> None:
    project = workspace.project

    def choose(lines: str = "", turned: bool = False) -> None:
        now = analysis_options(project)
        chosen = replace(now, lines=lines or now.lines, right_to_left=now.right_to_left != turned)
        if workspace.commit(partial(set_analysis_options, project, chosen)):
            workspace.say("To apply this to analysed pages, select them and press Ctrl+Shift+A.")

    def show() -> None:
        options = analysis_options(project)
        backwards.setChecked(options.right_to_left)
        for name, action in finders.items():
            action.setChecked(name == options.lines)

    backwards = menu.add("The Script Runs &Right to Left", partial(choose, turned=True))
    menu.widget.addSection("Advanced")
    finders = {name: menu.add(title, partial(choose, name)) for name, title in _FINDERS.items()}
    for action in (backwards, *finders.values()):
        action.setCheckable(True)
    menu.widget.aboutToShow.connect(show)


def _propose(frame: WindowLayout) -> None:
    workspace = frame.workspace

    def tell(count: int) -> None:
        nothing = "No new region was found. Pages that are done are left alone."
        workspace.say(f"{counted(count, 'region')} proposed." if count else nothing)

    work = partial(propose_regions, workspace.project, names=frame.pages.chosen)
    frame.background.layout.start(work, tell)


def _analyse_region(frame: WindowLayout) -> None:
    workspace = frame.workspace
    before, regions = workspace.page, workspace.selected_of(Region)
    if not regions:
        raise EditError("Select a region first, or draw one with the Region tool (R).")

    def find_lines(job: Job) -> Page:
        page, image = before, workspace.project.scan(before.name).writing()
        options, taught = analysis_options(workspace.project), taught_models(workspace.project)
        reader = page_reader(workspace.project, before.name)
        for done, region in enumerate(regions):
            job.progress("Analysing region", done, len(regions))
            page = analyse_region(image, page, region.id, options, taught, reader)
        return page

    def keep(found: Page) -> None:
        def unless_edited(page: Page) -> Page:
            if page.regions != before.regions:
                raise EditError("The page was edited meanwhile. Press A again.")
            return replace(page, regions=found.regions, profile_boxes=found.profile_boxes)

        step = partial(workspace.project.edit, "Analyse region", {before.name: unless_edited})
        if workspace.commit(step):
            ids = {region.id for region in regions}
            lines = sum(len(region.lines) for region in found.regions if region.id in ids)
            workspace.say(f"The region holds {counted(lines, 'line')}.")

    frame.background.tasks.start(find_lines, keep)
