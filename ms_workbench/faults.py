"""The log of unexpected errors, which a person can send with a report."""

import platform
import traceback
from contextlib import suppress
from datetime import datetime
from importlib.metadata import version
from pathlib import Path

from ms_workbench.files import user_folder

_LARGEST = 2**20  # bytes, at which the log begins anew


def log_fault(error: BaseException) -> Path:
    """Returns the log's place. It never fails: a full disk must not hide the first error."""
    log = user_folder() / "errors.log"
    heading = (
        f"{datetime.now():%Y-%m-%d %H:%M:%S}, {version('ms-workbench')}, {platform.platform()}"
    )
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        if log.is_file() and log.stat().st_size > _LARGEST:
            log.replace(log.with_suffix(".old.log"))
        with log.open("a", encoding="utf-8", errors="backslashreplace") as file:
            print(heading, "".join(traceback.format_exception(error)), sep="\n", file=file)
    return log
