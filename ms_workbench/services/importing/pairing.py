"""Which XML file describes which page: the nearest folder wins, and then the most exact name."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import takewhile
from pathlib import Path, PureWindowsPath
from typing import NamedTuple

from ms_workbench.errors import InputError
from ms_workbench.formats import layout
from ms_workbench.formats.images.reading import SUFFIXES
from ms_workbench.formats.markup import read_xml
from ms_workbench.formats.names import folded, is_litter
from ms_workbench.jobs.job import Job

# Words in a folder's name that say what kind of file it holds, and not of which volume.
_KINDS = re.compile(
    r"page(xml|s)?|alto|xml|gt|ground|truth|groundtruth|ocr|htr|layouts?|transcriptions?|exports?"
    r"|images?|imgs?|scans?|photos?|jpe?g|png|tiff?|jp2|masters?|originals?"
)
_XML_INFIX = re.compile(r"\.(page|alto|gt)$", re.IGNORECASE)
# How OCR4all, OCRopus and their kin name the versions of one scan.
_VERSION = re.compile(r"\.(bin|nrm|desp|dew|raw|gr[ae]y|colou?r)$", re.IGNORECASE)
_WHOLE_NAME, _EXACT, _OTHER_CASE, _PAGE_NAME, _OTHER_VERSION = 5, 4, 3, 2, 1

Volume = tuple[str, ...]
"""A folder's path without the words for kinds of file: vol1/images and vol1/page are one volume."""


class PairingTarget(NamedTuple):
    """A name and a folder by which a page's XML may be looking for it."""

    page: str
    stem: str
    folder: Path
    image: Path


@dataclass
class PageLayouts:
    """The XML files that may describe one page."""

    ranks: dict[Path, tuple[int, ...]] = field(default_factory=dict)
    """The higher, the likelier."""
    notice: str = ""

    def put_first(self, files: Sequence[Path]) -> None:
        """Files that a source itself gives the page, likeliest first."""
        top = 1 + max((rank[0] for rank in self.ranks.values()), default=0)
        self.ranks |= {file: (top, 0, 0, -number) for number, file in enumerate(files)}

    def in_order(self) -> list[Path]:
        return sorted(self.ranks, key=self.ranks.__getitem__, reverse=True)


