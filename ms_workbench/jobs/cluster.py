"""Workers on other machines, through a Dask scheduler."""

import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from ms_workbench.errors import InputError, WorkbenchError
from ms_workbench.jobs.workers import keep_freed_memory

T = TypeVar("T")
_PATIENCE = 10  # seconds to wait for the scheduler
_RECOUNT_AFTER = 2  # seconds; workers come and go


class Cluster:
    """Dask itself runs a task again if its worker is lost."""

    def __init__(self, address: str, say: Callable[[str], None]) -> None:
        try:
            from distributed import Client
        except ImportError as error:
            raise InputError(
                '--scheduler needs Dask. In the folder of MS Workbench: pip install ".[cluster]"'
            ) from error
        if not address.strip():
            raise InputError("--scheduler needs an address, such as tcp://localhost:8786.")
        try:
            self._client = Client(address, timeout=_PATIENCE, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise InputError(f"No Dask scheduler answers at {address}: {error}") from error
        self._address, self._executor = address, self._client.get_executor(pure=False)
        self._threads, self._counted = 0, float("-inf")
        if self.width == 1:
            say(f"The scheduler at {address} has no workers yet. Waiting for them.")

    @property
    def width(self) -> int:
        """Twice the threads, so that each has its next page at hand."""
        if time.monotonic() - self._counted > _RECOUNT_AFTER:
            if self._client.status != "running":
                raise self._lost()
            try:
                self._threads = sum(self._client.nthreads().values())
            except OSError as error:
                raise self._lost() from error
            self._counted = time.monotonic()
        return max(2 * self._threads, 1)

    def submit(self, task: Callable[[], T]) -> Future[T]:
        if self._client.status != "running":
            raise self._lost()
        return self._executor.submit(_run, task)

    def _lost(self) -> WorkbenchError:
        return WorkbenchError(
            f"The scheduler at {self._address} is gone. The finished pages are kept: run the "
            "command again to go on."
        )

    def close(self) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()


def _run(task: Callable[[], T]) -> T:
    """Dask would otherwise print a partial's arguments in full, to name the task."""
    keep_freed_memory()  # Dask sets the opposite, which costs a third of the time
    return task()
