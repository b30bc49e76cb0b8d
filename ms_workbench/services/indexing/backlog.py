"""The pages that wait to be described."""

from collections.abc import Callable, Iterable

from ms_workbench.recognition.reader import Reader
from ms_workbench.search.index.page_index import PageIndex, PageOutlines
from ms_workbench.search.lines.frames import Frames
from ms_workbench.storage.project import Project


class Backlog:
    """A page is read only when its turn comes, so that memory does not grow with their number."""

    def __init__(
        self, project: Project, earlier: Callable[[str], Iterable[PageIndex]] = lambda name: ()
    ) -> None:
        """`earlier` gives the sheets of a page's image, whose frames may serve again."""
        self.names: list[str] = []
        self._project, self._earlier = project, earlier
        self._read: dict[str, tuple[PageOutlines, Frames]] = {}

    def take(self, name: str, reader: Reader | None) -> tuple[PageOutlines, Frames | None]:
        """The frames are those of the layout's lines, if they are known."""
        if name in self._read:
            return self._read.pop(name)
        layout = PageOutlines.of(self._project.page(name), reader)
        same = (s.frames for s in self._earlier(name) if s.lines_key == layout.lines_key)
        return layout, next(same, None)

    def put_back(self, name: str, layout: PageOutlines, frames: Frames) -> None:
        self._read[name] = layout, frames
