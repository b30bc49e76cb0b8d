"""Long work on many pages: progress, cancelling, and pure functions run through an executor."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from dataclasses import dataclass, field
from typing import TypeVar

from ms_workbench.errors import Cancelled, InputError, WorkbenchError

T = TypeVar("T")
WORKERS = min(os.cpu_count() or 1, 6)


@dataclass
class Job:
    """How long work talks to whoever started it. `Job()` works quietly on the calling thread."""

    executor: Executor | None = None
    on_progress: Callable[[str, int, int], None] = lambda doing, done, total: None
    on_message: Callable[[str], None] = lambda message: None
    first: str = ""
    """The page to do next if it is still waiting. May be changed while the work runs."""
    problems: list[str] = field(default_factory=list)
    cancel: threading.Event = field(default_factory=threading.Event)

    def progress(self, doing: str, done: int, total: int) -> None:
        """`doing` reads like "Analysing page". Raises Cancelled once the user has asked to stop."""
        if self.cancel.is_set():
            raise Cancelled
        self.on_progress(doing, done, total)

    def problem(self, message: str) -> None:
        """Something was skipped, and the rest goes on."""
        self.problems.append(message)
        self.on_message(message)

    def map_pages(
        self, doing: str, names: Iterable[str], task_for: Callable[[str], Callable[[], T]]
    ) -> Iterator[tuple[str, T]]:
        """Run each page's task and yield results as they come; a bad page becomes a problem.

        `task_for` runs on this thread just before the task starts, so it sees the page as it is
        then. It returns a `functools.partial` of a module-level function, which a worker can load.
        """
        waiting = dict.fromkeys(names)
        total, done = len(waiting), 0
        running: dict[Future[T], str] = {}
        try:
            while waiting or running:
                self.progress(doing, done, total)
                if waiting and len(running) < (WORKERS if self.executor else 1):
                    name = self.first if self.first in waiting else next(iter(waiting))
                    del waiting[name]
                    running[self._submit(task_for(name))] = name
                    continue
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    name, done = running.pop(future), done + 1
                    try:
                        result = future.result()
                    except InputError as error:
                        self.problem(str(error))
                    else:
                        yield name, result
        except BrokenExecutor as error:
            raise WorkbenchError(
                f"{doing} {', '.join(running.values())} stopped unexpectedly, perhaps for lack of "
                "memory. The pages finished before it are kept."
            ) from error
        finally:
            for future in running:
                future.cancel()

    def _submit(self, task: Callable[[], T]) -> Future[T]:
        if self.executor:
            return self.executor.submit(task)
        future: Future[T] = Future()
        try:
            future.set_result(task())
        except InputError as error:
            future.set_exception(error)
        return future


def local_workers() -> Executor:
    """Processes start on first use. They are spawned, since forking a Qt program is unsafe."""
    return ProcessPoolExecutor(WORKERS, multiprocessing.get_context("spawn"), _prepare_worker)


def _prepare_worker() -> None:
    # Pages already run in parallel, so threads within one would only compete.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
        os.environ[name] = "1"
    keep_freed_memory()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)
    threading.Thread(target=_leave_with_parent, daemon=True).start()


def keep_freed_memory() -> None:
    """glibc hands each large array back to the system, and faults the next one in page by page."""
    if sys.platform == "linux" and (set_option := getattr(ctypes.CDLL(None), "mallopt", None)):
        set_option(-1, 128 << 20)  # M_TRIM_THRESHOLD
        set_option(-3, 32 << 20)  # M_MMAP_THRESHOLD


def _leave_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
