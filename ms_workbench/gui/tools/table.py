"""Every tool, in the groups of the toolbar."""

from ms_workbench.gui.tools.base import Tool
from ms_workbench.gui.tools.cut import CutLinesTool, CutWordsTool
from ms_workbench.gui.tools.draw import LineTool, RegionTool, WordTool
from ms_workbench.gui.tools.join import JoinTool
from ms_workbench.gui.tools.order import OrderTool
from ms_workbench.gui.tools.ruling import MeasureTool, RulingTool, WholeRulingTool
from ms_workbench.gui.tools.scribble import ScribbleTool
from ms_workbench.gui.tools.search import SearchTool
from ms_workbench.gui.tools.select import SelectTool

TOOL_GROUPS: tuple[tuple[type[Tool], ...], ...] = (
    (SearchTool, SelectTool),
    (LineTool, WordTool, RegionTool),
    (CutWordsTool, CutLinesTool, JoinTool, OrderTool),
    (RulingTool, WholeRulingTool, MeasureTool, ScribbleTool),
)
