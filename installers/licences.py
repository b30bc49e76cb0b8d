"""Gathers the licences of everything in the bundle."""

import re
import shutil
import subprocess
import sysconfig
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import Distribution, PackageNotFoundError, distribution
from pathlib import Path

_LICENCE = re.compile("licen[cs]e|copying|notice", re.IGNORECASE)
_LEAD = """MS Workbench is under the MIT License. It is bundled with these packages, whose licence
texts lie in the folders beside this file. Qt and PySide6 are used under the LGPL 3: they are
separate libraries in the bundle, which you may replace, and their source is published by the Qt
Project. python-bidi is used under the LGPL 3 as well; its source is on PyPI.
The icon fonts come with QtAwesome, under the licences that its README names.
libheif and libde265, which read HEIC, are separate libraries under the LGPL 3 too. Their source is
published by struktur AG.

"""


def gather_licences(root: Path, binaries: list[Path], out: Path) -> None:
    shutil.rmtree(out, ignore_errors=True)
    out.mkdir(parents=True)
    own = [root / "LICENSE", root / "resources/models/CREDITS.md"]
    _copy([*own, *root.glob("resources/fonts/*LICENSE*")], out / "ms-workbench")
    _copy(list(Path(sysconfig.get_path("stdlib")).glob("LICENSE*")), out / "python")
    _copy(list(Path("/usr/share/common-licenses").glob("*")), out / "common")
    lines = []
    for package in _required("ms-workbench", set()):
        files = (file for file in package.files or () if _LICENCE.search(str(file)))
        _copy([Path(str(f.locate())) for f in files if ".py" not in f.suffix], out / package.name)
        about = package.metadata.json
        terms = str(about.get("license_expression") or about.get("license") or "see its folder")
        lines.append(f"{package.name} {package.version}: {terms.strip().splitlines()[0]}")
        (out / package.name / "README").write_text(str(about.get("description", "")), "utf-8")
    for name in _debian_packages(binaries):
        _copy([Path("/usr/share/doc", name, "copyright")], out / name)
        lines.append(f"{name}: see its folder")
    (out / "README.txt").write_text(_LEAD + "\n".join(sorted(lines)) + "\n", "utf-8")


def _required(name: str, seen: set[str]) -> Iterator[Distribution]:
    for requirement in distribution(name).requires or ():
        with suppress(PackageNotFoundError):  # it is for another system
            package = distribution(re.split(r"[^\w.-]", requirement)[0])
            if "extra ==" not in requirement and package.name not in seen:
                seen.add(package.name)
                yield package
                yield from _required(package.name, seen)


def _debian_packages(binaries: list[Path]) -> set[str]:
    names = [path.name for path in binaries if path.parts[1] in ("lib", "usr")]
    if not (names and shutil.which("dpkg")):
        return set()
    command = ["dpkg", "--search", *(f"*/{name}" for name in names)]
    found = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    return {line.partition(":")[0] for line in found.splitlines()}


def _copy(files: list[Path], folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for number, file in enumerate(filter(Path.is_file, files)):
        is_taken = (folder / file.name).exists()
        shutil.copyfile(file, folder / (f"{number}-{file.name}" if is_taken else file.name))
