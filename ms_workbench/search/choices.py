"""What a query's `method` may name: a descriptor, a reranker, or several joined by +."""

from ms_workbench.errors import InputError
from ms_workbench.search.descriptors.base import Descriptor
from ms_workbench.search.descriptors.registry import METHODS
from ms_workbench.search.rerankers.base import CoarseFilter, Reranker
from ms_workbench.search.rerankers.registry import FILTERS, RERANKERS

SHORTLISTER = "hog"
"""The descriptor whose best words a reranker re-ranks. It owes nothing to any trained network."""
SHORTLIST = 100

EVERY_METHOD: dict[str, Descriptor | Reranker] = {**METHODS, **RERANKERS}


def parts_of(method: str) -> list[str]:
    parts = list(dict.fromkeys(part.strip() for part in method.split("+")))
    for part in parts:
        if part not in EVERY_METHOD:
            raise InputError(
                f"There is no method named {part!r}. Choose from: {', '.join(EVERY_METHOD)}."
            )
    return parts


def descriptor_behind(part: str) -> str:
    return SHORTLISTER if part in RERANKERS else part


def descriptors_behind(method: str) -> list[str]:
    """Those whose indexes a method needs."""
    return list(dict.fromkeys(map(descriptor_behind, parts_of(method))))


def title_of(method: str) -> str:
    return " + ".join(EVERY_METHOD[part].title for part in parts_of(method))


def filter_named(name: str, method: str) -> CoarseFilter:
    if name not in FILTERS:
        raise InputError(f"There is no coarse filter {name!r}. Choose from: {', '.join(FILTERS)}.")
    if method not in RERANKERS:
        raise InputError(f"Regions are ranked by one matcher. Choose from: {', '.join(RERANKERS)}.")
    return FILTERS[name]
