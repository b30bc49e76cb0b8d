"""The light table's window: a pair of fragments, laid together and then moved by hand."""

from functools import partial

import numpy as np
from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QHBoxLayout,
    QSlider,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.errors import InputError, StoreError
from ms_workbench.files import replacing
from ms_workbench.gui.canvas.scans import to_qimage
from ms_workbench.gui.hands.choice import choice
from ms_workbench.gui.hands.controller import HandsController
from ms_workbench.gui.hands.fragment_view import FragmentView, PlacedFragment
from ms_workbench.gui.hands.side_window import SideWindow
from ms_workbench.gui.widgets.asking import choose_new_file
from ms_workbench.gui.widgets.look import button, label
from ms_workbench.hands import edges
from ms_workbench.hands.aligning import Fragment, Pose, Side, beside
from ms_workbench.hands.fragments import edge_evidence
from ms_workbench.imaging.pixels import scaled
from ms_workbench.jobs.job import Job
from ms_workbench.services.hands.analyzer import HandAnalyzer
from ms_workbench.storage.project import Project

_LONGEST = 4000  # pixels of a piece that are shown
_HINT = (
    "Drag the second piece, or nudge it with the arrows; comma and full stop turn it. "
    "The wheel zooms."
)


def _prepared(
    project: Project, names: tuple[str, str], analyzer: HandAnalyzer, job: Job
) -> tuple[list[PlacedFragment], edges.Fit]:
    """At the first piece's resolution, if both are known."""
    pages, pair, outlines = list(map(analyzer.project.page, names)), [], []
    for page in pages:
        image = project.scan(page.name).read()
        scale = pages[0].dpi / page.dpi if pages[0].dpi and page.dpi else 1
        outline = edges.outline_of(image)
        picture = to_qimage(scaled(image, min(_LONGEST / max(image.shape), 1)))
        pair.append(PlacedFragment(Fragment(page, outline, scale), picture, page.width * scale))
        outlines.append((outline * scale).astype(np.float32))
    return pair, edges.fit(*outlines)


class LightTable(SideWindow):
    """The window in which two fragments are fitted together."""

    def __init__(self, parent: QWidget, hands_controller: HandsController) -> None:
        super().__init__(parent, hands_controller, "Light Table", QSize(1100, 720))
        self._names = "", ""
        self._poses: list[Pose] = []
        self.fragment_view, self.note = FragmentView(), label(faint=True, wrap=True)
        self.place = choice("Where the second piece lies")
        self.place.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToContents)
        self.turn = QDoubleSpinBox(suffix="°", decimals=1, singleStep=0.1)
        self.turn.setRange(-180, 180)
        self.turn.setWrapping(True)
        self.turn.setAccessibleName("Turn")
        self.opacity = QSlider(Qt.Orientation.Horizontal)
        self.opacity.setRange(10, 100)
        self.opacity.setValue(100)
        self.opacity.setAccessibleName("Opacity")
        self.opacity.setFixedWidth(110)
        self.lines = QCheckBox("Lines")
        self.lines.setChecked(True)
        self.lines.setToolTip("Show baselines and ruling")
        self.save = button("Save Picture…", self._save)
        top, column = QHBoxLayout(), QVBoxLayout(self)
        for widget in (
            label("Second piece"),
            self.place,
            label("Turn"),
            self.turn,
            label("Opacity"),
            self.opacity,
            self.lines,
        ):
            top.addWidget(widget)
        top.addStretch()
        top.addWidget(button("Show Both", self.fragment_view.show_both))
        top.addWidget(self.save)
        column.addLayout(top)
        column.addWidget(self.fragment_view, 1)
        column.addWidget(self.note)
        self.place.activated.connect(self._align)
        self.fragment_view.turned.connect(lambda by: self.turn.setValue(self.turn.value() + by))
        for signal in (self.turn.valueChanged, self.opacity.valueChanged, self.lines.toggled):
            signal.connect(self._adjust)

    def lay(self, first: str, second: str) -> None:
        self._names = first, second
        self.setWindowTitle(f"{first} and {second} – Light Table")
        self.fragment_view.lay([])
        self.place.clear()
        self.save.setEnabled(False)
        self.note.setText("Laying out the pieces…")
        self.present()
        self.hands_controller.ask(
            self, partial(_prepared, self.workspace.project, self._names), self._take
        )

    def _take(self, prepared: tuple[list[PlacedFragment], edges.Fit] | InputError) -> None:
        if isinstance(prepared, InputError):
            self.note.setText(str(prepared))
            return
        pair, fit = prepared
        first, second = (laid.piece for laid in pair)
        poses = {f"{side}, by its lines": beside(first, second, side) for side in Side}
        if edge_evidence(fit.strength):
            poses = {"along the torn edge": Pose(fit.degrees, *fit.shift).then(first.pose)} | poses
        self._poses = list(poses.values())
        self.place.addItems(list(poses))
        self.fragment_view.lay(pair)
        self.fragment_view.place(0, first.pose)
        self.save.setEnabled(True)
        self.note.setText(_HINT)
        self._align()

    def _align(self) -> None:
        pose = self._poses[self.place.currentIndex()]
        self.turn.setValue((pose.degrees + 180) % 360 - 180)
        self._adjust()
        self.fragment_view.place(1, pose)
        self.fragment_view.show_both()
        self.fragment_view.setFocus()

    def _adjust(self) -> None:
        for moving in self.fragment_view.pieces[1:]:
            moving.setRotation(self.turn.value())
            moving.setOpacity(self.opacity.value() / 100)
        for guides in self.fragment_view.guides:
            guides.setVisible(self.lines.isChecked())

    def _save(self) -> None:
        if path := choose_new_file(
            self, "Save the pair as a picture", " and ".join(self._names), ".png"
        ):
            try:
                with replacing(path) as temporary:
                    if not self.fragment_view.picture().save(str(temporary)):
                        raise StoreError(f"{path} could not be written. Save it as a PNG file.")
                self.note.setText(f"The picture is in {path}.")
            except StoreError as error:
                self.note.setText(str(error))
