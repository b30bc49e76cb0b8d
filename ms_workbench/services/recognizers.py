"""Which recogniser a project reads with, and the cache of what it has read."""

import shutil
from contextlib import suppress
from functools import partial

from ms_workbench.imaging.packing import DAMAGE
from ms_workbench.recognition.kraken.recognizer import KrakenRecognizer
from ms_workbench.recognition.network_recognizer import NetworkRecognizer, shipped_recognizer
from ms_workbench.recognition.page_reader import PageReader
from ms_workbench.recognition.recognizer import LineRecognizer
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.services.kraken_model import kraken_network
from ms_workbench.services.taught_search import stored_model
from ms_workbench.storage.project import Project

_ADAPTED, _LINES = "adapted", "lines-"


def project_recognizer(project: Project) -> LineRecognizer:
    if network := kraken_network(project):
        return KrakenRecognizer.of(network, shipped_recognizer())
    return own_recognizer(project)


def own_recognizer(project: Project) -> NetworkRecognizer:
    """The one that was taught; or else the adapted one; or else the shipped one."""
    taught = stored_model(project, DEFAULT)
    if taught and isinstance(taught.recognizer, NetworkRecognizer):
        return taught.recognizer
    return untaught_recognizer(project)


def untaught_recognizer(project: Project) -> NetworkRecognizer:
    shipped = shipped_recognizer()
    arrays = project.page_cache(_ADAPTED).get(_ADAPTED, shipped.fingerprint)
    with suppress(*DAMAGE):
        return NetworkRecognizer.among(arrays or {}) or shipped
    return shipped


def keep_adapted(project: Project, recognizer: NetworkRecognizer | None) -> None:
    """It lies in the cache, since it holds nobody's work. None forgets it."""
    cache = project.page_cache(_ADAPTED)
    if recognizer:
        cache.put(_ADAPTED, recognizer.arrays, shipped_recognizer().fingerprint)
    else:
        cache.drop(_ADAPTED)


def page_reader(
    project: Project, name: str, recognizer: LineRecognizer | None = None
) -> PageReader:
    """By default with the project's recogniser."""
    recognizer = recognizer or project_recognizer(project)
    scan, cache = project.scan(name), project.page_cache(_LINES + recognizer.fingerprint)
    load, save = partial(cache.get, scan.key), partial(cache.put, scan.key)
    return PageReader(recognizer, scan.writing, load, save)


def drop_other_outputs(project: Project, recognizer: LineRecognizer) -> None:
    """Frees the disk of what the project's earlier recognisers read."""
    own = project.page_cache(_LINES + recognizer.fingerprint).folder
    for folder in set(own.parent.glob(f"{_LINES}*")) - {own}:
        shutil.rmtree(folder, ignore_errors=True)
