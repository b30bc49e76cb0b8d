"""Work off the GUI thread, with its results delivered on it."""

import gc
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from importlib import import_module
from typing import Any, TypeVar

from PySide6.QtCore import QEventLoop, QMetaObject, QObject, Qt, Signal
from PySide6.QtGui import QGuiApplication

from ms_workbench.errors import Cancelled, InputError, WorkbenchError
from ms_workbench.jobs.job import Job
from ms_workbench.jobs.workers import Workers

T = TypeVar("T")
_LIBRARIES = "scipy.ndimage", "scipy.spatial", "scipy.optimize", "skimage.morphology", "numba"
_UNNOTICED = 0.06  # seconds
_LOADING, _LOADED = threading.Lock(), threading.Event()


def _load_libraries() -> None:
    """They load on first use, which must not happen on two threads at once."""
    with _LOADING:
        if not _LOADED.is_set():
            for name in _LIBRARIES:
                import_module(name)
            gc.freeze()  # or each full collection walks their modules, and stalls the window
            _LOADED.set()


def wait_for(work: Callable[[], T]) -> T:
    """For what must end before the person's next act. Her input is kept until then.

    The work runs on another thread, so the window goes on painting and showing progress.
    """
    with ThreadPoolExecutor(1) as thread:
        future = thread.submit(work)
        if not wait([future], _UNNOTICED).done:
            loop, later = QEventLoop(), Qt.ConnectionType.QueuedConnection
            future.add_done_callback(lambda _: QMetaObject.invokeMethod(loop, "quit", later))
            QGuiApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
            loop.exec(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
            QGuiApplication.restoreOverrideCursor()
    return future.result()


class _Thread(QObject):
    """One thread, whose results are delivered on the GUI thread unless it has been stopped."""

    _delivered = Signal(object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._thread = ThreadPoolExecutor(1)
        self._stopped = False
        self._delivered.connect(self._receive, Qt.ConnectionType.QueuedConnection)

    def _submit(self, work: Callable[[], T], then: Callable[[Future[T]], None]) -> None:
        if not self._stopped:
            self._thread.submit(work).add_done_callback(lambda f: self._delivered.emit(then, f))

    def _receive(self, then: Callable[[Future[Any]], None], future: Future[Any]) -> None:
        if not self._stopped:
            then(future)

    def halt(self) -> None:
        """Start and deliver nothing more."""
        self._stopped = True
        self._thread.shutdown(wait=False, cancel_futures=True)

    def stop(self) -> None:
        """Halt, and wait for the work under way."""
        self.halt()
        wait_for(self._thread.shutdown)


class Loader(_Thread):
    """Short reads. The latest request goes first, since it is for what is on screen now."""

    _MOST_WAITING = 64

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._waiting: OrderedDict[Hashable, tuple[Callable[[], Any], Callable[[Any], None]]]
        self._waiting = OrderedDict()
        self._running: set[Hashable] = set()

    @property
    def busy(self) -> bool:
        return bool(self._running)

    def load(
        self, key: Hashable, work: Callable[[], T], then: Callable[[T | WorkbenchError], None]
    ) -> None:
        if key not in self._running:
            self._waiting[key] = work, then
            self._waiting.move_to_end(key)
            if len(self._waiting) > self._MOST_WAITING:
                self._waiting.popitem(last=False)
            self._next()

    def forget(self) -> None:
        self._waiting.clear()

    def _next(self) -> None:
        if self._running or not self._waiting:
            return
        key, (work, then) = self._waiting.popitem()
        self._running.add(key)

        def finish(future: Future[Any]) -> None:
            self._running.clear()
            self._next()
            error = future.exception()
            then(error if isinstance(error, WorkbenchError) else future.result())

        self._submit(work, finish)


class Runner(_Thread):
    """Long work, one piece after another, with progress and cancel."""

    progressed = Signal(str, int, int)
    said = Signal(str)
    failed = Signal(WorkbenchError)
    rested = Signal()

    def __init__(self, parent: QObject, workers: Workers) -> None:
        super().__init__(parent)
        self._workers = workers
        self._jobs: list[Job] = []

    @property
    def busy(self) -> bool:
        return bool(self._jobs)

    def start(
        self, work: Callable[[Job], T], then: Callable[[T], object] | None = None, first: str = ""
    ) -> None:
        """`then` gets the result, unless the work fails or is cancelled."""
        job = Job(self._workers, self.progressed.emit, self.said.emit, first)
        self._jobs.append(job)

        def run() -> T:
            if job.cancel.is_set():
                raise Cancelled
            _load_libraries()
            return work(job)

        def finish(future: Future[T]) -> None:
            self._jobs = [other for other in self._jobs if other is not job]
            try:
                result = future.result()
                if then and not job.cancel.is_set():
                    then(result)
            except Cancelled:
                pass
            except WorkbenchError as error:
                self.failed.emit(error)
            except OSError as error:
                self.failed.emit(InputError(f"{error.filename}: {error.strerror or error}."))
            finally:
                if not self._jobs:
                    self.rested.emit()

        self._submit(run, finish)

    def prefer(self, page: str) -> None:
        for job in self._jobs:
            job.first = page

    def cancel(self) -> None:
        for job in self._jobs:
            job.cancel.set()

    def halt(self) -> None:
        self.cancel()
        super().halt()
