"""Keeps an archive's index up to date, a page at a time, so that memory stays level."""

import shutil
import zlib
from collections.abc import Callable
from functools import partial

from ms_workbench.errors import StoreError
from ms_workbench.jobs.job import Job
from ms_workbench.search.descriptors.registry import describer_named
from ms_workbench.search.index.disk import DiskIndex
from ms_workbench.search.index.manifest import Filed, IndexManifest, Surveyed
from ms_workbench.search.index.memory import MemoryIndex
from ms_workbench.search.index.page_index import PageIndex, PageOutlines, make_sheet
from ms_workbench.search.index.reading_file import append_reading
from ms_workbench.search.index.word_file import WordFile
from ms_workbench.search.typed import folded
from ms_workbench.services.indexing.index_files import IndexFiles, image_stamp
from ms_workbench.storage.project import Project

_SPREAD_PAGES, _LABELLED_PAGES = 24, 60
_BATCH = 200


class Filing:
    def __init__(self, project: Project, job: Job, method: str) -> None:
        self._project, self._job, self._method = project, job, method
        self._files = IndexFiles(project, method)
        self._ledger = IndexManifest(self._files.archive)
        self._revisions = {entry.name: entry.revision for entry in project.entries()}
        self._surveyed = self._ledger.surveyed()

    def survey(self) -> None:
        """Note the labels of the pages that have changed."""
        known = {name: page.revision for name, page in self._surveyed.items()}
        changed = [name for name, now in self._revisions.items() if known.get(name) != now]
        for start in range(0, len(changed), _BATCH):
            self._job.progress("Reading page", start, len(changed))
            batch = {}
            for name in changed[start : start + _BATCH]:
                page = self._project.page(name)
                labels = [(text, w.box) for w in page.words if (text := folded(w.text))]
                size = sum(1 for _ in page.searchable_words) + sum(not x.words for x in page.lines)
                self._surveyed[name] = Surveyed(self._revisions[name], size, len(labels))
                batch[name] = self._surveyed[name], labels
            self._ledger.survey(batch)

    def _written(self) -> list[str]:
        return [n for n in self._revisions if n in self._surveyed and self._surveyed[n].words]

    def residents(self) -> list[str]:
        """The pages to keep in memory, for fitting, teaching and evaluating."""
        written = self._written()
        richest = sorted(written, key=lambda name: -self._surveyed[name].labels)[:_LABELLED_PAGES]
        chosen = {name for name in richest if self._surveyed[name].labels}
        chosen.update(written[:: len(written) // _SPREAD_PAGES + 1])
        return [name for name in written if name in chosen]

    def opened(self, index: MemoryIndex) -> DiskIndex:
        return DiskIndex(self._ledger, self._files.archive / index.model.mark, index.vector_size)

    def file(
        self, index: MemoryIndex, on_growth: Callable[[], None], *, look_at_scans: bool
    ) -> None:
        """Describe and file what the archive lacks. Each page is safe as soon as it is done."""
        try:
            self._file(index, on_growth, look_at_scans)
        except OSError as error:
            place = self._files.archive
            raise StoreError(f"{place} could not be written: {error.strerror or error}.") from error

    def _file(self, index: MemoryIndex, on_growth: Callable[[], None], look_at_scans: bool) -> None:
        project, job, model = self._project, self._job, index.model
        folder, filed = self._files.archive / model.mark, self._ledger.filed(model.mark)
        words = WordFile(folder, index.vector_size)
        if not _is_whole(words, filed):
            for stale in filter(lambda path: path.is_dir(), self._files.archive.iterdir()):
                shutil.rmtree(stale, ignore_errors=True)
            self._ledger.clear()
            words, filed = WordFile(folder, index.vector_size), {}
        folder.mkdir(exist_ok=True)

        def file(name: str, sheet: PageIndex) -> None:
            mark = zlib.crc32(sheet.keys.tobytes() + sheet.image_stamp.encode())
            stamps, earlier = (self._revisions[name], sheet.image_stamp, mark), filed.get(name)
            with self._ledger.filing(model.mark, name) as keep:
                if earlier and earlier.mark == mark:
                    keep(Filed(*stamps, *earlier[3:]))
                else:
                    first = words.append(sheet.boxes, model.mapped(sheet.plain(sheet.described)))
                    reading = append_reading(folder, sheet.frames)
                    keep(Filed(*stamps, first, len(sheet.keys), *reading))

        written = self._written()
        for name in filed.keys() - set(written):
            with self._ledger.filing(model.mark, name) as keep:
                keep(None)
        scans, waiting = project.scans() if look_at_scans else {}, {}
        for done, name in enumerate(written):
            known = filed.get(name)
            is_current = known and known.revision == self._revisions[name]
            if is_current and not look_at_scans:
                continue
            job.progress("Checking page", done, len(written))
            stamp = image_stamp(scans.get(name) or project.scan(name))
            if known and is_current and stamp in ("", known.stamp):
                continue
            sheet = self._sheet(name, stamp)
            if sheet and sheet.fitting == model.fitting and sheet.holds(self._layout(name, index)):
                file(name, sheet)
            else:
                waiting[name] = stamp

        def task_for(name: str) -> Callable[[], PageIndex]:
            layout, sheet = self._layout(name, index), self._sheet(name, waiting[name])
            return partial(
                make_sheet,
                describer_named(self._method),
                model.arrays,
                project.scan(name).writing,
                layout,
                sheet.frames if sheet and sheet.lines_key == layout.lines_key else None,
                sheet if sheet and sheet.fitting == model.fitting else None,
            )

        shown = words.count
        for name, made in job.map_pages("Indexing page", waiting, task_for):
            made = made._replace(
                revision=self._revisions[name], image_stamp=waiting[name], fitting=model.fitting
            )
            self._files.keep_sheet(name, made)
            file(name, made)
            if words.count > 2 * shown + 20_000:
                shown = words.count
                self._bind(words)
                on_growth()
        self._bind(words)

    def _bind(self, words: WordFile) -> None:
        while True:
            self._job.progress("Compressing the index, word", words.bound, words.count)
            if not words.bind():
                return

    def _layout(self, name: str, index: MemoryIndex) -> PageOutlines:
        return PageOutlines.of(self._project.page(name), index.model.reader)

    def _sheet(self, name: str, stamp: str) -> PageIndex | None:
        sheet = self._files.sheet(name)
        return sheet if sheet and stamp in ("", sheet.image_stamp) else None


def _is_whole(words: WordFile, filed: dict[str, Filed]) -> bool:
    """False too for a new model, whose forerunner's files are then of no more use."""
    readings = words.folder / "readings.bin"
    return (
        bool(filed)
        and readings.is_file()
        and max(page.first_word + page.words for page in filed.values()) <= words.count
        and max(p.first_letter + p.letters for p in filed.values()) <= readings.stat().st_size
    )
