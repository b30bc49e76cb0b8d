"""Gives a project a kraken model as its recogniser, or takes it away."""

from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.formats.containers.zenodo import download_model, is_doi
from ms_workbench.jobs.job import Job
from ms_workbench.recognition.kraken.conversion import LARGEST, load_network
from ms_workbench.recognition.kraken.network import KrakenNetwork, UnusableNetwork
from ms_workbench.storage.models import ModelCard, TaughtModel
from ms_workbench.storage.project import Project

_NAME = "kraken"
_loaded: dict[ModelCard, KrakenNetwork] = {}
"""The last one used, by its card, whose date is exact. Every page that is read asks for it."""


def kraken_source(project: Project) -> str:
    """The file's name, and any DOI, of the model in use. Empty if there is none."""
    card = project.models.card(_NAME)
    return card.source if card else ""


def recognizer_in_use(project: Project) -> str:
    source = kraken_source(project)
    reader = f"the kraken model {source}" if source else "the built-in recogniser"
    return f"This project is read by {reader}."


def kraken_network(project: Project) -> KrakenNetwork | None:
    card = project.models.card(_NAME)
    if card and (known := _loaded.get(card)):
        return known
    model = project.models.get(_NAME)
    if model is None or model.card is None:
        return None
    try:
        network = KrakenNetwork.checked(model.content)
    except UnusableNetwork as error:
        raise InputError(
            f"This project's kraken model, {kraken_source(project)}, cannot be run. Choose it "
            "again, or go back to the built-in recogniser."
        ) from error
    _loaded.clear()
    _loaded[model.card] = network
    return network


def require_built_in(project: Project, work: str) -> None:
    """`work` is what needs our own network, as "Teaching search"."""
    if source := kraken_source(project):
        raise InputError(
            f"{work} changes the built-in recogniser, but this project is read by the kraken "
            f"model {source}. Train that model in kraken, or go back to the built-in recogniser."
        )


def use_kraken_model(project: Project, job: Job, source: str) -> None:
    """`source` is a file or a DOI. If anything fails, the project keeps the recogniser it had."""

    def downloading(done: int, total: int) -> None:
        job.progress("Downloading megabyte", done >> 20, (total >> 20) + 1)

    source = source.strip().strip('"')  # Windows quotes a path that is copied
    with TemporaryDirectory() as folder:
        if is_doi(source):
            path = download_model(source, Path(folder), LARGEST, downloading)
            name = f"{path.name} ({source})"
        else:
            path = Path(source).expanduser()
            name = path.name
        network = load_network(path, lambda: job.progress("Converting model", 0, 1))
    card = ModelCard(datetime.now().isoformat(), 0, 0, 0, name)
    with project.store.transaction(write=True):
        # No earlier model is kept: each is tens of megabytes, and its file is at hand.
        drop_kraken_model(project)
        project.models.keep(_NAME, TaughtModel(network.content, card=card))


def drop_kraken_model(project: Project) -> None:
    project.models.revert(_NAME)


def export_kraken_model(project: Project, path: Path) -> None:
    """As ONNX, which a computer without kraken can use."""
    network = kraken_network(project)
    if network is None:
        raise InputError("This project has no kraken model to export.")
    with replacing(path) as partial:
        partial.write_bytes(network.content)
