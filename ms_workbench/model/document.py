"""A manuscript within a project, and where a page stands in it."""

from dataclasses import dataclass, field

from ms_workbench.model.catalogue import Entry, Field, value_of
from ms_workbench.model.ids import new_id


@dataclass(frozen=True, slots=True, kw_only=True)
class Document:
    """A manuscript or volume. Each of its pages names it in its `PagePosition`."""

    id: str = field(default_factory=new_id)
    name: str
    position: float = 0.0
    """Its place among the project's documents, lowest first."""
    catalogue: Entry = ()
    """What holds for the whole of it, such as the shelfmark."""
    metadata: tuple[tuple[str, str], ...] = ()
    """Labels with values, as its source gives them."""
    source: str = ""
    """The folder, file or address that it came from."""
    right_to_left: bool = False
    """Whether the book opens from the right."""
    recognizer: str = ""
    """The name of the model that reads it; empty for the project's."""

    @property
    def shelfmark(self) -> str:
        return value_of(self.catalogue, Field.SHELFMARK).text

    @property
    def title(self) -> str:
        """What it is called in lists and citations."""
        return self.shelfmark or self.name


@dataclass(frozen=True, slots=True)
class PagePosition:
    """A page's place in the project."""

    document: str = ""
    """A document's id. Pages without one come before all documents."""
    order: float = 0.0
    """Lowest first. A fraction puts a page between two others without moving them."""
