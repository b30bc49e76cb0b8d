"""Long work on many pages: progress, cancelling, and pure functions run by workers."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass, field
from typing import TypeVar

from ms_workbench.errors import Cancelled, InputError, WorkbenchError
from ms_workbench.faults import log_fault
from ms_workbench.jobs.workers import Workers

T = TypeVar("T")


@dataclass
class Job:
    """How long work talks to whoever started it. `Job()` works quietly on the calling thread."""

    workers: Workers | None = None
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
        waiting = OrderedDict.fromkeys(names)
        total, done = len(waiting), 0
        running: dict[Future[T], tuple[str, Callable[[], T]]] = {}
        # When a worker dies, each page that was under way runs again alone, to find the culprit.
        suspects: list[tuple[str, Callable[[], T]]] = []
        alone = ""
        try:
            while waiting or running or suspects:
                self.progress(doing, done, total)
                if suspects and not running:
                    alone, task = suspects.pop()
                    running[self._submit(task)] = alone, task
                elif waiting and not (suspects or alone) and len(running) < self._width():
                    name = self.first if self.first in waiting else next(iter(waiting))
                    del waiting[name]
                    task = task_for(name)
                    running[self._submit(task)] = name, task
                    continue
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    name, task = running.pop(future)
                    if future.cancelled():
                        raise WorkbenchError(f"{doing} {name} was called off by the cluster.")
                    if isinstance(future.exception(), BrokenExecutor) and name != alone:
                        suspects.append((name, task))
                        continue
                    done, alone = done + 1, ""
                    if error := future.exception():
                        self._skip(f"{doing} {name}", error)
                    else:
                        yield name, future.result()
        finally:
            for future in running:
                future.cancel()

    def _width(self) -> int:
        return self.workers.width if self.workers else 1

    def _skip(self, doing: str, error: BaseException) -> None:
        if isinstance(error, InputError):
            self.problem(str(error))
        elif isinstance(error, WorkbenchError):
            raise error
        elif isinstance(error, BrokenExecutor | MemoryError):
            self.problem(f"{doing} stopped its worker, perhaps for lack of memory. It is skipped.")
        else:
            self.problem(f"{doing} failed, and is skipped. The cause is in {log_fault(error)}.")

    def _submit(self, task: Callable[[], T]) -> Future[T]:
        if self.workers:
            return self.workers.submit(task)
        future: Future[T] = Future()
        try:
            future.set_result(task())
        except InputError as error:
            future.set_exception(error)
        return future
