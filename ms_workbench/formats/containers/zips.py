"""ZIP files, as Transkribus and eScriptorium export them."""

import hashlib
import lzma
import shutil
import zipfile
import zlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path, PureWindowsPath

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.formats import limits
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.names import folded, is_litter, safe_name

_WANTED = images.SUFFIXES | {".xml", ".pdf"}
_UTF8_FLAG = 0x800
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


def unpack(
    path: Path,
    into: Path,
    progress: Callable[[int, int], None],
    problem: Callable[[str], None],
    notice: Callable[[str], None],
) -> Path:
    """Unpack scans and XML into a folder beneath `into` that is the same for the same content."""
    with _explained(str(path)), zipfile.ZipFile(path) as archive:
        entries = archive.infolist()
        _check_limits(path, entries)
        listing = repr([(entry.filename, entry.CRC) for entry in entries]).encode()
        folder = into / f"{safe_name(path.stem, 60)}-{hashlib.sha256(listing).hexdigest()[:8]}"
        targets = _targets(path, _wanted(path, entries, problem), notice)
        for done, (entry, target) in enumerate(targets.items()):
            progress(done, len(targets))
            try:
                _unpack_entry(path, archive, entry, folder / target)
            except InputError as error:
                problem(str(error))
    return folder


def _check_limits(path: Path, entries: list[zipfile.ZipInfo]) -> None:
    if len(entries) > limits.FILES_IN_ZIP:
        raise InputError(f"{path} holds more than the limit of {limits.FILES_IN_ZIP:,} files.")
    if sum(entry.file_size for entry in entries) > limits.UNPACKED_BYTES:
        raise InputError(
            f"{path} unpacks to more than the limit of {limits.UNPACKED_BYTES:,} bytes."
        )


def _wanted(
    path: Path, entries: list[zipfile.ZipInfo], problem: Callable[[str], None]
) -> list[zipfile.ZipInfo]:
    """The scans and XML files, each once."""
    wanted = {}
    for entry in entries:
        name = PureWindowsPath(_name(entry))
        if entry.is_dir() or name.suffix.lower() not in {*_WANTED, ".zip"}:
            continue
        if name.anchor or ".." in name.parts:
            problem(f"{path}: {name.as_posix()} points outside the archive, and was skipped.")
        elif any(map(is_litter, name.parts)):
            continue
        elif name.suffix.lower() == ".zip":
            problem(f"{path}: {name.as_posix()} is a ZIP file itself. Unpack it to import it.")
        else:
            wanted[name.parts, entry.CRC, entry.file_size] = entry
    return list(wanted.values())


def _targets(
    path: Path, entries: list[zipfile.ZipInfo], notice: Callable[[str], None]
) -> dict[zipfile.ZipInfo, Path]:
    """A place for each entry that is its own on every file system.

    Where names clash, all but the first spelling get a number. A folder or stem gets the same one
    throughout the archive, so that a scan and its XML still match.
    """
    names = {entry: PureWindowsPath(_name(entry)) for entry in entries}
    seen: Counter[tuple[str, ...]] = Counter()
    spellings: dict[zipfile.ZipInfo, list[tuple[str, int]]] = {}
    rivals: dict[str, list[list[tuple[str, int]]]] = defaultdict(list)
    for entry, name in names.items():
        # Entries with the very same name are told apart by their count.
        occurrence = (*name.parent.parts, name.stem, name.suffix.lower())
        parts = [(folder, 0) for folder in name.parent.parts] + [(name.stem, seen[occurrence])]
        seen[occurrence] += 1
        spellings[entry] = parts
        rivals[folded("/".join(safe_name(part) for part, _ in parts) + name.suffix)].append(parts)
    taken = {folded(safe_name(part)) for parts in spellings.values() for part, _ in parts}
    renamed: dict[tuple[str, int], str] = {}
    for clashing in rivals.values():
        for level in zip(*clashing, strict=True):
            for spelling in [s for s in dict.fromkeys(level) if s not in renamed][1:]:
                numbered = (
                    f"{safe_name(spelling[0])}_{number}"
                    for number in count(max(spelling[1], 1) + 1)
                )
                renamed[spelling] = next(name for name in numbered if folded(name) not in taken)
                taken.add(folded(renamed[spelling]))
    targets = {}
    for entry, parts in spellings.items():
        *folders, stem = (renamed.get(part) or safe_name(part[0]) for part in parts)
        targets[entry] = Path(*folders, stem + names[entry].suffix)
    if moved := [entry for entry, parts in spellings.items() if renamed.keys() & parts]:
        notice(
            f"{path}: files whose names clash were numbered: {len(moved)}, such as "
            f"{names[moved[0]].as_posix()}, now {targets[moved[0]].as_posix()}."
        )
    return targets


def _unpack_entry(
    path: Path, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, target: Path
) -> None:
    name = PureWindowsPath(_name(entry))
    largest = limits.DOCUMENT_BYTES if name.suffix.lower() == ".xml" else limits.IMAGE_BYTES
    if entry.file_size > largest:
        raise InputError(
            f"{path}: {name.as_posix()} is larger than the limit of {largest:,} bytes."
        )
    with _explained(f"{path}: {name.as_posix()}"):
        if target.exists():
            return
        with (
            archive.open(entry) as packed,
            replacing(target) as temporary,
            temporary.open("wb") as unpacked,
        ):
            shutil.copyfileobj(packed, unpacked)


def _name(entry: zipfile.ZipInfo) -> str:
    """macOS writes UTF-8 names without saying so."""
    try:
        return (
            entry.filename
            if entry.flag_bits & _UTF8_FLAG
            else entry.filename.encode("cp437").decode()
        )
    except UnicodeError:
        return entry.filename


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, OSError) as error:
        cause = "it needs a password" if "password" in str(error) else error
        raise InputError(f"{name} cannot be unpacked: {cause}.") from error
