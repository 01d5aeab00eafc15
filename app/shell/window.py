"""The main window. It shows one page at a time: the start screen, the form, a job, a worklist or a case."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QSize
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QMainWindow, QStackedWidget, QWidget

from app.base import jobs, preferences
from app.pages.file_fields import dropped_paths
from app.pages.new_analysis import NewAnalysisPage
from app.pages.start import StartPage
from app.pages.worklist import Worklist
from app.shell import case_files
from app.shell.collector import Collector
from app.shell.commands import TABLE
from app.shell.menus import Commands
from app.shell.runner import Opened, Runner
from app.state.document import Document
from app.style import appearance
from app.style.widgets import plain_title

if TYPE_CHECKING:
    from app.shell.workbench import Workbench


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        Collector(jobs.any_running, self)
        self._workbench: Workbench | None = None
        self.worklist: Worklist | None = None
        self.scheme = preferences.text("scheme", "system")
        self.use_scheme(self.scheme)
        QApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)
        self.commands: Commands = Commands(self, TABLE, self.menuBar())
        self.commands.menus["Open recent"].aboutToShow.connect(self._list_recent)
        self.start, self.form = StartPage(self.commands.actions), NewAnalysisPage()
        self.runner: Runner = Runner(self, self._show_case)
        self.pages = QStackedWidget()
        for page in (self.start, self.form, self.runner.page):
            self.pages.addWidget(page)
        self.setCentralWidget(self.pages)
        self._before_job: QWidget = self.start
        self.start.case_chosen.connect(self.open)
        self.form.submitted.connect(self.runner.analyze)
        self.form.abandoned.connect(lambda: self._show(self._workbench or self.worklist or self.start))
        self.runner.began.connect(self._job_began)
        self.runner.ended.connect(lambda: self._show(self._before_job))
        self.setAcceptDrops(True)
        if not self.restoreGeometry(preferences.state("geometry")):
            self.resize(self.screen().availableSize().boundedTo(QSize(1680, 1000)))
        self._show(self.start)

    @property
    def workbench(self) -> "Workbench":
        assert self._workbench
        return self._workbench

    @property
    def document(self) -> Document:
        return self.workbench.document

    @property
    def reviewing(self) -> bool:
        return self._workbench is not None and self.pages.currentWidget() is self._workbench

    @property
    def working(self) -> bool:
        return self.runner.busy

    @property
    def at_home(self) -> bool:
        return self.pages.currentWidget() is self.start

    def open(self, path: Path) -> None:
        """A case, or a folder of them."""
        if path.is_dir():
            self._show_worklist(path)
            return
        if self._workbench and self.document.case.path.resolve() == path.resolve():
            self.close_case()  # or it would find its own lock, and open read-only
        self.runner.open(path)

    def show_form(self) -> None:
        self._show(self.form)
        self.form.setFocus()

    def close_case(self) -> None:
        if workbench := self._workbench:
            workbench.card.save_note()
            workbench.remember_layout()
            workbench.document.close()
            self._workbench = None
            self._before_job = self.worklist or self.start
            self._show(self.runner.page if self.working else self._before_job)
            for name in ("Export", "Docks"):
                self.commands.menus[name].clear()
            self.pages.removeWidget(workbench)
            workbench.deleteLater()

    def go_home(self) -> None:
        self.close_case()
        self._drop_worklist()
        self._show(self.start)

    def next_case(self) -> None:
        assert self.worklist
        if path := self.worklist.next_case(self.document.case.path):
            self.open(path)
        else:
            self.close_case()

    def use_scheme(self, scheme: str) -> None:
        self.scheme = scheme
        preferences.remember("scheme", scheme)
        self._apply_theme()

    def _apply_theme(self) -> None:
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        appearance.apply_theme(application, self.scheme)

    def _show(self, page: QWidget) -> None:
        self.pages.setCurrentWidget(page)
        self._refresh()

    def _refresh(self) -> None:
        title = "CloneLens"
        if self.reviewing:
            case = self.document.case
            state = (
                " (read-only)"
                if case.read_only
                else " (signed off)"
                if self.document.result.signature
                else ""
            )
            title = f"{case.name.replace('[*]', '[*][*]')}{state} – CloneLens"
        self.setWindowTitle(title)
        for name in ("Export", "Docks"):
            self.commands.menus[name].setEnabled(self.reviewing)
        self.commands.menus["Open recent"].setEnabled(not self.working)
        self.commands.refresh()

    def _job_began(self) -> None:
        self._before_job = self.pages.currentWidget() or self.start
        self._show(self.runner.page)

    def _show_case(self, opened: Opened) -> Iterator[None]:
        from app.shell.workbench import Workbench

        self.close_case()
        yield
        document = Document(opened.case, opened.rows)
        workbench = Workbench(document, self.pages)
        yield from workbench.build(self.commands.actions, self.commands.menus)
        self._before_job = self._workbench = workbench
        for signal in (
            document.result_changed,
            document.selection_changed,
            document.busy_changed,
            document.view.retraceable_changed,
            document.comparison.changed,
        ):
            signal.connect(self._refresh)
        self.pages.addWidget(workbench)
        document.memory.read()
        preferences.add_recent_case(opened.case.path)

    def _show_worklist(self, folder: Path) -> None:
        self.go_home()
        self.worklist = Worklist(folder)
        self.worklist.case_chosen.connect(self.open)
        self.pages.addWidget(self.worklist)
        self._show(self.worklist)

    def _drop_worklist(self) -> None:
        if self.worklist:
            self.pages.removeWidget(self.worklist)
            self.worklist.deleteLater()
            self.worklist = None

    def _list_recent(self) -> None:
        menu = self.commands.menus["Open recent"]
        menu.clear()
        for path in preferences.recent_cases():
            menu.addAction(plain_title(str(path)), partial(self.open, path))
        menu.addSeparator()
        menu.addAction("Clear this list", preferences.clear_recent_cases)

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and self._workbench:
            self.document.memory.read()  # other cases may have been reviewed meanwhile
        super().changeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_paths(event.mimeData())) and not self.working)

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        case_files.take_dropped(self, dropped_paths(event.mimeData()))

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._workbench and not self._workbench.finish_edits():
            event.ignore()  # the reviewer must see that the last edit was not made
            return
        preferences.remember("geometry", self.saveGeometry())
        self.runner.cancel()
        self.close_case()
        self.hide()
        jobs.stop_all()
        # A pyqtgraph widget that is still alive when Python exits crashes it.
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
