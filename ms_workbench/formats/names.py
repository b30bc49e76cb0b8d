"""File names: their natural order, and making any label into one."""

import re
import unicodedata
from pathlib import Path

_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f\x7f\ud800-\udfff]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def folded(name: str) -> str:
    """Equal for names that Windows or macOS would take for the same file."""
    return unicodedata.normalize("NFC", name).casefold()


def natural(name: str) -> list[tuple[int, str, str]]:
    """A sorting key by which f2 comes before f10."""
    runs = re.findall(r"(\D*)(\d*)", folded(name))
    return [(bool(text), text, digits.zfill(20) if digits else "") for text, digits in runs]


def safe_name(label: str, longest: int = 200) -> str:
    """One component of a path, valid on every system, of at most `longest` bytes."""
    name = _UNSAFE.sub("_", label).encode()[:longest].decode(errors="ignore").strip(". ")
    return f"_{name}" if not name or _WINDOWS_DEVICE.match(name) else name


def is_file(path: Path) -> bool:
    """Also for a name from inside a file, which may be too long or odd for the system."""
    try:
        return path.is_file()
    except OSError:
        return False


def is_litter(name: str) -> bool:
    """Hidden files, and what macOS and network drives leave beside real ones."""
    return name.startswith(".") or name in ("__MACOSX", "@eaDir", "$RECYCLE.BIN")
