"""The decorator for inner loops."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

from ms_workbench.files import user_folder

F = TypeVar("F", bound=Callable)


class _Loop:
    """Loads numba only when called, which would otherwise delay every start."""

    def __init__(self, function: Callable) -> None:
        self._function = function
        update_wrapper(self, function)

    @cached_property
    def _compiled(self) -> Any:
        import numba

        # numba refuses to compile for its cache if it finds no folder that it can write to.
        with suppress(RuntimeError):
            return numba.njit(cache=True, nogil=True)(self._function)
        settings: Any = numba.config  # its names are made at run time
        settings.CACHE_DIR = str(user_folder() / "compiled")
        with suppress(RuntimeError):
            return numba.njit(cache=True, nogil=True)(self._function)
        return numba.njit(nogil=True)(self._function)

    @property
    def _numba_type_(self) -> Any:
        """Lets one loop call another."""
        return self._compiled._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return self._compiled(*arguments)


def compiled(function: F) -> F:
    """Compiled on first use and kept on disk. It lets other threads run, so the window lives."""
    return cast(F, _Loop(function))
