import numpy as np
import pytest
from PySide6.QtGui import QColor

from ms_workbench.imaging.packing import pack
from ms_workbench.jobs.job import Job
from ms_workbench.layout.binarization.corrector import FEATURES, Corrector
from ms_workbench.storage.models import TaughtModel
from ms_workbench.training.tasks.registry import TASKS, apply
from tests.gui.user import SHIFT

MINIM = 55.5, 71


@pytest.fixture
def user(user):
    # On the small offscreen display, a minim would blend into the parchment beside it.
    user.window.showNormal()
    user.window.resize(1366, 768)
    user.until(lambda: user.window.canvas.width() > 600)
    return user


def is_blue(user, point):
    colour = QColor(user.window.canvas.grab().toImage().pixel(user.spot(point)))
    return colour.blue() > colour.red() + 100


def test_ink_is_scribbled_out_at_once_and_comes_back_when_the_scribble_is_clicked(user):
    user.press("K")
    user.until(lambda: is_blue(user, MINIM))
    user.drag((40, 71), (80, 71), (120, 71), keys=SHIFT)
    (scribble,) = user.window.workspace.project.page("p").scribbles
    assert not scribble.ink and np.ravel(scribble.path) == pytest.approx([40, 71, 120, 71], abs=2)
    user.until(lambda: not is_blue(user, MINIM))
    assert is_blue(user, (155.5, 71))
    user.click((100, 72))
    user.until(lambda: is_blue(user, MINIM))
    user.press("Ctrl+Z")
    assert user.page.scribbles == (scribble,)


def test_zooming_in_makes_the_brush_finer(user):
    user.press("K")
    user.drag((380, 60), (420, 60))
    user.press("+", "+", "+")
    user.drag((380, 260), (420, 260))
    broad, fine = user.page.scribbles
    assert broad.ink and broad.width / fine.width == pytest.approx(1.25**3, rel=0.05)


def test_the_ink_in_view_follows_what_was_taught(user):
    user.press("0")
    user.until(lambda: is_blue(user, MINIM))
    project = user.window.workspace.project
    nothing_is_ink = Corrector(np.zeros((FEATURES, 1)), np.array([9.0]), np.array([-20.0]))
    project.models.keep("ink", TaughtModel(pack(nothing_is_ink._asdict())))
    apply(project, Job(), TASKS["ink"])
    user.until(lambda: not is_blue(user, MINIM))
