"""Opens projects. Each gets a fresh window, which takes the place of the last."""

import gc
import shutil
import sys
from datetime import datetime
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QMessageBox
from threadpoolctl import threadpool_limits

from ms_workbench.errors import DamagedStoreError, WorkbenchError
from ms_workbench.gui.app import recent_projects
from ms_workbench.gui.app.main_window import MainWindow
from ms_workbench.gui.app.recent_projects import ProjectLocation
from ms_workbench.gui.threads import wait_for
from ms_workbench.gui.widgets.asking import agrees, message_box
from ms_workbench.jobs.workers import keep_freed_memory
from ms_workbench.storage.backup import newest_sound_backup, restore
from ms_workbench.storage.project import Project

_LATER = Qt.ConnectionType.QueuedConnection  # a window cannot be replaced inside its own signal


class Application(QObject):
    """Opens projects, and owns the one main window."""

    def __init__(self) -> None:
        super().__init__()
        # Ranking is a few small products, which threads only delay while workers fill the cores.
        threadpool_limits(1)
        keep_freed_memory()
        # The GUI thread gives up the interpreter at many Qt calls, and must get it back quickly.
        sys.setswitchinterval(0.001)
        if not gc.get_freeze_count():
            gc.freeze()  # or each full collection walks every imported module, and stalls a click
        self.window: MainWindow | None = None
        self._disposable: Path | None = None
        """What was just opened, while its project is new and holds no page."""

    def start(self, path: Path | None) -> None:
        """Open the path given, or else what was open last, or else the sample."""
        trouble = ""
        for choice in dict.fromkeys(
            [*([path] if path else []), *recent_projects.recent_places()[:1], None]
        ):
            try:
                self._open(choice)
            except WorkbenchError as error:
                trouble = trouble or str(error)
            else:
                break
        if trouble:
            self._tell(trouble)

    def open(self, path: Path | None, url: str = "") -> None:
        try:
            self._open(path, url)
        except WorkbenchError as error:
            self._tell(str(error))

    def _download(self, url: str, folder: Path) -> None:
        self.open(folder, url)

    def _tell(self, message: str) -> None:
        if self.window and self.window.isVisible():
            self.window.banner.tell(message)
        else:
            message_box(None, "MS Workbench", message, QMessageBox.StandardButton.Close).exec()

    def _open(self, path: Path | None, url: str = "") -> None:
        is_sample = path is None
        path = (path or recent_projects.sample_folder()).expanduser().resolve()
        place = recent_projects.place_for(path)
        if url:
            place = ProjectLocation(place.project, (url,))
        is_new = not place.project.exists()
        try:
            project = wait_for(partial(self._sound_project, place.project))
        except DamagedStoreError as error:
            if not self._restored(place.project, f"{error}\n\n"):
                raise
            project = wait_for(partial(self._sound_project, place.project))
        if self.window and not self.window.close():
            project.close()
            return
        recent_projects.remember_place(path)
        self._disposable = path if is_new else None
        self._show(project, place)
        if self.window and is_sample:
            self.window.tour.offer_once()

    @staticmethod
    def _sound_project(folder: Path) -> Project:
        """Slow for a project of an older format, which is backed up and migrated first."""
        project = Project(folder, create=True)
        try:
            project.entries()
            project.searches()
        except WorkbenchError:
            project.close()
            raise
        return project

    def _show(self, project: Project, place: ProjectLocation) -> None:
        earlier, self.window = self.window, MainWindow(project)
        window = self.window
        window.open_asked.connect(self.open, _LATER)
        window.download_asked.connect(self._download, _LATER)
        window.restore_asked.connect(self._restore_open_project, _LATER)
        window.background.import_failed.connect(self._give_up_if_empty, _LATER)
        window.show()
        window.background.take_in(place.sources)
        if earlier:
            earlier.destroyed.connect(self._free_earlier, _LATER)
            earlier.deleteLater()

    def _free_earlier(self) -> None:
        """A window that was open at a freeze would keep its index in memory for good."""
        gc.unfreeze()
        gc.collect()
        gc.freeze()

    def _give_up_if_empty(self, error: WorkbenchError) -> None:
        """A folder without scans leaves no project behind, and the earlier one comes back."""
        window = self.window
        if (
            window
            and window.isVisible()
            and self._disposable
            and not window.workspace.project.entries()
        ):
            window.close()
            window.wait_for_backup()
            shutil.rmtree(window.workspace.project.folder, ignore_errors=True)
            recent_projects.forget_place(self._disposable)
            self.start(None)
        self._tell(str(error))

    def _restored(self, folder: Path, lead: str = "") -> bool:
        backup = newest_sound_backup(folder)
        if backup is None:
            raise DamagedStoreError(
                f"{lead.strip()} There is no sound backup in {folder / 'backups'}."
            )
        made = datetime.fromtimestamp(backup.stat().st_mtime)
        question = (
            f"{lead}Restore the backup of {made:%d %B %Y, %H:%M}? Work done since then will be "
            "missing. The damaged file is kept in the project's folder."
        )
        if not agrees(self.window, "Restore a backup", question, "Restore"):
            return False
        if self.window and self.window.workspace.project.folder == folder:
            if not self.window.close():
                return False
            self.window.wait_for_backup()
        wait_for(partial(restore, folder, backup))
        return True

    def _restore_open_project(self, folder: Path) -> None:
        try:
            if self._restored(folder):
                self._open(folder)
        except WorkbenchError as error:
            self._tell(str(error))
