"""IIIF Presentation 2 and 3 manifests: each canvas's label, and the address of its full image."""

import json
from typing import Any, NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.formats.markup import decoded


class IiifCanvas(NamedTuple):
    label: str
    addresses: list[str]
    """To be tried in turn. Empty if the canvas has no image."""


def read_manifest(content: bytes, name: str) -> list[IiifCanvas]:
    try:
        manifest = json.loads(decoded(content, name))
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name} is not a IIIF manifest, or is broken at line {error.lineno}: {error.msg}."
        ) from error
    except (RecursionError, ValueError) as error:
        raise InputError(f"{name} is nested too deep or holds too long a number.") from error
    if _text(manifest, "type").endswith("Collection"):
        raise InputError(f"{name} is a IIIF collection. Give one of the manifests that it lists.")
    canvases = _parts(_first(manifest, "sequences"), "canvases") or _parts(manifest, "items")
    if not canvases:
        raise InputError(f"{name} is not a IIIF manifest: it lists no canvases.")
    if len(canvases) > limits.PAGES_IN_FILE:
        raise InputError(f"{name} has more than the limit of {limits.PAGES_IN_FILE:,} pages.")
    return [IiifCanvas(_label(_parts(canvas, "label")), _addresses(canvas)) for canvas in canvases]


def _parts(node: Any, key: str) -> list[Any]:
    """JSON-LD writes a list of one with or without brackets, and some keys with or without @."""
    value = node.get(key, node.get(f"@{key}")) if isinstance(node, dict) else None
    return [] if value is None else value if isinstance(value, list) else [value]


def _first(node: Any, key: str) -> Any:
    return next(iter(_parts(node, key)), None)


def _text(node: Any, key: str) -> str:
    value = _first(node, key)
    return value if isinstance(value, str) else ""


def _label(labels: list[Any]) -> str:
    label = labels[0] if labels else ""
    if isinstance(label, dict):
        label = _text(label, "value") or _text(label, next(iter(label), ""))
    return str(label) if isinstance(label, str | int) else ""


def _addresses(canvas: Any) -> list[str]:
    annotation = _first(canvas, "images") or _first(_first(canvas, "items"), "items")
    image = _first(annotation, "resource") or _first(annotation, "body")
    if _text(image, "type").endswith("Choice"):
        image = _first(image, "default") or _first(image, "items")
    image = _first(image, "source") or _first(image, "full") or image
    addresses = []
    for service in _parts(image, "service"):
        kind = " ".join(_text(service, key) for key in ("type", "context", "profile"))
        if "image" in kind.lower() and (base := _text(service, "id")):
            size = "max" if "ImageService3" in kind or "image/3" in kind else "full"
            quality = (
                "native"
                if "ImageService1" in kind or "/1.1/" in kind or "image/1" in kind
                else "default"
            )
            addresses.append(
                f"{base.removesuffix('/info.json').rstrip('/')}/full/{size}/0/{quality}.jpg"
            )
    addresses.append(image if isinstance(image, str) else _text(image, "id"))
    return list(dict.fromkeys(filter(None, addresses)))
