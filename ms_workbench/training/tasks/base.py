"""What something must offer to be taught by the Teach panel and by `ms-workbench teach`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from ms_workbench.jobs.job import Job
from ms_workbench.storage.models import Needs
from ms_workbench.storage.project import Project


class TrainingResult(NamedTuple):
    """What teaching made, and whether it helped."""

    before: float
    after: float
    """Scores from 0 to 1, on examples that were held out: before teaching, and after."""
    model: bytes | None
    """An npz or ONNX file, which is stored only if `after` is higher. May be None if it is not."""
    remark: str = ""
    """A sentence or two more for the report."""

    @property
    def kept(self) -> bool:
        return self.model is not None and self.after > self.before

    @property
    def verdict(self) -> str:
        outcome = "What it learned is now in use." if self.kept else "It is left as it was."
        return f"{outcome} {self.remark}".strip()


@dataclass(frozen=True, kw_only=True)
class TrainingTask:
    """Something that a project can be taught: a row of the Teach panel, and a WHAT of `teach`."""

    name: str
    """What `teach` takes as WHAT."""
    title: str
    about: str
    """A sentence or two: what it learns from, and where the result shows."""
    measure: str
    """The name of its score, as a sentence would begin: "Mean average precision"."""
    examples: str
    """What is counted, in the plural: "corrected pages"."""
    needed: int
    count: Callable[[Project], int]
    """Reads pages but no images."""
    learn: Callable[[Project, Job], TrainingResult]
    """Stores nothing. Called only with enough examples; may raise InputError to ask for others."""
    check: Callable[[bytes], object]
    """Loads and tries an imported model; raises one of `packing.DAMAGE` if it is unusable."""
    needs_torch: bool = False
    """If so, `learn` imports from `training` inside the function."""
    needs: Callable[[], Needs] = dict
    """What a model that it has just learned needs in order to run."""
    can_run: Callable[[Needs], bool] = lambda needs: True
    """Whether this version provides for such needs. The registry checks shipped files itself."""
    apply: Callable[[Project, Job], object] | None = None
    """Brings what depends on the model up to date, after teaching, reverting or importing."""
    listed: bool = True
    """Whether the panel shows it. The command knows every task."""
