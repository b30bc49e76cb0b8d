"""File names: their natural order, and making any label into one."""

import hashlib
import re
import unicodedata
from collections.abc import Sequence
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


def marked(stem: str, name: str) -> str:
    """A stem that was made from a name, told apart from those of other names by a digest."""
    return f"{stem}-{hashlib.sha256(name.encode(errors='replace')).hexdigest()[:6]}"


def file_stems(names: Sequence[str]) -> dict[str, str]:
    """For each name a stem that is valid on every system, and that no other name's can replace."""
    stems, taken = {}, set()
    for name in names:
        # Lists of files are split at any kind of line break, and stripped.
        stem = safe_name(" ".join(name.splitlines()).strip())
        if stem != name or folded(stem) in taken:
            stem = marked(safe_name(stem, 100), name)
        stems[name] = stem
        taken.add(folded(stem))
    return stems


def is_file(path: Path) -> bool:
    """Also for a name from inside a file, which may be too long or odd for the system."""
    try:
        return path.is_file()
    except OSError:
        return False


def is_litter(name: str) -> bool:
    """Hidden files, and what macOS and network drives leave beside real ones."""
    return name.startswith(".") or name in ("__MACOSX", "@eaDir", "$RECYCLE.BIN")
