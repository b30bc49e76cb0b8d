# The PyInstaller recipe for every system. Run it through build.py, which prepares build/.
import platform
import sys
from importlib.metadata import version
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

root = Path(SPECPATH).parent
package = root / "ms_workbench"
icon = None if sys.platform == "linux" else str(root / "build" / "icon.png")
# Commands and these libraries are loaded by name, when first used.
own = [".".join(p.relative_to(root).with_suffix("").parts) for p in package.rglob("[!_]*.py")]
lazy = [f"scipy.{name}" for name in ("cluster", "linalg", "ndimage", "optimize", "spatial", "special")]
lazy += ["scipy.sparse.csgraph", *collect_submodules("skimage.filters"), "skimage.morphology"]
lazy += collect_submodules("imagecodecs")

analysis = Analysis(
    [str(package / "__main__.py")],
    pathex=[str(root)],
    hiddenimports=own + lazy,
    datas=[
        (str(root / "resources"), "ms_workbench/resources"),
        (str(root / "docs"), "ms_workbench/docs"),
        (str(package / "formats/page/schema"), "ms_workbench/formats/page/schema"),
        *copy_metadata("ms-workbench"),
    ],
    excludes=["torch", "onnx", "dask", "distributed", "sympy", "tkinter", "pytest", "hypothesis", "mypy"],
)
archive = PYZ(analysis.pure)


def program(name, console):
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon)


programs = [program("ms-workbench", console=True)]
if sys.platform != "linux":  # there, a program with a console opens a terminal when double-clicked
    programs.append(program("MS Workbench", console=False))
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="ms-workbench")
(root / "build" / "binaries.txt").write_text("\n".join(source for _, source, _ in analysis.binaries))
if sys.platform == "darwin":
    BUNDLE(
        folder,
        name="MS Workbench.app",
        icon=icon,
        version=version("ms-workbench"),
        info_plist={
            "CFBundleExecutable": "MS Workbench",
            "LSBackgroundOnly": False,
            # pip took the newest wheels that this system can run.
            "LSMinimumSystemVersion": f"{platform.mac_ver()[0].partition('.')[0]}.0",
            "NSHighResolutionCapable": True,
        },
    )
