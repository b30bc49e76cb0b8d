"""The IIIF Presentation API, versions 2 and 3: collections, manifests and their canvases."""

import math
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.formats.containers.json_ld import first, identifier, parts, size, text
from ms_workbench.formats.containers.web import resolved
from ms_workbench.model.geometry import Box

_IMAGE_REQUEST = re.compile(r"/([^/]+)/[^/]+/(!?[\d.]+)/\w+\.\w+")
_NOT_IMAGES = ("Sound", "Audio", "Video", "Text", "TextualBody", "ContentAsText", "Canvas")
_LAYOUT = re.compile(r"\balto\b|primaresearch|prima\.page|\bpage.?xml", re.IGNORECASE)


class Service(NamedTuple):
    """An Image API endpoint."""

    base: str
    version: int


class Painting(NamedTuple):
    """An image on a canvas."""

    address: str
    """Of the plain image, which may be only a preview."""
    services: tuple[Service, ...] = ()
    size: tuple[int, int] | None = None
    region: str = "full"
    rotation: str = "0"
    """This and the region select from the image, and are spelled as in the Image API."""
    is_selected: bool = False
    """Whether the plain image shows the selection already."""
    target: str = "full"
    """The region of the canvas that it covers."""


class IiifCanvas(NamedTuple):
    """One page of a manifest."""

    id: str
    label: str
    size: tuple[int, int] | None
    paintings: tuple[Painting, ...]
    """From the bottom up. Empty if the canvas has no image."""
    layouts: tuple[str, ...]
    """The addresses of its PAGE or ALTO files."""


class Manifest(NamedTuple):
    """One volume."""

    id: str
    label: str
    canvases: list[IiifCanvas]
    notices: list[str]
    """What it offers that is not taken."""


def is_collection(document: Any) -> bool:
    return text(document, "type").endswith("Collection")


def members(collection: Any, base: str) -> list[str | dict[str, Any]]:
    """The address of each manifest, collection or further page of this one, or its content."""
    found: list[str | dict[str, Any]] = []
    keys = "items", "members", "collections", "manifests", "first", "next"
    for member in parts(collection, *keys):
        is_embedded = parts(member, "sequences", "items", "members", "collections", "manifests")
        found.append(member if is_embedded else resolved(base, identifier(member)))
    return list(filter(None, found))


def read_manifest(manifest: Any, name: str) -> Manifest:
    """`name` is the manifest's file or address."""
    if text(manifest, "protocol").endswith("api/image"):  # the info.json of a single image
        image = {"service": manifest}
        manifest = {"items": {"images": {"resource": image}}, "id": identifier(manifest)}
    sequences = [parts(sequence, "canvases") for sequence in parts(manifest, "sequences")]
    nodes = next(filter(None, sequences), None) or parts(manifest, "items")
    if not nodes:
        raise InputError(f"{name} is not a IIIF manifest: it lists no canvases.")
    if len(nodes) > limits.PAGES_IN_FILE:
        raise InputError(f"{name} has more than the limit of {limits.PAGES_IN_FILE:,} pages.")
    left_out: dict[str, list[int]] = {}
    canvases = []
    for number, node in enumerate(nodes, 1):
        omissions: set[str] = set()
        canvases.append(_canvas(node, name, omissions))
        for omission in sorted(omissions):
            left_out.setdefault(omission, []).append(number)
    notices = [
        f"{name}: {omission}. Canvases with this: {len(numbers)}, such as number {numbers[0]}."
        for omission, numbers in left_out.items()
    ]
    listed = set(map(identifier, nodes))
    if others := {identifier(node) for sequence in sequences for node in sequence} - listed:
        notices.append(f"{name}: canvases outside its first sequence were left out: {len(others)}.")
    return Manifest(identifier(manifest), _label(manifest), canvases, notices)


def _label(node: Any) -> str:
    label = first(node, "label")
    if isinstance(label, dict):
        return text(label, "value") or text(label, next(iter(label), ""))
    return text({"label": str(label)}, "label") if isinstance(label, str | int) else ""


def _canvas(canvas: Any, base: str, omissions: set[str]) -> IiifCanvas:
    annotations = parts(canvas, "images")
    annotations += [item for page in parts(canvas, "items") for item in parts(page, "items")]
    paintings = [p for annotation in annotations for p in _paintings(annotation, base, omissions)]
    # Version 2 manifests often list one photograph under several lights, each over the last.
    covers = ("full", "0,0,{},{}".format(*size(canvas) or (0, 0)))
    whole = [n for n, painting in enumerate(paintings) if painting.target in covers]
    if len(whole) > 1:
        omissions.add("of several images of a whole canvas, only the first was taken")
        paintings = [painting for n, painting in enumerate(paintings) if n not in whole[1:]]
    layouts = [
        resolved(base, identifier(link))
        for link in parts(canvas, "seeAlso", "rendering")
        if _is_layout(link)
    ]
    if not layouts and parts(canvas, "annotations", "otherContent"):
        omissions.add("annotations, which may hold a transcription, are not imported")
    name = resolved(base, identifier(canvas))
    return IiifCanvas(name, _label(canvas), size(canvas), tuple(paintings), tuple(layouts))


