"""The Export menu of an open case. Files are made and written off the UI thread."""

import os
import re
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import shiboken6
from PySide6.QtCore import QLocale, QObject, QPoint
from PySide6.QtGui import QAction, QActionGroup, QColor, QKeySequence, QPainter
from PySide6.QtWidgets import QApplication, QMenu, QWidget

from app.base.jobs import Job
from app.dialogs import files
from app.dialogs.messages import Message, tell_failure
from app.exporting.run import Drawing, export
from app.state.document import Document
from app.style import theme
from core.base.progress import Progress
from core.export.catalog import FORMATS, Format
from core.export.destination import check_output, deliver
from core.export.reviewed import Reviewed
from core.export.spelling import Spelling

Views = Callable[[], Mapping[str, QWidget]]
_SPELLINGS: dict[Spelling | None, str] = {
    None: "As in the input",
    "plain": "1, 2, X",
    "chr": "chr1, chr2, chrX",
}
_LETTER_COUNTRIES = ("US", "CA", "MX", "PH", "CL", "CO", "VE")


class Exports(QObject):
    """Fills `menu`. Its actions are this object's, so they go when `parent`, the case's page, goes."""

    def __init__(self, document: Document, menu: QMenu, parent: QWidget, views: Views) -> None:
        """`views` gives the panels that can be saved or copied as they are on screen, by title."""
        super().__init__(parent)
        self._document, self._parent, self._views = document, parent, views
        self.actions: dict[str, QAction] = {}
        usual = "letter" if QLocale.territoryToCode(QLocale().territory()) in _LETTER_COUNTRIES else "a4"
        for paper in sorted(("a4", "letter"), key=lambda paper: paper != usual):
            title = f"Report on {paper.capitalize()} paper (PDF)…"
            menu.addAction(self._action(f"pdf {paper}", title, partial(self.ask, FORMATS["pdf"], paper)))
        self.actions[f"pdf {usual}"].setShortcut(QKeySequence("Ctrl+E"))
        menu.addSeparator()
        for form in (form for form in FORMATS.values() if form.write):
            menu.addAction(self._action(form.name, form.title, partial(self.ask, form)))
        menu.addSeparator()
        self.one_sample = QAction("Only the sample in view", self, checkable=True)
        self.one_sample.setVisible(len(document.result.samples) > 1)
        menu.addAction(self.one_sample)
        group, names = QActionGroup(self), QMenu("Chromosome names in tables", parent)
        self.spellings = {key: QAction(title, group, checkable=True) for key, title in _SPELLINGS.items()}
        self.spellings[None].setChecked(True)
        names.addActions(group.actions())
        menu.addMenu(names)
        menu.addSeparator()
        self.picture_menus: dict[str, QMenu] = {}
        for title, act in (
            ("Save as PNG", partial(self.ask_picture, FORMATS["png"])),
            ("Save as SVG", partial(self.ask_picture, FORMATS["svg"])),
            ("Copy as a picture", self.copy_picture),
        ):
            self.picture_menus[title] = pictures = QMenu(title, parent)
            pictures.aboutToShow.connect(partial(self._list_views, pictures, act))
            menu.addMenu(pictures)
        document.result_changed.connect(self._refresh)
        self._refresh()

    def _action(self, name: str, title: str, act: Callable[[], None]) -> QAction:
        self.actions[name] = action = QAction(title, self)
        action.triggered.connect(lambda: act())
        return action

    def _refresh(self) -> None:
        for form in (form for form in FORMATS.values() if form.write):
            need, action = form.unmet(self._document.result), self.actions[form.name]
            action.setEnabled(need is None)
            action.setText(f"{form.title}: {need.lack}" if need else f"{form.title} ({_kind(form)})…")

    def _list_views(self, menu: QMenu, act: Callable[[str, QWidget], None]) -> None:
        menu.clear()
        for title, view in self._views().items():
            if view.isVisible():  # a panel behind a tab has not been drawn
                menu.addAction(title, partial(act, title, view))

    def ask(self, form: Format, paper: str = "a4") -> None:
        case, result = self._document.case, self._document.result
        sample = result.samples[self._document.sample] if self.one_sample.isChecked() else None
        chosen = next(key for key, action in self.spellings.items() if action.isChecked())
        spelling = chosen if form.has_chromosomes else None

        def work(path: Path, progress: Progress) -> list[str]:
            return export(Reviewed.of(case, sample, spelling), form, path, Drawing(paper), progress)

        self._choose(form, sample, lambda path: self._when_idle(lambda: self._run(path, partial(work, path))))

    def ask_picture(self, form: Format, title: str, view: QWidget) -> None:
        from app.exporting.drawn import as_image, as_png, as_svg

        def write(path: Path) -> None:
            paint, case = partial(_paint, view), self._document.case
            drawn = as_image(view.size(), paint) if form.name == "png" else as_svg(view.size(), paint)

            def work(_: Progress) -> None:
                check_output(case, path)
                deliver(drawn if isinstance(drawn, bytes) else as_png(drawn), path)

            self._run(path, work)

        self._choose(form, title.lower(), write)

    def copy_picture(self, title: str, view: QWidget) -> None:
        from app.exporting.drawn import as_image

        QApplication.clipboard().setImage(as_image(view.size(), partial(_paint, view)))
        self._document.remarked.emit(f"{title} copied as a picture.")

    def _choose(self, form: Format, part: str | None, write: Callable[[Path], None]) -> None:
        case, ending = self._document.case, Path(f"x{form.suffix}").suffix
        stem = case.name + ("-" + re.sub(r"[^\w.-]+", "_", part)[:60] if part else "")
        kinds = f"{form.title} (*{ending});;{files.ANY}"
        path = files.choose_destination(
            self._parent, f"Export: {form.title}", case.path.with_name(stem + form.suffix), kinds
        )
        if path is None:
            return
        path = path if path.suffix else path.with_name(path.name + form.suffix)
        if os.path.lexists(path):
            offer = "Replace", lambda: write(path)
            Message(self._parent.window(), "Replace this file?", f"{path} exists already.", offer)
        else:
            write(path)

    def _when_idle(self, start: Callable[[], None]) -> None:
        """An edit that was handed in just before is part of what the reviewer means to export."""
        document = self._document

        def look() -> None:
            if not document.busy:
                document.busy_changed.disconnect(look)
                start()

        document.busy_changed.connect(look)
        look()

    def _run(self, path: Path, work: Callable[[Progress], list[str] | None]) -> None:
        """The window owns the job, so that a failure is told even if the case has been closed since."""
        window = self._parent.window()
        job = Job(work, window)
        job.succeeded.connect(lambda _: self._remark(f"Exported {path}."))
        job.succeeded.connect(partial(_warn, window, path))
        job.failed.connect(lambda _: self._remark("Nothing was exported."))
        job.failed.connect(lambda error: tell_failure(window, "Nothing was exported", error))
        self._remark(f"Exporting {path.name}…")
        job.start()

    def _remark(self, text: str) -> None:
        if shiboken6.isValid(self._document):
            self._document.remarked.emit(text)


def _warn(window: QWidget, path: Path, warnings: list[str] | None) -> None:
    if warnings:
        Message(window, f"Check {path.name} before you pass it on", "\n\n".join(warnings))


def _kind(form: Format) -> str:
    return {"nwk": "Newick"}.get(ending := form.suffix.rpartition(".")[2], ending.upper())


def _paint(view: QWidget, painter: QPainter) -> None:
    painter.fillRect(view.rect(), QColor(theme.current().surface))
    # A graphics view has a `render` of its own, which means something else.
    QWidget.render(view, painter, QPoint(), renderFlags=QWidget.RenderFlag.DrawChildren)
