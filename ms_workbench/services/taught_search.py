"""How the taught model of a search method is stored, and what it needs to run."""

import zlib
from contextlib import suppress
from functools import lru_cache

from ms_workbench.imaging.packing import DAMAGE
from ms_workbench.recognition.network_recognizer import shipped_recognizer
from ms_workbench.search.descriptors.registry import DEFAULT, descriptor_named
from ms_workbench.search.index.contents import IndexModel, dump_model, load_model
from ms_workbench.storage.models import Needs, shipped
from ms_workbench.storage.project import Project

READING_METHODS = {"joined", "letters"}
"""Their vectors come from a recogniser, which their models therefore hold whole."""
TAUGHT_ON = "taught_on"
"""The array of the fingerprints of the pages that a model's recogniser has learned from."""


def needs_of(method: str) -> Needs:
    return {"descriptor": _descriptor(method)} | (shipped("fmad.onnx") if method == "fmad" else {})


def can_run(method: str, needs: Needs) -> bool:
    return needs.get("descriptor") == _descriptor(method)


def _descriptor(method: str) -> str:
    return f"{method}-{descriptor_named(method).version}"


def content_of(model: IndexModel, method: str) -> bytes:
    return dump_model(model, with_recognizer=method in READING_METHODS)


@lru_cache(2)
def model_in(content: bytes) -> IndexModel:
    """A model that holds no recogniser needs none, or rests on the first release's encoder."""
    return load_model(content, shipped_recognizer("encoder"))


def stored_model(project: Project, method: str) -> IndexModel | None:
    name = "search" if method == DEFAULT else method
    if model := project.models.get(name, lambda needs: can_run(method, needs)):
        with suppress(*DAMAGE):
            return model_in(model.content)
    return None


def taught_on(model: IndexModel | None) -> list[int]:
    return model.arrays[TAUGHT_ON].tolist() if model and TAUGHT_ON in model.arrays else []


def page_fingerprint(project: Project, name: str) -> int:
    """Tells a page from its namesake in the project that a model was imported from."""
    entry = project.entry(name)
    return zlib.crc32(ascii((name, entry.width, entry.height)).encode())
