"""Tables: a grid over regions. The text of a cell is in the lines of its region."""

from dataclasses import dataclass, field

from ms_workbench.model.geometry import Points
from ms_workbench.model.ids import new_id


@dataclass(frozen=True, slots=True, kw_only=True)
class TableCell:
    """A region's place in a table. Rows and columns count from 0."""

    region: str
    row: int
    column: int
    row_span: int = 1
    column_span: int = 1
    header: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Table:
    """The rows and columns of a table region."""

    id: str = field(default_factory=new_id)
    region: str
    """The id of the region that outlines the whole table."""
    cells: tuple[TableCell, ...] = ()
    row_rules: tuple[Points, ...] = ()
    column_rules: tuple[Points, ...] = ()
    """Polylines around and between the rows, and the columns. Empty if only cells are known."""
