"""The ink of the page in view, found in the background and kept up with its scribbles."""

from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QObject, Signal

from ms_workbench.errors import WorkbenchError
from ms_workbench.gui.canvas.backdrop import Pyramid
from ms_workbench.gui.threads import Loader
from ms_workbench.gui.workspace import Workspace
from ms_workbench.layout.binarization.corrector import find_ink
from ms_workbench.layout.binarization.ink import Mask
from ms_workbench.layout.binarization.scribbles import with_scribbles
from ms_workbench.layout.ruling.removal import without_ruling
from ms_workbench.model.page import RulingLine, Scribble
from ms_workbench.services.analysing import INK

_FINDING = "Finding the ink…"


class _Source(NamedTuple):
    page: str
    model: bytes | None


class _Wanted(NamedTuple):
    source: _Source
    scribbles: tuple[Scribble, ...]
    ruling: tuple[RulingLine, ...]


class FoundInk(QObject):
    """The ink mask of the page in view."""

    changed = Signal()

    def __init__(self, workspace: Workspace, loader: Loader) -> None:
        super().__init__(loader)
        self._workspace, self._loader = workspace, loader
        self.pyramid: Pyramid | None = None
        """Black on white."""
        self._wanted: _Wanted | None = None
        self._slow = False
        # Only the loader's thread touches this. With it, a scribble shows at once.
        self._plain: tuple[_Source, Mask] | None = None

    def forget(self) -> None:
        self.pyramid = self._wanted = None

    def update(self, *, unruled: bool) -> None:
        workspace, page = self._workspace, self._workspace.page
        source = _Source(page.name, workspace.project.model(INK))
        wanted = _Wanted(source, page.scribbles, page.ruling if unruled else ())
        if wanted == self._wanted:
            return
        if not self._wanted or source != self._wanted.source:
            self._slow = True
            workspace.say(_FINDING)
        self._wanted = wanted
        self._loader.load(wanted, partial(self._find, wanted), partial(self._take, wanted))

    def _find(self, wanted: _Wanted) -> Pyramid:
        image = self._workspace.project.scan(wanted.source.page).writing()
        if not self._plain or self._plain[0] != wanted.source:
            self._plain = wanted.source, find_ink(image, wanted.source.model)
        ink = with_scribbles(without_ruling(self._plain[1], wanted.ruling), image, wanted.scribbles)
        return Pyramid((~ink).astype(np.uint8) * np.uint8(255))

    def _take(self, wanted: _Wanted, result: Pyramid | WorkbenchError) -> None:
        if wanted != self._wanted:
            return
        self.pyramid = result if isinstance(result, Pyramid) else None
        if self._slow or not self.pyramid:
            self._workspace.say("" if self.pyramid else str(result))
        self._slow = False
        self.changed.emit()
