"""Where the files shipped in `resources/` and `docs/` lie."""

from pathlib import Path

_PACKAGE = Path(__file__).parent


def resource(name: str) -> Path:
    return _shipped("resources") / name


def manual() -> Path:
    return _shipped("docs")


def _shipped(folder: str) -> Path:
    """A wheel holds it inside the package; a checkout holds it beside the package."""
    inside = _PACKAGE / folder
    return inside if inside.is_dir() else _PACKAGE.parent / folder
