"""The libraries that Qt needs from a Linux system.

`installers/launch.py` loads this file before anything is installed, so it imports only from
the standard library.
"""

import ctypes
import sys

_ALWAYS = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libxkbcommon.so.0": "libxkbcommon0",
}
_ON_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
PACKAGES = sorted((_ALWAYS | _ON_X11).values())


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def missing_packages(*, x11: bool) -> list[str]:
    """By their names in Debian and Ubuntu."""
    if sys.platform != "linux":
        return []
    needed = _ALWAYS | _ON_X11 if x11 else _ALWAYS
    return [package for library, package in needed.items() if not _loads(library)]


def advice(packages: list[str]) -> str:
    return (
        "The window needs some libraries that this system lacks. On Debian or Ubuntu, run:\n\n"
        f"    sudo apt-get install {' '.join(packages)}\n\n"
        "Other systems have packages with similar names."
    )