class Pairing:
    """Finds the page of each XML file.

    `shows` tells whether a page's scan is the same picture as an image file. Folders beneath
    `unpacked` are near nothing else, since it is mere chance where the project lies.
    """

    def __init__(
        self,
        targets: Sequence[PairingTarget],
        unpacked: Path,
        shows: Callable[[PairingTarget, Path], bool],
    ) -> None:
        self._unpacked, self._shows = unpacked, shows
        self._images = {target.image for target in targets}
        self._volume, self._listing = cache(self._volume_of), cache(_listing)
        self._nearness = cache(self._nearness_of)
        self._nearest_alike = cache(self._nearest_alike_of)
        # By a name, and by each name in the folder's path, so that no file is tried on all volumes.
        self._named: dict[tuple[str, str], list[PairingTarget]] = defaultdict(list)
        self._patterned: dict[tuple[str, str], set[Path]] = defaultdict(set)
        for target in targets:
            for folder_name in {"", *self._volume(target.folder)}:
                for key in {_key(target.stem), _key(target.page)}:
                    self._named[key, folder_name].append(target)
                self._patterned[_pattern(target.stem), folder_name].add(target.folder)

    def beside(self, targets: Iterable[PairingTarget]) -> list[Path]:
        """The XML files of their names in their folders, or in page/ or alto/ there."""
        found = []
        for target in targets:
            inner = (self._listing(target.folder).get(name, []) for name in ("page", "alto"))
            for folder in (target.folder, *(path for paths in inner for path in paths)):
                found += self._listing(folder).get(_key(target.stem), [])
        return [file for file in dict.fromkeys(found) if file.suffix.lower() == ".xml"]

    def pair(self, files: Sequence[Path], unasked: set[Path], job: Job) -> dict[str, PageLayouts]:
        """By page name. Files that find no page are reported, but for the `unasked` ones."""
        paired: dict[str, PageLayouts] = defaultdict(PageLayouts)
        unpaired: dict[str, list[str]] = defaultdict(list)
        for done, file in enumerate(files):
            job.progress("Pairing file", done, len(files))
            try:
                self._pair(file, paired)
            except _Unpaired as error:
                if file not in unasked:
                    unpaired[error.kind].append(f"{file} was not imported: {error}")
            except InputError as error:
                job.problem(str(error))
        for first, *others in unpaired.values():
            job.problem(first + f" The same goes for {len(others)} more." * bool(others))
        return paired

    def _pair(self, file: Path, paired: dict[str, PageLayouts]) -> None:
        stem, stated, by_stem = _XML_INFIX.sub("", file.stem), None, True
        try:
            best = self._best(file, stem)
        except _Unpaired as error:
            if (stated := _stated_image(file)) is None:
                return
            if not stated.stem or _key(stated.stem) == _key(stem):
                raise
            stem, by_stem = stated.stem, False
            try:
                best = self._best(file, stem)
            except _Unpaired:
                raise error from None
        if len({target.page for target in best}) > 1:
            if (stated := stated or _stated_image(file)) is None:
                return
            best = _highest(best, lambda target: self._fit_to_stated(stated, target))
        pages = list(dict.fromkeys(target.page for target in best))
        if len(pages) > 1:
            if len({(t.folder, _VERSION.sub("", t.stem)) for t in best}) > 1 or not all(
                _VERSION.search(target.stem) for target in best
            ):
                raise _Unpaired(
                    "tie",
                    f"it fits both {best[0].image} and {best[-1].image}. "
                    "Move it beside its scan, and give it the scan's whole name.",
                )
            best = _highest(best, lambda target: ".bin" not in target.stem.lower())
            paired[
                best[0].page
            ].notice = (
                f"{file} fits {len(pages)} versions of a scan, and is laid on {best[0].image.name}."
            )
        target = best[0]
        _, common, *side_by_side = self._nearness(file.parent, target.folder)
        steps = len(self._volume(file.parent) + self._volume(target.folder)) - 2 * common
        is_alto = "alto" in folded(file.parent.name) or folded(file.stem).endswith(".alto")
        rank = 0, by_stem, -steps, _exactness(stem, target), not is_alto, *side_by_side
        paired[target.page].ranks[file] = rank

    def _best(self, file: Path, stem: str) -> list[PairingTarget]:
        folder, key = file.parent, _key(stem)
        names = (*self._volume(folder)[::-1], "")
        candidates = next(filter(None, (self._named.get((key, name)) for name in names)), None)
        if not candidates:
            raise _Unpaired("stray", "no image has its name.")

        def fit(target: PairingTarget) -> tuple[int, ...]:
            return *self._nearness(folder, target.folder), _exactness(stem, target)

        best = _highest(candidates, fit)
        is_plain = self._volume(folder) == self._volume(best[0].folder)
        if is_plain and _exactness(stem, best[0]) >= _EXACT:
            return best
        if own := self._image_outside(file, stem):
            if same := [target for target in self._named[key, ""] if self._shows(target, own)]:
                return _highest(same, fit)
            raise _Unpaired("outside", f"its image {own} is not in the project.")
        nearness, other = self._nearest_alike(folder, _pattern(stem))
        if nearness > fit(best[0])[:2]:
            raise _Unpaired(
                "missing", f"it goes with the scans in {other}, and none of them has its name."
            )
        return best

    def _image_outside(self, file: Path, stem: str) -> Path | None:
        """A scan of the file's very name, in its volume, that is no page's."""
        top = file.parent.parent if not volume_name(file.parent.name) else file.parent
        inner = (paths[0] for name, paths in self._listing(top).items() if _KINDS.fullmatch(name))
        for folder in (file.parent, top, *inner):
            for path in self._listing(folder).get(_key(stem), []):
                is_its = _nfc(stem) in (_nfc(path.stem), _nfc(path.name))
                if is_its and path.suffix.lower() in SUFFIXES and path not in self._images:
                    return path
        return None

    def _nearest_alike_of(self, folder: Path, pattern: str) -> tuple[tuple[int, ...], Path]:
        """The nearest folder with scans that are named in this way, and how near it is."""
        names = (*self._volume(folder)[::-1], "")
        others = next(filter(None, (self._patterned.get((pattern, name)) for name in names)), ())
        found = ((self._nearness(folder, other)[:2], other) for other in others)
        return max(found, default=((), folder))

    def _nearness_of(self, folder: Path, images: Path) -> tuple[int, ...]:
        """Higher is nearer. A shared name comes first, so that gt/vol2 finds images/vol2."""
        own, other = self._volume(folder), self._volume(images)
        shared = max((level for level, name in enumerate(own, 1) if name in other), default=0)
        common = sum(takewhile(bool, map(str.__eq__, own, other)))
        return shared, common, common == len(other), folder == images, folder.parent == images

    def _volume_of(self, folder: Path) -> Volume:
        parts = folder.parts
        if folder.is_relative_to(self._unpacked) and folder != self._unpacked:
            source, *inner = folder.relative_to(self._unpacked).parts
            label, _, digest = source.rpartition("-")
            parts = (digest, label, *inner)
        return tuple(filter(None, map(volume_name, parts)))

    def _fit_to_stated(self, stated: PureWindowsPath, target: PairingTarget) -> tuple[int, ...]:
        folders = set(filter(None, map(volume_name, stated.parent.parts)))
        return (
            len(folders.intersection(self._volume(target.folder))),
            _nfc(stated.name) == _nfc(target.image.name),
            folded(stated.name) == folded(target.image.name),
        )


