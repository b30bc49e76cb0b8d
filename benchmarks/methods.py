"""Each search method's accuracy by the outside scorer, and its time.

    python methods.py SCORE.PY FOLDER METHOD... [--keep PROJECT] [the scorer's own flags]

The scorer would import, index and teach again for every run. This script stands in for
`ms-workbench`, so that runs share one project. Keep one for each value of `--taught`.
"""

import argparse
import os
import resource
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

PROGRAM = sys.executable, "-P", "-m", "ms_workbench"


def seconds(*arguments, quiet=False):
    """Of the processor, with the workers'."""
    before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    output = subprocess.DEVNULL if quiet else None
    subprocess.run([*PROGRAM, *map(str, arguments)], check=True, stdout=output)
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before


def stand_in(project, command, _, *rest):
    project = Path(project)
    if command == "import" and not project.exists():
        # The scorer deletes its copies of the pages when it ends.
        scans = project.with_name(f"{project.name}-scans")
        shutil.copytree(rest[0], scans)
        seconds("import", project, scans)
    elif command == "teach" and not (lesson := project / f"taught-{rest[0]}").exists():
        spent = seconds("teach", project, *rest)
        peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 2**20
        lesson.write_text(f"taught in {spent:.0f} CPU-s, {peak:.2f} GB")
    elif command == "spot":
        seconds("index", project, "--method", rest[rest.index("--method") + 1], quiet=True)
        count = len(Path(rest[rest.index("--queries") + 1]).read_text().splitlines())
        each = seconds("spot", project, *rest) / count
        (project / "time").write_text(f"{each:.2f} CPU-s a query")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scorer")
    parser.add_argument("folder")
    parser.add_argument("methods", nargs="+")
    parser.add_argument("--keep", type=Path, help="the project, to use again in a later run")
    arguments, others = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        project = arguments.keep or Path(scratch, "project")
        command = shlex.join([sys.executable, "-P", __file__, "--stand-in", str(project)])
        for method in arguments.methods:
            flags = "--method", method, *others
            printed = subprocess.check_output(
                [sys.executable, arguments.scorer, "spotting", arguments.folder, *flags],
                env=os.environ | {"MS_WORKBENCH": command},
                text=True,
            )
            notes = project / "time", *project.glob(f"taught-{method}")
            figures = printed.splitlines()[-1], *(note.read_text() for note in notes)
            print(f"{method:14}", *figures, sep="  ", flush=True)


if __name__ == "__main__":
    stand_in(*sys.argv[2:]) if sys.argv[1:2] == ["--stand-in"] else main()
