"""--mine and --theirs, as `import` and `merge` both take them."""

from argparse import Namespace
from collections.abc import Callable

from ms_workbench.errors import InputError
from ms_workbench.model.merging.pages import MergedPage


def chosen_sides(arguments: Namespace, name_of: Callable[[str], str]) -> tuple[set[str], set[str]]:
    """The pages named by --mine and by --theirs, spelt as `name_of` gives them."""
    mine, theirs = (set(map(name_of, names)) for names in (arguments.mine, arguments.theirs))
    if mine & theirs:
        raise InputError(f"Page {min(mine & theirs)} is named by both --mine and --theirs.")
    return mine, theirs


def awaited_choice(merged: MergedPage) -> str:
    heading = f"Page {merged.page.name} awaits a choice by --mine or --theirs:"
    rows = (f"  {c.what}: mine {c.mine!r}; theirs {c.theirs!r}" for c in merged.conflicts)
    return "\n".join([heading, *rows])
