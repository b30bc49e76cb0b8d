"""Every descriptor, by the name that `--method` takes."""

from ms_workbench.errors import InputError
from ms_workbench.search.descriptors.base import Descriptor
from ms_workbench.search.descriptors.joined import JoinedDescriptor
from ms_workbench.search.descriptors.letters import LetterDescriptor
from ms_workbench.search.descriptors.published.hog import Hog
from ms_workbench.search.descriptors.published.lbp import Lbp
from ms_workbench.search.descriptors.published.quadtree import Quadtree
from ms_workbench.search.descriptors.taught.attributes import Attributes
from ms_workbench.search.descriptors.taught.fmad import Fmad
from ms_workbench.search.descriptors.taught.ihod import TeachableIhod
from ms_workbench.search.descriptors.vlad import Vlad

METHODS: dict[str, Descriptor] = {
    "joined": JoinedDescriptor(),
    "letters": LetterDescriptor(),
    "vlad": Vlad(),
    "lbp": Lbp(),
    "hog": Hog(),
    "quadtree": Quadtree(),
    "ihod": TeachableIhod(),
    "attributes": Attributes(),
    "fmad": Fmad(),
}
DEFAULT = "joined"
PREVIEW = "letters"
"""Stands in for the default until that is fitted: it costs little more than reading the lines."""


def descriptor_named(name: str) -> Descriptor:
    if name not in METHODS:
        raise InputError(f"There is no method named {name!r}. Choose from: {', '.join(METHODS)}.")
    return METHODS[name]
