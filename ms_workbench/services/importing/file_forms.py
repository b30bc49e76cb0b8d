"""The forms in which a page stands in files: reading one back, and what it would hold now."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.formats import layout
from ms_workbench.formats.export.characters import NORMAL_FORMS, normalised
from ms_workbench.formats.export.profiles import PROFILES, Profile
from ms_workbench.formats.export.report import Findings
from ms_workbench.formats.markup import decoded, parse_xml, read_document
from ms_workbench.jobs.job import Job
from ms_workbench.model.page import Page
from ms_workbench.model.tree import put
from ms_workbench.services.importing.pairing import PageLayouts
from ms_workbench.storage.exchange import made_by
from ms_workbench.storage.scans import Scan


@dataclass(frozen=True)
class FileForm:
    """How one page stands in a file: as somebody's PAGE or ALTO, or as a profile writes it."""

    page: Page
    scan: Scan
    made: str
    """As in the name of an `Exchange` version."""
    line_ids: tuple[str, ...] = ()
    """For plain text, the lines that the file holds."""

    @staticmethod
    def is_exported_xml(version: str) -> bool:
        profile = _profile(made_by(version))
        return bool(profile and profile.markup)

    @property
    def keeps_markup(self) -> bool:
        profile = _profile(self.made)
        return profile is None or profile.is_exact

    def read(
        self, content: bytes, file: Path, on_notice: Callable[[str], None] = lambda notice: None
    ) -> Page:
        if self.line_ids:
            return self.with_texts(
                filter(str.strip, decoded(content, str(file)).splitlines()), file
            )
        page = self.page
        blank = Page(name=page.name, width=page.width, height=page.height, dpi=page.dpi)
        # Our own files lie on the page's image as it is, so the ink has nothing to decide.
        scan = self.scan.path if self.scan.is_whole and not _profile(self.made) else None
        found, notices = layout.fitted(parse_xml(content, file), blank, scan, self.scan.frame)
        for notice in notices:
            on_notice(notice)
        return replace(found, id=page.id, crop=page.crop, rotation=page.rotation)

    def with_texts(self, texts: Iterable[str], file: Path) -> Page:
        """The page with these as the texts of the lines that a plain text file holds."""
        texts, page = list(texts), self.as_written(self.page)
        lines = {line.id: line for line in page.lines}
        if len(texts) != len(self.line_ids):
            raise InputError(
                f"{file} now has {len(texts)} lines in place of {len(self.line_ids)}, "
                f"so it cannot be laid on page {page.name}."
            )
        if not lines.keys() >= set(self.line_ids):
            raise InputError(f"{file} has a line that page {page.name} no longer has.")
        pairs = zip(self.line_ids, texts, strict=True)
        return put(page, *(replace(lines[name], text=text) for name, text in pairs))

    def as_written(self, page: Page) -> Page:
        """What reading such a file would give, if it were written now."""
        if (profile := _profile(self.made)) is None:
            return page
        form = next((form for form in NORMAL_FORMS if self.made.endswith(f".{form}")), None)
        prepared = profile.prepare(normalised(page, form), Findings(page.name))
        if profile.markup:
            return self.read(profile.markup(prepared, self.scan.path.name), self.scan.path)
        texts = {line.id: line.text for line in prepared.lines}
        return put(page, *(replace(x, text=texts.get(x.id, x.text)) for x in page.lines))


def _profile(made: str) -> Profile | None:
    return PROFILES.get(made.partition(".")[0])


def likeliest_layout(
    layouts: PageLayouts, files: list[Path], name: str, job: Job
) -> tuple[Path, bytes] | None:
    """The first of the files that is PAGE or ALTO, and its content. At a real tie, none."""
    for _, equals in groupby(files, layouts.ranks.__getitem__):
        found: dict[bool, dict[bytes, Path]] = {}
        for file in equals:
            xml = parse_xml(content := read_document(file), file)
            if layout.is_layout(xml):
                found.setdefault(xml.root.tag == "PcGts", {}).setdefault(content, file)
            else:
                job.on_message(f"{file} is neither PAGE nor ALTO, and was not imported.")
        if not found:
            continue
        (content, file), *rivals = found[max(found)].items()
        if rivals:
            job.problem(
                f"{file} and {rivals[0][1]} fit page {name} equally well, so neither was imported. "
                "Import the right one by itself."
            )
            return None
        if layouts.notice:
            job.on_message(layouts.notice)
        for other in files:
            if other != file and layouts.ranks[other][:3] < layouts.ranks[file][:3]:
                job.on_message(f"{other} was not imported: page {name} has {file}.")
        return file, content
    return None
