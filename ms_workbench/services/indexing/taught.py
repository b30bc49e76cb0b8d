"""The taught model of each search method: its name in the registry, and what it needs."""

from ms_workbench.recognition.recognizer import LineRecognizer
from ms_workbench.search.descriptors.registry import DEFAULT
from ms_workbench.search.index.contents import IndexModel
from ms_workbench.services.recognizers import project_recognizer
from ms_workbench.services.taught_search import READING_METHODS, stored_model
from ms_workbench.storage.project import Project


def taught_model(project: Project, method: str) -> IndexModel | None:
    """As the index uses it. None if there is none, or another recogniser has been chosen since."""
    model = stored_model(project, method)
    if model is None or method in READING_METHODS - {DEFAULT}:
        return model
    recognizer = project_recognizer(project)
    if method == DEFAULT:
        return model if model.recognizer.fingerprint == recognizer.fingerprint else None
    # The descriptor looks only at pixels, but the frames kept beside its vectors must be new.
    return model._replace(recognizer=recognizer, fitting=model.fitting + recognizer.fingerprint)


def index_recognizer(project: Project, method: str) -> LineRecognizer:
    taught = taught_model(project, method)
    return taught.recognizer if taught else project_recognizer(project)
