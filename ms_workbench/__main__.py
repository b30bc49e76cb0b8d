"""The `ms-workbench` program: a command if one is named, and otherwise the window."""

import multiprocessing
import sys


def main() -> int:
    multiprocessing.freeze_support()
    # Imported late, because worker processes load this module and need neither face.
    from ms_workbench.cli.main import names_a_command, run

    arguments = sys.argv[1:]
    if names_a_command(arguments):
        return run(arguments)
    from ms_workbench.gui.app.start import start

    return start(arguments[0] if arguments else None)


if __name__ == "__main__":
    sys.exit(main())