def _is_layout(link: Any) -> bool:
    kind, address = text(link, "format"), identifier(link)
    is_xml = "xml" in kind or not kind
    return bool(
        address
        and is_xml
        and _LAYOUT.search(f"{kind} {text(link, 'profile')} {_label(link)} {address}")
    )


def _paintings(annotation: Any, base: str, omissions: set[str]) -> Iterator[Painting]:
    motivations = parts(annotation, "motivation")
    if motivations and not any(str(motivation).endswith("painting") for motivation in motivations):
        omissions.add("annotations, which may hold a transcription, are not imported")
        return
    target, _ = _selection(first(annotation, "target", "on"), omissions)
    for body in parts(annotation, "resource", "body"):
        if text(body, "type").endswith("Choice"):
            options = [o for o in parts(body, "default", "items", "item") if o != "rdf:nil"]
            if len(options) > 1:
                omissions.add("of a choice of images, only the first was taken")
            body = next(iter(options), None)
        image = first(body, "source", "full") or body
        if text(image, "type").rpartition(":")[2] in _NOT_IMAGES:
            omissions.add("what is not an image was left out")
            continue
        address = resolved(base, identifier(image).partition("#")[0])
        services = tuple(_services(image, base)) or tuple(_services(body, base))
        region, rotation = selection = _selection(body, omissions)
        # The plain image's own address may be a request for a part of the service's image.
        requests = (_IMAGE_REQUEST.fullmatch(address.removeprefix(s.base)) for s in services)
        asked = next((found.groups() for found in requests if found), ("full", "0"))
        is_selected = asked != ("full", "0")
        if is_selected and selection == ("full", "0"):
            region, rotation = asked
        stated = None if is_selected else size(image)
        if address or services:
            yield Painting(address, services, stated, region, rotation, is_selected, target)


def _selection(resource: Any, omissions: set[str]) -> tuple[str, str]:
    """The region and the rotation that a resource's selectors or address ask for."""
    fragment, region, rotation = identifier(resource).partition("#")[2], "", ""
    for selector in parts(resource, "selector"):
        selector = first(selector, "default") or selector
        if text(selector, "type").endswith("ImageApiSelector"):
            region, rotation = text(selector, "region"), str(first(selector, "rotation") or "")
        elif "xywh=" in text(selector, "value"):
            fragment = text(selector, "value")
        else:
            omissions.add("a selector that is not a rectangle was ignored")
    if found := re.search(r"xywh=(?:pixel:)?([^&]+)", fragment):
        region = region or found[1].replace("percent:", "pct:")
    return region or "full", rotation or "0"


def _services(image: Any, base: str) -> Iterator[Service]:
    for service in parts(image, "service"):
        kind = " ".join(text(service, key) for key in ("type", "context", "profile"))
        address = resolved(base, identifier(service))
        if address and ("image" in kind.lower() or "level" in kind):
            yield Service(address.removesuffix("/info.json").rstrip("/"), api_version(service))


def api_version(service: Any) -> int:
    """Of the Image API, from a service's description in a manifest or its info.json."""
    kind = " ".join(map(str, parts(service, "type", "context", "profile")))
    if "ImageService3" in kind or "image/3" in kind:
        return 3
    return 1 if "ImageService1" in kind or "/1.1/" in kind or "image/1" in kind else 2


def whole_address(canvas: IiifCanvas) -> str:
    """The image request for all of a canvas, with the size that is stated for it as its region.

    Empty unless the canvas is one whole image from an image service.
    """
    if len(canvas.paintings) != 1:
        return ""
    (painting,) = canvas.paintings
    if not painting.services or (painting.region, painting.rotation) != ("full", "0"):
        return ""
    base, version = painting.services[0]
    stated = max(filter(None, (painting.size, canvas.size)), default=None)
    region = "0,0,{},{}".format(*stated) if stated else "full"
    size, quality = "max" if version == 3 else "full", "native" if version == 1 else "default"
    return f"{base}/{region}/{size}/0/{quality}.jpg"


def region_address(whole: str, box: Box, scan_size: tuple[int, int], rotation: int) -> str:
    """The request for a box of a scan that `whole_address` gave.

    It is in pixels, which more servers accept, unless the scan is not of the stated size.
    """
    base, stated, size, _, file = whole.rsplit("/", 4)
    width, height = scan_size
    x0, y0 = min(max(math.floor(box.x0), 0), width - 1), min(max(math.floor(box.y0), 0), height - 1)
    x1, y1 = min(math.ceil(box.x1), width), min(math.ceil(box.y1), height)
    numbers = x0, y0, max(x1 - x0, 1), max(y1 - y0, 1)
    if stated == f"0,0,{width},{height}":
        region = ",".join(map(str, numbers))
    else:
        shares = (100 * n / side for n, side in zip(numbers, scan_size * 2, strict=True))
        region = "pct:" + ",".join(f"{round(share, 3):g}" for share in shares)
    return f"{base}/{region}/{size}/{rotation}/{file}"
