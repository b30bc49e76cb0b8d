"""Taught models: the one in use, the one before it, what each needs, and their files."""

import json
import zlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ms_workbench.bundled import resource
from ms_workbench.errors import InputError
from ms_workbench.files import replacing
from ms_workbench.imaging.packing import DAMAGE, pack, unpack
from ms_workbench.storage.migrations.format_2 import model_identity
from ms_workbench.storage.store import Store

_FILE_FORMAT, _FILE_VERSION = "MS Workbench taught model", 2
_SHIPPED = "models/"
Needs = Mapping[str, str]
"""What a model was made for, by name. A name such as "models/fmad.onnx" is a shipped file,
with its checksum, and the registry checks it. Any other is for the model's user to interpret."""


class ModelCard(NamedTuple):
    """How a model was taught, and its score on held-out examples without and with it."""

    date: str
    examples: int
    before: float
    after: float
    source: str = ""
    """The name of the file that it was imported from, if it was."""

    @classmethod
    def load(cls, text: str) -> "ModelCard":
        date, examples, before, after, source, *_ = json.loads(text)
        return cls(str(date), int(examples), float(before), float(after), str(source))


@dataclass(frozen=True)
class TaughtModel:
    """An npz or ONNX file, with all that is recorded about it."""

    content: bytes = field(repr=False)
    needs: Needs = field(default_factory=dict)
    card: ModelCard | None = None


def shipped(*names: str) -> dict[str, str]:
    """The needs of a model that works only with these files of `resources/models` as they are."""
    return {_SHIPPED + name: _checksum(_SHIPPED + name) for name in names}


@cache
def _checksum(name: str) -> str:
    path = resource(_SHIPPED) / Path(name).name
    return f"{zlib.crc32(path.read_bytes()):08x}" if path.is_file() else ""


def _unmet(needs: Needs) -> bool:
    return any(_checksum(name) != needs[name] for name in needs if name.startswith(_SHIPPED))


class ModelRegistry:
    """A project's models, each under the name of what was taught. They are no part of undo."""

    def __init__(self, store: Store) -> None:
        self._store = store

    def has(self, name: str, *, earlier: bool = False) -> bool:
        return self._row("1", name, earlier) is not None

    def card(self, name: str) -> ModelCard | None:
        row = self._row("card", name)
        return ModelCard.load(row[0]) if row and row[0] else None

    def get(
        self, name: str, can_run: Callable[[Needs], bool] = lambda needs: True
    ) -> TaughtModel | None:
        """Raises InputError, rather than ignore it, if this installation cannot run it."""
        model = self._stored(name)
        if model and (_unmet(model.needs) or not can_run(model.needs)):
            raise InputError(
                f"The model “{name}” was taught by another version of MS Workbench. Update the "
                f"program, or revert the model: teach PROJECT {name} --revert"
            )
        return model

    def keep(self, name: str, model: TaughtModel) -> None:
        """What was in use becomes the earlier version."""
        card = json.dumps(model.card) if model.card else ""
        with self._store.transaction(write=True) as db:
            db.execute("DELETE FROM models WHERE name = ? AND earlier", (name,))
            db.execute("UPDATE models SET earlier = 1 WHERE name = ?", (name,))
            row = name, card, json.dumps(dict(model.needs)), model.content
            db.execute("INSERT INTO models VALUES (?, 0, ?, ?, ?)", row)

    def revert(self, name: str) -> bool:
        """Go back to the earlier version, or else to none. False if nothing was taught."""
        with self._store.transaction(write=True) as db:
            removed = db.execute("DELETE FROM models WHERE name = ? AND NOT earlier", (name,))
            db.execute("UPDATE models SET earlier = 0 WHERE name = ?", (name,))
        return removed.rowcount > 0

    def export(self, name: str, path: Path) -> bool:
        """False if nothing was taught."""
        model = self._stored(name)
        if model is None:
            return False
        fields = {
            "format": f"{_FILE_FORMAT} {_FILE_VERSION}",
            "name": name,
            "needs": json.dumps(dict(model.needs)),
            "card": json.dumps(model.card or ModelCard("", 0, 0, 0)),
            "model": np.frombuffer(model.content, np.uint8),
        }
        with replacing(path) as temporary:
            temporary.write_bytes(pack(fields))
        return True

    def _stored(self, name: str) -> TaughtModel | None:
        with self._store.transaction():
            row = self._row("content, needs", name)
            return TaughtModel(row[0], json.loads(row[1]), self.card(name)) if row else None

    def _row(self, columns: str, name: str, earlier: bool = False) -> tuple | None:
        with self._store.transaction() as db:
            query = f"SELECT {columns} FROM models WHERE name = ? AND earlier = ?"
            return db.execute(query, (name, earlier)).fetchone()


def read_model_file(path: Path) -> tuple[str, TaughtModel]:
    """The name and the model in a file that this or an earlier version exported."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} could not be read: {error.strerror or error}.") from error
    try:
        fields = unpack(content)
        version = int(fields["format"].removeprefix(_FILE_FORMAT))
        if version > _FILE_VERSION:
            raise another_version(path)
        model = TaughtModel(bytes(fields["model"].data))
        if version == 1:
            name, needs = model_identity(fields["key"])
        else:
            name, needs = str(fields["name"]), dict(json.loads(fields["needs"]))
        if _unmet(needs):
            raise another_version(path)
        card = ModelCard.load(fields["card"])._replace(source=path.name)
    except (*DAMAGE, AttributeError, MemoryError) as error:
        raise not_a_model(path) from error
    return name, replace(model, needs=needs, card=card)


def another_version(path: Path) -> InputError:
    return InputError(f"{path} was taught by another version of MS Workbench.")


def not_a_model(path: Path) -> InputError:
    return InputError(f"{path} is damaged, or is not a model from MS Workbench.")
