"""Writing files so that a failure leaves the earlier version whole."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from ms_workbench.errors import StoreError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path with the same suffix, which takes the place of `path` on success."""
    temporary = path.with_name(f".{uuid.uuid4().hex}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield temporary
        temporary.replace(path)
    except OSError as error:
        raise StoreError(f"{path} could not be written: {error.strerror or error}.") from error
    finally:
        with suppress(OSError):
            temporary.unlink()


def can_write_in(folder: Path) -> bool:
    """By trying it: on Windows `os.access` calls every folder writable."""
    probe = folder / f".{uuid.uuid4().hex}"
    try:
        probe.mkdir()
        probe.rmdir()
    except OSError:
        return False
    return True


def user_folder() -> Path:
    """Holds preferences, the sample, and projects of folders that cannot be written to."""
    chosen = os.environ.get("MS_WORKBENCH_HOME")
    return Path(chosen) if chosen else platformdirs.user_data_path("ms-workbench", appauthor=False)
