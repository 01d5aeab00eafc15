"""Form fields for one file and for several. A path can be typed, picked or dropped."""

from pathlib import Path

from PySide6.QtCore import QMimeData, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QLineEdit, QWidget

from app.dialogs import files
from app.style.widgets import button, column, icon_button, row
from core.model.settings import NamedFile

BUTTON_WIDTH = 84


def dropped_paths(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]


class _DropTarget(QWidget):
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAcceptDrops(True)

    def take(self, paths: list[Path]) -> None:
        raise NotImplementedError

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(bool(dropped_paths(event.mimeData())))

    def dropEvent(self, event: QDropEvent) -> None:
        self.take(dropped_paths(event.mimeData()))
        event.acceptProposedAction()


class PathEdit(QLineEdit):
    def __init__(self, title: str, hint: str) -> None:
        super().__init__(placeholderText=hint)
        self.setAccessibleName(title)
        self.setAcceptDrops(False)  # it would take a dropped file as the text of its URL

    @property
    def path(self) -> Path | None:
        text = self.text().strip()
        if text.startswith("~/"):
            return Path(text).expanduser()
        return Path(text) if text else None


class FileField(_DropTarget):
    def __init__(self, title: str, hint: str, kinds: str = files.ANY) -> None:
        super().__init__()
        self._title, self._kinds = title, kinds
        self.edit = PathEdit(title, hint)
        self.edit.textChanged.connect(self.changed)
        self.browse = button("Choose…", self._choose)
        self.browse.setAccessibleName(f"Choose: {title}")
        self.browse.setFixedWidth(BUTTON_WIDTH)
        self.setLayout(row(self.edit, self.browse))
        self.setFocusProxy(self.edit)

    @property
    def path(self) -> Path | None:
        return self.edit.path

    def take(self, paths: list[Path]) -> None:
        self.edit.setText(str(paths[0]))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(len(dropped_paths(event.mimeData())) == 1)  # several are for the page to sort

    def _choose(self) -> None:
        if path := files.choose_file(self, self._title, self._kinds):
            self.take([path])


class _ListedFile(QWidget):
    def __init__(self, owner: "FileList", path: Path, named: bool) -> None:
        super().__init__()
        self.edit = PathEdit(owner.title, "")
        self.edit.setText(str(path))
        self.edit.textChanged.connect(owner.changed)
        self.name = QLineEdit(self, placeholderText="Name (optional)")
        self.name.setAccessibleName(f"Sample name for {path.name}")
        self.name.setFixedWidth(130)
        self.name.setVisible(named)
        self.remove = icon_button("cross", f"Remove {path.name}", lambda: owner.remove(self))
        self.setLayout(row(self.edit, self.name, self.remove))


class FileList(_DropTarget):
    """The files so far, then an empty line for the next."""

    def __init__(self, title: str, hint: str, kinds: str = files.ANY, named: bool = False) -> None:
        super().__init__()
        self.title, self._kinds, self._named = title, kinds, named
        self.rows: list[_ListedFile] = []
        self.edit = PathEdit(title, hint)
        self.edit.textChanged.connect(self.changed)
        self.edit.returnPressed.connect(self._list_typed)
        self.browse = button("Add…", lambda: self.take(files.choose_files(self, title, kinds)))
        self.browse.setAccessibleName(f"Add: {title}")
        self.browse.setFixedWidth(BUTTON_WIDTH)
        self._column = column(row(self.edit, self.browse), spacing=4)
        self.setLayout(self._column)
        self.setFocusProxy(self.edit)

    @property
    def files(self) -> tuple[NamedFile, ...]:
        entered = [(each.edit.path, each.name.text().strip()) for each in self.rows] + [(self.edit.path, "")]
        return tuple(NamedFile(path, name or None) for path, name in entered if path)

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(file.path for file in self.files)

    def take(self, paths: list[Path]) -> None:
        for path in paths:
            if path not in [each.edit.path for each in self.rows]:
                listed = _ListedFile(self, path, self._named)
                self._column.insertWidget(len(self.rows), listed)
                self.rows.append(listed)
                before = self.edit.previousInFocusChain()
                for part in (listed.edit, listed.name, listed.remove):
                    self.setTabOrder(before or self.edit, part)
                    before = part
        self.changed.emit()

    def remove(self, listed: _ListedFile) -> None:
        self.rows.remove(listed)
        listed.hide()
        listed.deleteLater()
        self.changed.emit()

    def _list_typed(self) -> None:
        if path := self.edit.path:
            self.edit.clear()
            self.take([path])
