"""The taught model of each search method: its name in the registry, and what it needs."""

from contextlib import suppress

from ms_workbench.imaging.packing import DAMAGE
from ms_workbench.search.descriptors.registry import DEFAULT, descriptor_named
from ms_workbench.search.index.contents import IndexModel, load_model
from ms_workbench.storage.models import Needs, shipped
from ms_workbench.storage.project import Project

_NETWORKS = {"joined": "encoder.onnx", "letters": "encoder.onnx", "fmad": "fmad.onnx"}


def _descriptor(method: str) -> str:
    return f"{method}-{descriptor_named(method).version}"


def needs_of(method: str, content: bytes) -> Needs:
    needs = {"descriptor": _descriptor(method)}
    # A model that was taught to read has all of the encoder's weights in it.
    if method in _NETWORKS and load_model(content).reader is None:
        needs |= shipped(_NETWORKS[method])
    return needs


def can_run(method: str, needs: Needs) -> bool:
    return needs.get("descriptor") == _descriptor(method)


def taught_model(project: Project, method: str) -> IndexModel | None:
    name = "search" if method == DEFAULT else method
    if model := project.models.get(name, lambda needs: can_run(method, needs)):
        with suppress(*DAMAGE):
            return load_model(model.content)
    return None
