"""Fetching a canvas at its best resolution, by the IIIF Image API versions 1 to 3."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import PIL.Image
import PIL.ImageOps

from ms_workbench.errors import InputError
from ms_workbench.formats import limits
from ms_workbench.formats.containers import json_ld, web
from ms_workbench.formats.containers.iiif import IiifCanvas, Painting, Service, api_version
from ms_workbench.formats.containers.json_ld import parts, pixels
from ms_workbench.formats.images import reading as images

Size = tuple[int, int]
_NEARLY = 0.98  # of a stated size, which is often rounded
_LARGEST_TILE = 2048


class Download(NamedTuple):
    """An image in a scratch folder."""

    file: Path
    size: Size
    offered: Size | None = None
    """The size that the library states for it."""

    @property
    def is_reduced(self) -> bool:
        return self.offered is not None and max(self.size) < _NEARLY * max(self.offered)


@dataclass
class ImageFetcher:
    """Downloads into a scratch folder that the caller clears away."""

    client: web.Client
    folder: Path
    _count: int = 0

    def canvas(self, canvas: IiifCanvas) -> Download:
        """A single whole image keeps its bytes. Anything else is put together as a viewer would."""
        if len(canvas.paintings) == 1:
            (painting,) = canvas.paintings
            return self._painting(painting, canvas.size if painting.target == "full" else None)
        if canvas.size is None:
            raise InputError(f"{canvas.id or 'A canvas'} has several images, but no size.")
        pieces = [self._painting(painting, None) for painting in canvas.paintings]
        boxes = [_box(painting.target, canvas.size, canvas.id) for painting in canvas.paintings]
        scales = [p.size[0] / (box[2] - box[0]) for p, box in zip(pieces, boxes, strict=True)]
        # A small detail at a high resolution must not blow up the whole page.
        areas = [(x1 - x0) * (y1 - y0) for x0, y0, x1, y1 in boxes]
        scale = max(s for s, area in zip(scales, areas, strict=True) if area >= max(areas) / 4)
        page = _blank((round(canvas.size[0] * scale), round(canvas.size[1] * scale)), canvas.id)
        for piece, box in zip(pieces, boxes, strict=True):
            x0, y0, x1, y1 = (round(edge * scale) for edge in box)
            page.paste(_loaded(piece).resize((max(x1 - x0, 1), max(y1 - y0, 1))), (x0, y0))
        shortfall = max(max(p.offered or p.size) / max(p.size) for p in pieces)
        offered = round(page.width * shortfall), round(page.height * shortfall)
        return self._saved(page)._replace(offered=offered)

    def file(self, address: str) -> Download:
        file = self._new_file()
        with file.open("wb") as opened:
            self.client.download(address, opened, limits.IMAGE_BYTES)
        # HEIC's decoder is large and no longer maintained, so it sees only the user's own files.
        if images.is_heif(file):
            raise InputError(f"{address} is a HEIC or AVIF file. Download it, and import the file.")
        try:
            images.check_pixels(file)
            return Download(file, images.image_size(file))
        except InputError as error:
            raise InputError(str(error).replace(str(file), address)) from error

    def _painting(self, painting: Painting, canvas_size: Size | None) -> Download:
        is_whole = (painting.region, painting.rotation) == ("full", "0")
        stated = filter(None, (painting.size, canvas_size if is_whole else None))
        offered = max(stated, key=max, default=None)
        ways: list[tuple[float, Callable[[], Download]]] = []
        for service in painting.services[:2]:
            info = self._info(service)
            offered = json_ld.size(info) or offered
            ways += self._ways(service, info)
        if painting.address and not painting.is_selected:
            ways.append((math.inf, partial(self.file, painting.address)))
        try:
            best = self._best(ways, offered)
        except InputError as error:
            if not painting.is_selected or isinstance(error, web.Unavailable):
                raise
            return self.file(painting.address)._replace(offered=canvas_size)
        return best if is_whole else self._selected(best, painting)

    def _best(
        self, ways: Sequence[tuple[float, Callable[[], Download]]], offered: Size | None
    ) -> Download:
        """Each way comes with the greatest width that it can give."""
        best: Download | None = None
        errors: list[InputError] = []
        for widest, fetch in ways:
            if best and widest <= best.size[0]:
                continue
            # A busy server is not asked in other ways, but the plain image may lie elsewhere.
            if any(isinstance(e, web.Unavailable) for e in errors) and fetch is not ways[-1][1]:
                continue
            try:
                found = fetch()._replace(offered=offered)
            except InputError as error:
                errors.append(error)
                continue
            if not found.is_reduced:
                return found
            best = found if best is None or found.size > best.size else best
        # A page is fetched only once, so a passing fault must not leave a preview in its place.
        passing = [error for error in errors if isinstance(error, web.Unavailable)]
        if best is None or passing:
            raise (passing or errors)[0]
        return best

    def _info(self, service: Service) -> Any:
        """Many servers give images without it, so its failure is none."""
        address = f"{service.base}/info.json"
        try:
            return json_ld.parse(self.client.document(address, optional=True).content, address)
        except InputError:
            return None

    def _ways(self, service: Service, info: Any) -> Iterator[tuple[float, Callable[[], Download]]]:
        is_described = parts(info, "context", "type")
        request = _Requests(
            service.base, api_version(info) if is_described else service.version, info
        )
        full = json_ld.size(info)
        allowed = request.allowed(full) if full else None

        def whole(size: str) -> Callable[[], Download]:
            return partial(self.file, request.address("full", size))

        if allowed == full:
            yield math.inf, whole("max" if request.version == 3 else "full")
        if full and request.tile:
            yield full[0], partial(self._stitched, request, full)
        if request.version == 2 or allowed != full:
            yield allowed[0] if allowed else math.inf, whole("max")
        listed = sorted(filter(None, map(json_ld.size, parts(info, "sizes"))), reverse=True)
        for size in dict.fromkeys(filter(None, (allowed, *listed[:3]))):
            yield size[0], whole(request.size(size))

    def _stitched(self, request: "_Requests", full: Size) -> Download:
        """From the tiles that the service offers to viewers at full resolution."""
        page, (width, height) = _blank(full, request.base), request.tile or full
        for y in range(0, full[1], height):
            for x in range(0, full[0], width):
                size = min(width, full[0] - x), min(height, full[1] - y)
                region = "full" if size == full else f"{x},{y},{size[0]},{size[1]}"
                tile = self.file(address := request.address(region, request.size(size)))
                if tile.size != size:
                    raise InputError(f"{address} is not of the size that was asked for.")
                page.paste(_loaded(tile), (x, y))
                tile.file.unlink()
        return self._saved(page)

    def _selected(self, whole: Download, painting: Painting) -> Download:
        """Cut here and not by the server, since many servers cannot."""
        name = painting.address or painting.services[0].base
        full = whole.offered or whole.size
        scale = whole.size[0] / full[0]
        x0, y0, x1, y1 = (round(edge * scale) for edge in _box(painting.region, full, name))
        image = _loaded(whole).crop((x0, y0, max(x1, x0 + 1), max(y1, y0 + 1)))
        if painting.rotation.startswith("!"):
            image = PIL.ImageOps.mirror(image)
        try:
            turn = -float(painting.rotation.lstrip("!"))
            image = image.rotate(turn, PIL.Image.Resampling.BICUBIC, True, fillcolor="white")
        except ValueError as error:
            raise InputError(f"{name}: {painting.rotation!r} is not a rotation.") from error
        offered = round(image.width / scale), round(image.height / scale)
        return self._saved(image)._replace(offered=offered)

    def _saved(self, image: PIL.Image.Image) -> Download:
        if max(image.size) > 65_500:  # more than JPEG can hold
            image.save(file := self._new_file(), "PNG", compress_level=3)
        else:
            image.save(file := self._new_file(), "JPEG", quality=95, subsampling=0)
        return Download(file, image.size)

    def _new_file(self) -> Path:
        self._count += 1
        return self.folder / str(self._count)


class _Requests(NamedTuple):
    """What one image service can be asked, by its info.json."""

    base: str
    version: int
    info: Any

    def address(self, region: str, size: str) -> str:
        quality = "native" if self.version == 1 else "default"
        preferred = map(str, parts(self.info, "preferredFormats"))
        suffix = next((name for name in preferred if name in ("jpg", "png", "tif", "webp")), "jpg")
        return f"{self.base}/{region}/{size}/0/{quality}.{suffix}"

    def size(self, size: Size) -> str:
        """The canonical spelling, which is the only one that a static server has."""
        return f"{size[0]},{size[1]}" if self.version == 3 else f"{size[0]},"

    def allowed(self, size: Size) -> Size:
        """The size, reduced to the server's limits. Version 2 states them in its profile."""
        holders = [self.info, *parts(self.info, "profile")]
        width, height, area = (
            max(pixels(holder, key) for holder in holders) or math.inf
            for key in ("maxWidth", "maxHeight", "maxArea")
        )
        height = width if height == math.inf else height
        scale = min(1, width / size[0], height / size[1], math.sqrt(area / math.prod(size)))
        return max(int(size[0] * scale + 1e-6), 1), max(int(size[1] * scale + 1e-6), 1)

    @property
    def tile(self) -> Size | None:
        """Of the tiles at full resolution. All but static servers can give several in one."""
        tiles = [tile for tile in parts(self.info, "tiles") if 1 in parts(tile, "scaleFactors")]
        sizes = [(pixels(t, "width"), pixels(t, "height") or pixels(t, "width")) for t in tiles]
        width, height = max(sizes, default=(0, 0))
        if min(width, height) < 16:
            return None
        is_static = "level0" in json_ld.text(self.info, "profile")
        for factor in () if is_static else range(_LARGEST_TILE // max(width, height), 1, -1):
            if self.allowed(size := (width * factor, height * factor)) == size:
                return size
        return width, height


def _box(region: str, size: Size, name: str) -> tuple[float, float, float, float]:
    """The corners of a region, as the Image API spells it, within an image of that size."""
    width, height = size
    if region in ("full", "square"):
        across, down = ((side - min(size)) / 2 if region == "square" else 0 for side in size)
        return across, down, width - across, height - down
    across, down = (width / 100, height / 100) if region.startswith("pct:") else (1, 1)
    try:
        x, y, w, h = map(float, region.removeprefix("pct:").split(","))
        x0, y0 = max(x * across, 0), max(y * down, 0)
        x1, y1 = min((x + w) * across, width), min((y + h) * down, height)
        if x1 - x0 >= 1 and y1 - y0 >= 1:
            return x0, y0, x1, y1
    except ValueError:
        pass
    raise InputError(f"{name}: {region!r} is not a region of {width} x {height} pixels.")


def _blank(size: Size, name: str) -> PIL.Image.Image:
    if not 0 < math.prod(size) <= limits.PIXELS:
        raise InputError(f"{name} has more than the limit of {limits.PIXELS:,} pixels.")
    return PIL.Image.new("RGB", size, "white")


def _loaded(download: Download) -> PIL.Image.Image:
    return PIL.Image.fromarray(images.read_image(download.file))
