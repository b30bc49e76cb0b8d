"""A project's pages, as an index sees them."""

from collections.abc import Iterable

from ms_workbench.imaging.pixels import Image
from ms_workbench.model.query import Spot
from ms_workbench.search.typed import folded
from ms_workbench.storage.project import Project


class ProjectPages:
    """A `PageSource` that reads a page's labels again only when the page has changed."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._labels: dict[str, tuple[str, dict[str, list[Spot]]]] = {}

    def image(self, name: str) -> Image:
        return self._project.scan(name).writing()

    def labels(self, names: Iterable[str] | None = None) -> list[dict[str, list[Spot]]]:
        wanted = None if names is None else set(names)
        entries = [e for e in self._project.entries() if wanted is None or e.name in wanted]
        for entry in entries:
            if self._labels.get(entry.name, ("",))[0] != entry.revision:
                spots: dict[str, list[Spot]] = {}
                for word in self._project.page(entry.name).words:
                    if label := folded(word.text):
                        spots.setdefault(label, []).append(Spot(entry.name, word.box))
                self._labels[entry.name] = entry.revision, spots
        return [self._labels[entry.name][1] for entry in entries]
