"""The project's own exports among the sources of an import, which can only bring corrections."""

from collections.abc import Iterator
from pathlib import Path

from ms_workbench.errors import InputError
from ms_workbench.jobs.job import Job
from ms_workbench.services.exporting.manifest import ExportedFile, ExportManifest
from ms_workbench.storage.project import Project


class OwnExports:
    """Collects the files that the project itself has written, with their manifests."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._manifests: dict[Path, ExportManifest] = {}
        self.files: dict[Path, tuple[ExportManifest, str]] = {}

    def add(self, manifest: ExportManifest, within: Path) -> None:
        files = {manifest.folder / name: (manifest, name) for name in manifest.own}
        self.files |= {file: entry for file, entry in files.items() if file.is_relative_to(within)}

    def add_source(self, path: Path) -> bool:
        """For a part of an export's folder. True if it is an exported XML or text file."""
        if not path.exists():
            return False
        path = path.resolve() if path.is_dir() else path.parent.resolve() / path.name
        for folder in path.parents[:2]:
            if folder not in self._manifests:
                self._manifests[folder] = ExportManifest(folder, self._project)
            manifest, name = self._manifests[folder], path.relative_to(folder).as_posix()
            if path.is_dir():
                self.add(manifest, path)
            elif name in manifest.own and path.suffix in (".xml", ".txt"):
                self.files[path] = manifest, name
                return True
        return False

    def with_text(self, job: Job) -> Iterator[tuple[str, Path, ExportedFile, bool]]:
        """The page, path and record of each file with text, and whether it is unchanged."""
        for done, (file, (manifest, name)) in enumerate(self.files.items()):
            job.progress("Comparing file", done, len(self.files))
            if file.suffix not in (".xml", ".txt") or not file.is_file():
                continue
            try:
                is_unchanged = manifest.is_unchanged(name)
            except InputError as error:
                job.problem(str(error))
                continue
            exported, page = manifest.own[name], manifest.page_of(name)
            if page and (exported.lines or file.suffix == ".xml"):
                yield page, file, exported, is_unchanged
            elif not is_unchanged:
                job.problem(f"{file} has been changed, but cannot be laid on any page.")
