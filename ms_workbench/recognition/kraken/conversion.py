"""Turns a kraken model's file into ONNX, in a process of its own that has kraken and torch."""

import importlib.util
import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from ms_workbench.bundled import resource
from ms_workbench.errors import InputError
from ms_workbench.imaging.packing import unpack
from ms_workbench.recognition.kraken.network import KrakenNetwork, UnusableNetwork

LARGEST = 500_000_000  # bytes
PYTHON_VARIABLE = "MS_WORKBENCH_KRAKEN_PYTHON"
_HOW_TO_INSTALL = (
    'Install MS Workbench with its kraken extra (pip install ".[kraken]"), or set '
    f"{PYTHON_VARIABLE} to a Python that has kraken 7.1 or later and onnx. A model that "
    "was converted on another computer (.onnx) needs neither."
)
_REFUSALS = {
    "install": "{name} must be converted once, which needs kraken ({details}). " + _HOW_TO_INSTALL,
    "damaged": "{name} is damaged, or is not a kraken model.",
    "task": "{name} is a kraken model for {details}. Choose one for recognition.",
    "unsupported": "{name} is a kraken model that cannot be converted: {details}.",
}
_PICKLES = (b"PK\x03\x04", b"\x80", b"\x1f\x8b")  # as torch saves them, bare, and gzipped


def kraken_python() -> Path | None:
    """The one that the user names, or this one, or the one behind the `kraken` command."""
    if named := os.environ.get(PYTHON_VARIABLE):
        return Path(named)
    if importlib.util.find_spec("kraken"):
        return Path(sys.executable)
    if command := shutil.which("kraken"):
        folder = Path(command).resolve().parent
        # On Windows, conda keeps python.exe above its Scripts folder.
        near = shutil.which("python", path=f"{folder}{os.pathsep}{folder.parent}")
        return Path(near) if near else None
    return None


def load_network(path: Path, check: Callable[[], None] = lambda: None) -> KrakenNetwork:
    """From kraken's .mlmodel or .safetensors, or from a file that was converted before.

    `check` is called several times a second, and may raise to stop the work.
    """
    content = _read(path)
    if content.startswith(_PICKLES) and not _is_safetensors(content):
        raise InputError(
            f"{path.name} is an archive or a training checkpoint, which could run code if it were "
            "opened. Choose a .safetensors or .mlmodel file; `ketos convert` makes one."
        )
    if path.suffix.lower() == ".onnx":
        try:
            return KrakenNetwork.checked(content)
        except UnusableNetwork as error:
            raise InputError(
                f"{path.name} is damaged, or is not a kraken model that MS Workbench converted."
            ) from error
    if not (_is_safetensors(content) or _is_core_ml(content)):
        raise _refusal("damaged", path)
    return _converted(path, check)


def _read(path: Path) -> bytes:
    try:
        if path.stat().st_size > LARGEST:
            raise InputError(f"{path.name} is larger than the limit of {LARGEST // 10**6} MB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror or error}.") from error


def _is_safetensors(content: bytes) -> bool:
    """Such a file begins with the length of its JSON header, where kraken describes the model."""
    end = 8 + int.from_bytes(content[:8], "little")
    return content[8:9] == b"{" and end <= len(content) and b"kraken_meta" in content[:end]


def _is_core_ml(content: bytes) -> bool:
    """Its first protobuf field is a version, and kraken adds the network's VGSL to its metadata."""
    return content.startswith(b"\x08") and b"vgsl" in content


def _converted(path: Path, check: Callable[[], None]) -> KrakenNetwork:
    python = kraken_python()
    if python is None:
        raise _refusal("install", path, "it is not installed")
    with TemporaryDirectory() as temporary:
        folder = Path(temporary)
        try:
            status = _run([python, resource("scripts/kraken_to_onnx.py"), path, folder], check)
        except OSError as error:
            raise _refusal("install", path, f"{python} cannot be run") from error
        if status:
            note = folder / "refusal.txt"
            said = note.read_text("utf-8") if note.is_file() else "unsupported\nkraken crashed"
            kind, details, *_ = said.split("\n")
            raise _refusal(kind, path, details[:200].rstrip("."))
        probe = list(unpack((folder / "probe.npz").read_bytes()).values())
        content = (folder / "model.onnx").read_bytes()
    if not all(np.isfinite(array).all() for array in probe):
        raise _refusal("damaged", path)
    try:
        network = KrakenNetwork.checked(content)
        for line, expected in zip(probe[::2], probe[1::2], strict=True):
            output = network.run(line)
            if output.shape != expected.shape or not np.allclose(output, expected, 0.02, 1e-9):
                raise UnusableNetwork
    except UnusableNetwork as error:
        raise _refusal("unsupported", path, "as ONNX, it would not read as in kraken") from error
    return network


def _run(command: list[Path], check: Callable[[], None]) -> int:
    quiet = subprocess.DEVNULL
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with subprocess.Popen(
        command, stdin=quiet, stdout=quiet, stderr=quiet, creationflags=no_console
    ) as process:
        try:
            while True:
                check()
                try:
                    return process.wait(0.2)
                except subprocess.TimeoutExpired:
                    continue
        finally:
            process.kill()


def _refusal(kind: str, path: Path, details: str = "") -> InputError:
    return InputError(_REFUSALS[kind].format(name=path.name, details=details))
