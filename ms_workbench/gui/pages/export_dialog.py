"""Export: what to write, of which pages, and first a report of what a trainer would lose."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import qtawesome
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QSpinBox,
    QTabWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ms_workbench.errors import WorkbenchError
from ms_workbench.formats.export.profiles import PROFILES
from ms_workbench.formats.export.report import Report
from ms_workbench.gui.app.status import Progress
from ms_workbench.gui.pages.character_view import CharacterView, flat_list
from ms_workbench.gui.threads import Runner
from ms_workbench.gui.widgets.asking import choose_folder
from ms_workbench.gui.widgets.look import button, label, preferences
from ms_workbench.gui.widgets.wording import counted, plain_tip
from ms_workbench.gui.workspace import Workspace
from ms_workbench.model.page import Status
from ms_workbench.services.exporting.checking import check_project
from ms_workbench.services.exporting.exporter import ExportOptions, export

_MOST_LISTED = 2000
_NORMAL_FORMS = {
    "As typed": None,
    "A letter with its accent is one character (NFC)": "NFC",
    "Each accent is a character of its own (NFD)": "NFD",
    "As NFC, and ligatures and long s become plain letters (NFKC)": "NFKC",
    "As NFD, and ligatures and long s become plain letters (NFKD)": "NFKD",
}


class ExportDialog(QDialog):
    """It stays open beside the page, so that each fault can be mended and checked again."""

    def __init__(self, parent: QWidget, workspace: Workspace, runner: Runner) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export")
        self._workspace, self._runner = workspace, runner
        self._report, self._exporting = Report(), False
        self.profile, self.pages = QComboBox(), QComboBox()
        for name, profile in PROFILES.items():
            self.profile.addItem(profile.title, name)
        self.profile.setCurrentIndex(max(self.profile.findData(preferences().value("profile")), 0))
        self.validation = QSpinBox(maximum=50, singleStep=5, suffix="% of the pages")
        self.validation.setSpecialValueText("None")
        self.validation.setToolTip("Writes lists of training and validation pages")
        self.folder = QLineEdit()
        self.folder.setAccessibleName("Folder")
        self._summary, self.outcome = label(faint=True, wrap=True), label(wrap=True)
        self.normal_form = QComboBox()
        for title, form in _NORMAL_FORMS.items():
            self.normal_form.addItem(title, form)
        self.skip_untouched = QCheckBox("Leave out pages that nobody has worked on")
        self.skip_untouched.setChecked(True)
        self.skip_untouched.setToolTip("A trainer would learn their automatic layout as truth")
        self.findings = flat_list("Findings", ["Page", "Place", "Finding (click to go there)"])
        self.characters, self.tabs = CharacterView(), QTabWidget()
        self._repairs = QCheckBox("Also list what the export repairs")
        self._reveal = button("Open Folder", self._open_folder)
        self.export_button = button("Export", self._export)
        self.export_button.setDefault(True)
        self._lay_out()
        self.profile.activated.connect(self._take_profile)
        self.pages.activated.connect(self._check)
        self.normal_form.activated.connect(self._check)
        self.skip_untouched.toggled.connect(self._check)
        self.characters.place_chosen.connect(workspace.go_to)
        self._repairs.toggled.connect(self._list)
        self.findings.itemClicked.connect(self._visit)
        self.findings.itemActivated.connect(self._visit)
        runner.failed.connect(self._fail)
        runner.rested.connect(self._rest)

    def _lay_out(self) -> None:
        place, buttons, form = QHBoxLayout(), QHBoxLayout(), QFormLayout()
        place.addWidget(self.folder)
        place.addWidget(button("Choose…", self._choose_folder))
        self._form = form
        form.addRow("For", self.profile)
        form.addRow("", self._summary)
        form.addRow("Pages", self.pages)
        form.addRow("", self.skip_untouched)
        form.addRow("Unicode form", self.normal_form)
        form.addRow("Validation set", self.validation)
        form.addRow("Folder", place)
        buttons.addWidget(button("Check Again", self._check))
        buttons.addWidget(Progress(self._runner))
        buttons.addStretch()
        for widget in (self._reveal, button("Close", self.close), self.export_button):
            buttons.addWidget(widget)
        findings = QVBoxLayout(sheet := QWidget())
        findings.addWidget(self.findings)
        findings.addWidget(self._repairs)
        self.tabs.addTab(sheet, "Findings")
        self.tabs.addTab(self.characters, "Characters")
        layout = QVBoxLayout(self)
        layout.addLayout(form)
        layout.addWidget(self.outcome)
        layout.addWidget(self.tabs, 1)
        layout.addLayout(buttons)
        self.resize(820, 620)

    def begin(self, selected: list[str]) -> None:
        entries, choice = self._workspace.project.entries(), self.pages.currentIndex()
        self.pages.clear()
        for title, names in (
            ("All pages", [e.name for e in entries]),
            ("Done", [e.name for e in entries if e.status is Status.DONE]),
            ("Done or in progress", [e.name for e in entries if e.status is not Status.NEW]),
            ("Selected in the list of pages", selected),
        ):
            self.pages.addItem(f"{title} ({len(names)})", names)
        self.pages.setCurrentIndex(max(choice, 0))
        self.show()
        self.raise_()
        self._take_profile()

    def _take_profile(self) -> None:
        name = self.profile.currentData()
        preferences().setValue("profile", name)
        self._summary.setText(PROFILES[name].summary)
        self._form.setRowVisible(self.skip_untouched, not PROFILES[name].is_exact)
        self._form.setRowVisible(self.normal_form, not PROFILES[name].is_exact)
        if not self.folder.isModified():
            self.folder.setText(str(self._workspace.project.folder / "exports" / name))
        self._check()

    def _choose_folder(self) -> None:
        if folder := choose_folder(self, "Export into"):
            self.folder.setText(str(folder))
            self.folder.setModified(True)

    def _open_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._out)))

    @property
    def _out(self) -> Path:
        return self._workspace.project.folder / Path(self.folder.text().strip()).expanduser()

    @property
    def _options(self) -> ExportOptions:
        options = ExportOptions(self.pages.currentData(), self.validation.value() / 100)
        if PROFILES[self.profile.currentData()].is_exact:
            return options
        form, skip = self.normal_form.currentData(), self.skip_untouched.isChecked()
        return replace(options, normal_form=form, skip_untouched=skip)

    def _check(self) -> None:
        if self._exporting:
            return
        self._runner.cancel()
        self._reveal.hide()
        self.findings.clear()
        self.outcome.setText("Checking the pages…")
        profile = self.profile.currentData()
        check = partial(check_project, self._workspace.project, profile, options=self._options)
        self._runner.start(check, lambda report: self._show(report, "Ready to write"))

    def _export(self) -> None:
        if not self.folder.text().strip():
            self.outcome.setText("Choose a folder first.")
            return
        self._runner.cancel()
        self._exporting = True
        self.export_button.setEnabled(False)
        self.outcome.setText("Exporting…")
        work = partial(
            export,
            self._workspace.project,
            self._out,
            self.profile.currentData(),
            options=self._options,
        )
        self._runner.start(work, self._exported)

    def _exported(self, report: Report) -> None:
        self._show(report, "Exported")
        self._reveal.show()

    def _fail(self, error: WorkbenchError) -> None:
        self.outcome.setText(str(error))

    def _rest(self) -> None:
        self._exporting = False
        self.export_button.setEnabled(True)
        if self.outcome.text().endswith("…"):
            self.outcome.setText("Stopped. Nothing was written.")

    def _show(self, report: Report, lead: str) -> None:
        self._report, faults = report, len(report.faults)
        text = f"{lead} {counted(report.pages, 'page')} with {counted(report.lines, 'line')}, "
        text += f"{report.lines_with_text:,} of them with text. "
        if report.untouched:
            text += f"Left out as untouched: {counted(report.untouched, 'page')}. "
        text += (
            f"{counted(faults, 'finding')} to look at."
            if faults
            else "Nothing needs your attention."
        )
        self.outcome.setText(text)
        self.characters.show_table(report.characters)
        self.tabs.setTabText(1, f"Characters ({len(report.characters.counts)})")
        self._repairs.setText(
            f"Also list what the export handles ({len(report.findings) - faults})"
        )
        self._list()

    def _list(self) -> None:
        repairs = [f for f in self._report.findings if f.repaired and self._repairs.isChecked()]
        icons = {
            False: qtawesome.icon("mdi6.alert", color="#d55e00"),
            True: qtawesome.icon("mdi6.check", color="#009e73"),
        }
        self.findings.clear()
        listed = self._report.faults + repairs
        for finding in listed[:_MOST_LISTED]:
            item = QTreeWidgetItem(self.findings, [finding.page, finding.place, finding.message])
            item.setIcon(0, icons[finding.repaired])
            item.setToolTip(2, plain_tip(finding.message))
            item.setData(0, Qt.ItemDataRole.UserRole, finding.element)
        if len(listed) > _MOST_LISTED:
            QTreeWidgetItem(self.findings, ["", "", f"And {len(listed) - _MOST_LISTED:,} more."])
        for column in (0, 1):
            self.findings.resizeColumnToContents(column)

    def _visit(self, item: QTreeWidgetItem) -> None:
        if item.text(0):
            self._workspace.go_to(item.text(0), item.data(0, Qt.ItemDataRole.UserRole))
