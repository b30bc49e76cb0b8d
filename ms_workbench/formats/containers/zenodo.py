"""Downloads a model from Zenodo, which holds kraken's repository, by its DOI."""

import hashlib
import json
import os
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats.containers.web import Client

API_VARIABLE = "MODEL_REPO_URL"
"""kraken reads the same variable, to use a mirror."""
_API = "https://zenodo.org/api/"
_PREFIX = r"(?:doi:\s*|(?:https?://)?(?:dx\.)?doi\.org/)?"
_DOI = re.compile(_PREFIX + r"10\.\d{4,9}/zenodo\.(\d+)(?:/(.+)|/)?", re.IGNORECASE)
_RECORD_PAGE = re.compile(r"https?://zenodo\.org/records?/(\d+)(?:/files/([^?]+))?/?(?:\?.*)?")
_SUFFIXES = (".safetensors", ".mlmodel")  # the better first


class ModelFile(NamedTuple):
    """A file of a record."""

    name: str
    address: str
    size: int
    md5: str


def is_doi(name: str) -> bool:
    """Any DOI or web address, so that one from another repository is refused as such."""
    return bool(re.match(rf"{_PREFIX}10\.\d{{4,9}}/|https?://", name, re.IGNORECASE))


def download_model(
    doi: str, folder: Path, largest: int, progress: Callable[[int, int], None]
) -> Path:
    """`progress` gets the bytes so far and in all, and may raise to stop the download."""
    done, total = lambda: 0, 0

    def pause(seconds: float) -> None:
        end = time.monotonic() + seconds
        progress(done(), total)
        while (left := end - time.monotonic()) > 0:
            time.sleep(min(left, 0.2))
            progress(done(), total)

    client = Client(pause)
    file = _model_file(client, doi)
    if file.size > largest:
        raise InputError(f"{file.name} is larger than the limit of {largest // 10**6} MB.")
    path = folder / re.sub(r"[^\w.+ -]", "_", file.name)
    with path.open("wb") as into:
        done, total = into.tell, file.size
        client.download(file.address, into, largest)
    if hashlib.md5(path.read_bytes(), usedforsecurity=False).hexdigest() != file.md5:
        raise InputError(f"{file.name} arrived damaged: its checksum is wrong. Try again.")
    return path


def _model_file(client: Client, doi: str) -> ModelFile:
    match = _DOI.fullmatch(doi) or _RECORD_PAGE.fullmatch(doi)
    if not match:
        raise InputError(
            f"{doi} is not in kraken's repository, whose DOIs look like 10.5281/zenodo.1234567. "
            "Download the model yourself, and choose its file."
        )
    number, wanted = match.groups()
    # The DOI that stands for all versions of a model redirects to the newest.
    address = f"{os.environ.get(API_VARIABLE, _API).rstrip('/')}/records/{number}"
    try:
        files = [
            ModelFile(f["key"], str(f["links"]["self"]), int(f["size"]), f["checksum"][-32:])
            for f in json.loads(client.document(address).content)["files"]
        ]
        models = [file for end in _SUFFIXES for file in files if file.name.lower().endswith(end)]
    except InputError as error:
        raise InputError(f"The model {doi} could not be looked up. {error}") from error
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"The repository's answer for {doi} is not a list of files.") from error
    if not models:
        raise InputError(f"{doi} holds no kraken model (.safetensors or .mlmodel).")
    chosen = [file for file in models if wanted in (None, file.name)]
    if len({Path(file.name).stem for file in chosen}) != 1:
        names = ", ".join(file.name for file in models)
        raise InputError(f"{doi}: choose one of {names}, by adding / and its name to the DOI.")
    return chosen[0]