class _Unpaired(Exception):
    """Why a file has no page. Files with one `kind` of reason are reported together."""

    def __init__(self, kind: str, reason: str) -> None:
        super().__init__(reason)
        self.kind = kind


def _highest(
    targets: list[PairingTarget], score: Callable[[PairingTarget], tuple[int, ...] | bool]
) -> list[PairingTarget]:
    scores = list(map(score, targets))
    top = max(scores)
    return [target for target, own in zip(targets, scores, strict=True) if own == top]


def _exactness(stem: str, target: PairingTarget) -> int:
    if _nfc(stem) == _nfc(target.image.name):
        return _WHOLE_NAME
    if _nfc(stem) == _nfc(target.stem):
        return _EXACT
    if folded(stem) in (folded(target.stem), folded(target.image.name)):
        return _OTHER_CASE
    return _PAGE_NAME if folded(stem) == folded(target.page) else _OTHER_VERSION


def _key(stem: str) -> str:
    """Equal for all names under which one scan and its XML may go."""
    stem = _XML_INFIX.sub("", folded(stem))
    bare, dot, suffix = stem.rpartition(".")
    return _VERSION.sub("", bare if dot + suffix in SUFFIXES else stem)


def _pattern(stem: str) -> str:
    """Equal for the names of one series, such as f1r and f12v."""
    return re.sub(r"\d+[rvab]?", "0", _key(stem))


def volume_name(name: str) -> str:
    """What a folder's name says of its volume: nothing for "images", and "vol2" for "Vol2_gt"."""
    words = re.split(r"[\s_.\-/\\]+", folded(name))
    return " ".join(word for word in words if word and not _KINDS.fullmatch(word))


def _nfc(name: str) -> str:
    return unicodedata.normalize("NFC", name)


def _listing(folder: Path) -> dict[str, list[Path]]:
    found = defaultdict(list)
    with suppress(OSError):
        for path in sorted(folder.iterdir()):
            if not is_litter(path.name):
                found[_key(path.stem)].append(path)
    return dict(found)


def _stated_image(file: Path) -> PureWindowsPath | None:
    """None unless the file is PAGE or ALTO."""
    xml = read_xml(file)
    return PureWindowsPath(layout.stated_image(xml)) if layout.is_layout(xml) else None
