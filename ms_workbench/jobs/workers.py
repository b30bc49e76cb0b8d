"""The processes that work on pages. They only compute: whoever submits a task stores its result."""

import ctypes
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from typing import Protocol, TypeVar

from threadpoolctl import threadpool_limits

T = TypeVar("T")


class Workers(Protocol):
    """Runs tasks in other processes, here or on a cluster."""

    @property
    def width(self) -> int:
        """How many tasks keep them all busy."""

    def submit(self, task: Callable[[], T]) -> Future[T]: ...

    def close(self) -> None: ...


class LocalWorkers:
    """Processes start on first use, and again if one dies. Several threads may share them."""

    width = min(os.cpu_count() or 1, 6)

    def __init__(self) -> None:
        self._pool, self._lock = self._new_pool(), threading.Lock()

    def _new_pool(self) -> ProcessPoolExecutor:
        # Spawned, since forking a Qt program is unsafe.
        context = multiprocessing.get_context("spawn")
        return ProcessPoolExecutor(self.width, context, _prepare_worker)

    def submit(self, task: Callable[[], T]) -> Future[T]:
        with self._lock:
            try:
                return self._pool.submit(task)
            except BrokenExecutor:
                self._pool.shutdown(wait=False)
                self._pool = self._new_pool()
                return self._pool.submit(task)

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _prepare_worker() -> None:
    # Pages already run in parallel, so threads within one would only compete.
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "OPENCV_FOR_THREADS_NUM"):
        os.environ[name] = "1"
    threadpool_limits(1)  # a library that the main module has loaded no longer reads those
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
