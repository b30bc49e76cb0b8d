"""ZIP files, as Transkribus and eScriptorium export them."""

import hashlib
import lzma
import shutil
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path, PureWindowsPath

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.formats import limits
from ms_workbench.formats.images import reading as images
from ms_workbench.formats.names import is_litter, safe_name

_WANTED = images.SUFFIXES | {".xml", ".pdf"}
_UTF8_FLAG = 0x800
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


def unpack(
    path: Path, into: Path, progress: Callable[[int, int], None], problem: Callable[[str], None]
) -> Path:
    """Unpack scans and XML into a folder beneath `into` that is the same for the same content."""
    with _explained(str(path)), zipfile.ZipFile(path) as archive:
        entries = archive.infolist()
        _check_limits(path, entries)
        listing = repr([(entry.filename, entry.CRC) for entry in entries]).encode()
        folder = into / f"{safe_name(path.stem, 60)}-{hashlib.sha256(listing).hexdigest()[:8]}"
        for done, entry in enumerate(entries):
            progress(done, len(entries))
            try:
                _unpack_entry(path, archive, entry, folder)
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


def _unpack_entry(
    path: Path, archive: zipfile.ZipFile, entry: zipfile.ZipInfo, folder: Path
) -> None:
    name = PureWindowsPath(_name(entry))
    if name.suffix.lower() not in _WANTED or entry.is_dir():
        return
    if name.anchor or ".." in name.parts:
        raise InputError(f"{path}: {name.as_posix()} points outside the archive, and was skipped.")
    if any(map(is_litter, name.parts)):
        return
    largest = limits.DOCUMENT_BYTES if name.suffix.lower() == ".xml" else limits.IMAGE_BYTES
    if entry.file_size > largest:
        raise InputError(
            f"{path}: {name.as_posix()} is larger than the limit of {largest:,} bytes."
        )
    target = folder.joinpath(*map(safe_name, name.parent.parts), safe_name(name.stem) + name.suffix)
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
