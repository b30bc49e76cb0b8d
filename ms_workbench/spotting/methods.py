"""Every describer, by the name that `--method` takes."""

from ms_workbench.errors import InputError
from ms_workbench.spotting.describer import Describer
from ms_workbench.spotting.joined import Joined
from ms_workbench.spotting.letters import Letters
from ms_workbench.spotting.published.hog import Hog
from ms_workbench.spotting.published.lbp import Lbp
from ms_workbench.spotting.published.quadtree import Quadtree
from ms_workbench.spotting.taught.attributes import Attributes
from ms_workbench.spotting.taught.fmad import Fmad
from ms_workbench.spotting.taught.ihod import TeachableIhod
from ms_workbench.spotting.vlad import Vlad

METHODS: dict[str, Describer] = {
    "joined": Joined(),
    "letters": Letters(),
    "vlad": Vlad(),
    "lbp": Lbp(),
    "hog": Hog(),
    "quadtree": Quadtree(),
    "ihod": TeachableIhod(),
    "attributes": Attributes(),
    "fmad": Fmad(),
}
DEFAULT = "joined"


def describer_named(name: str) -> Describer:
    if name not in METHODS:
        raise InputError(f"There is no method named {name!r}. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
