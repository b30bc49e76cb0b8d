"""Which XML file describes which image."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats import layout
from ms_workbench.formats.markup import read_xml
from ms_workbench.formats.names import folded
from ms_workbench.jobs.job import Job
from ms_workbench.services.exporting.output import exported
from ms_workbench.services.importing.source_page import SourcePage

_XML_FOLDERS = ("page", "alto")


def pair_by_place(leaves: Sequence[SourcePage], project_folder: Path) -> list[SourcePage]:
    """Give each leaf the XML files of its stem that lie beside it, or in page/ or alto/."""

    @cache
    def listing(folder: Path) -> dict[str, Path]:
        exports = (exported(folder), exported(folder.parent))
        own = {file for e in exports if e.project == project_folder for file in e.files}
        with suppress(OSError):
            return {folded(path.name): path for path in folder.iterdir() if path not in own}
        return {}

    def paired(leaf: SourcePage) -> SourcePage:
        if leaf.home is None:
            return leaf
        folders = [leaf.home, *filter(None, map(listing(leaf.home).get, _XML_FOLDERS))]
        names = [folded(f"{leaf.name}{infix}.xml") for infix in ("", ".page", ".alto")]
        names.append(folded(f"{leaf.file.name}.xml"))
        found = (listing(folder).get(name) for name in names for folder in folders)
        return replace(leaf, layouts=(*leaf.layouts, *filter(None, found)))

    return list(map(paired, leaves))


def pair_by_name(files: Sequence[Path], stems: dict[str, str], job: Job) -> dict[str, list[Path]]:
    """The files of each page, for those that lie elsewhere. `stems` has each page's image stem.

    A file's own stem decides, or else the image that it names. One that fits several fits none.
    """
    counts = Counter(map(folded, stems.values()))
    pages = {folded(name): name for name in stems if counts[folded(name)] <= 1}
    pages |= {folded(stem): name for name, stem in stems.items() if counts[folded(stem)] == 1}
    paired, strays = defaultdict(list), []
    for file in sorted(files, key=lambda file: "alto" in folded(file.parent.name)):
        job.progress("Looking through folder", 0, 1)
        name = pages.get(folded(file.stem))
        if name is None:
            try:
                xml = read_xml(file)
            except InputError as error:
                job.problem(str(error))
                continue
            if not layout.is_layout(xml):
                continue
            name = pages.get(folded(layout.stated_stem(xml)))
        if name is None:
            strays.append(file)
        else:
            paired[name].append(file)
    if strays:
        more = f" The same goes for {len(strays) - 1} more." if len(strays) > 1 else ""
        job.problem(f"{strays[0]} matches no one image by its name, and was not imported.{more}")
    return paired
