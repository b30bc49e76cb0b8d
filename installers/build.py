"""Builds the bundle and this system's installer into `dist/`: python installers/build.py

Run it in an environment that has `pip install ".[bundle]"`.
"""

import platform
import runpy
import shutil
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from licences import gather_licences
from PySide6.QtGui import QImage

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
BUILD, DIST = ROOT / "build", ROOT / "dist"
BUNDLE, VERSION = DIST / "ms-workbench", version("ms-workbench")


def run(*command: object) -> None:
    subprocess.run([str(part) for part in command], check=True, cwd=ROOT)


def bundle() -> None:
    BUILD.mkdir(exist_ok=True)
    QImage(str(ROOT / "resources" / "icon.svg")).save(str(BUILD / "icon.png"))
    run(
        sys.executable, "-m", "PyInstaller", "--noconfirm", "--log-level=WARN", HERE / "bundle.spec"
    )
    binaries = (BUILD / "binaries.txt").read_text().splitlines()
    gather_licences(ROOT, list(map(Path, binaries)), BUNDLE / "licences")


def debian() -> None:
    tree = BUILD / "deb"
    shutil.rmtree(tree, ignore_errors=True)
    shutil.copytree(BUNDLE, tree / "opt/ms-workbench", symlinks=True)
    for source, place in (
        (HERE / "ms-workbench.desktop", "applications/ms-workbench.desktop"),
        (ROOT / "resources/icon.svg", "icons/hicolor/scalable/apps/ms-workbench.svg"),
        (ROOT / "LICENSE", "doc/ms-workbench/copyright"),
    ):
        (target := tree / "usr/share" / place).parent.mkdir(parents=True)
        shutil.copyfile(source, target)
    (tree / "usr/bin").mkdir()
    (tree / "usr/bin/ms-workbench").symlink_to("/opt/ms-workbench/ms-workbench")
    libraries = runpy.run_path(str(ROOT / "ms_workbench/gui/system_libraries.py"))["PACKAGES"]
    machine = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    fields = {
        "Package": "ms-workbench",
        "Version": VERSION,
        "Architecture": machine,
        "Maintainer": "The MS Workbench developers",
        "Installed-Size": sum(path.lstat().st_size for path in tree.rglob("*")) // 1024,
        "Depends": ", ".join([f"libc6 (>= {platform.libc_ver()[1]})", *libraries]),
        "Section": "science",
        "Priority": "optional",
        "Description": "layout, word search and ground truth for manuscript scans",
    }
    (tree / "DEBIAN").mkdir()
    (tree / "DEBIAN/control").write_text("".join(f"{k}: {v}\n" for k, v in fields.items()))
    package = DIST / f"ms-workbench_{VERSION}_{machine}.deb"
    run("dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", tree, package)


def windows() -> None:
    """Untested. It needs Inno Setup 6."""
    run("iscc", f"/DVersion={VERSION}", HERE / "windows.iss")


def macos() -> None:
    """Untested, and unsigned."""
    image = BUILD / "dmg"
    shutil.rmtree(image, ignore_errors=True)
    shutil.copytree(DIST / "MS Workbench.app", image / "MS Workbench.app", symlinks=True)
    shutil.copytree(BUNDLE / "licences", image / "Licences")
    (image / "Applications").symlink_to("/Applications")
    target = DIST / f"ms-workbench-{VERSION}.dmg"
    run("hdiutil", "create", "-volname", "MS Workbench", "-srcfolder", image, "-ov", target)


if __name__ == "__main__":
    bundle()
    {"linux": debian, "win32": windows, "darwin": macos}[sys.platform]()
