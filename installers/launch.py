"""Sets MS Workbench up in `.venv` beside the code, and runs it.

python installers/launch.py [ARGUMENTS]    passes the arguments to ms-workbench
python installers/launch.py --test [...]   runs the tests; further arguments go to pytest
"""

import hashlib
import os
import runpy
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
CONSTRAINTS = ROOT / "installers" / "constraints.txt"


def set_up(*command: object) -> bool:
    """Its output goes to standard error, which leaves standard output to the results."""
    return subprocess.call([str(part) for part in command], stdout=sys.stderr, cwd=ROOT) == 0


def install_libraries() -> None:
    libraries = runpy.run_path(str(ROOT / "ms_workbench" / "gui" / "system_libraries.py"))
    missing = libraries["missing_packages"](x11=True)
    if missing and shutil.which("apt-get"):
        # `sudo -n` works only where no password is needed, so nothing waits for one.
        apt = ["apt-get"] if os.geteuid() == 0 else ["sudo", "-n", "apt-get"]
        if shutil.which(apt[0]) and set_up(*apt, "update", "-qq"):
            set_up(*apt, "install", "-y", "-qq", *missing)
        missing = libraries["missing_packages"](x11=True)
    if missing:
        print(libraries["advice"](missing), file=sys.stderr)


def install_program(extra: str) -> None:
    """Does nothing while the requirements and the folder are as they were last time."""
    wanted = (ROOT / "pyproject.toml").read_bytes() + CONSTRAINTS.read_bytes() + bytes(ROOT)
    digest, stamp = hashlib.sha256(wanted).hexdigest(), ENVIRONMENT / f"installed{extra}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
        return
    print("Setting up MS Workbench. This takes a few minutes, once.", file=sys.stderr)
    install_libraries()
    if not set_up(sys.executable, "-m", "venv", ENVIRONMENT):
        sys.exit("No environment could be made. On Debian: sudo apt-get install python3-venv")
    pip = (
        PYTHON,
        "-m",
        "pip",
        "install",
        "--quiet",
        "--disable-pip-version-check",
        "--editable",
        f".{extra}",
    )
    # The tested versions have no wheels for older or Intel Macs. There pip must take the newest
    # that have, and not try to compile any.
    tested = "--constraint", CONSTRAINTS, "--only-binary", ":all:"
    if not set_up(*pip, *tested) and not set_up(*pip, "--prefer-binary"):
        sys.exit("The installation failed: see above. It needs an internet connection, once.")
    stamp.write_text(digest)


def run_tests(arguments: list[str]) -> int:
    """In a process a core. Each gets one thread for arithmetic, or they would wait for another."""
    parallel = "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"
    environment = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", **os.environ}
    command = [str(PYTHON), "-m", "pytest", *parallel, *arguments]
    return subprocess.call(command, cwd=ROOT, env=environment)


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("MS Workbench needs Python 3.11 or later.")
    if arguments[:1] == ["--test"]:
        install_program("[dev,train,cluster]")
        return run_tests(arguments[1:])
    install_program("")
    return subprocess.call([PYTHON, "-P", "-m", "ms_workbench", *arguments])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
