"""A command as one record, and the actions and menus that are made from a table of them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QMenu, QMenuBar

from app.style.icons import icon

if TYPE_CHECKING:
    from app.shell.window import MainWindow

Test = Callable[["MainWindow"], object]


@dataclass(frozen=True)
class Command:
    name: str
    title: str
    keys: str  # alternatives apart by spaces
    run: Callable[["MainWindow"], object]
    enabled: Test | None = None
    checked: Test | None = None
    icon: str = ""
    short: str = ""  # on a button
    repeats: bool = False  # while its key is held down


@dataclass(frozen=True)
class Menu:
    title: str
    entries: tuple["Command | Menu | None", ...] = ()  # None is a separator
    exclusive: bool = False  # its commands are alternatives

    def commands(self) -> list[Command]:
        nested = (entry.commands() if isinstance(entry, Menu) else [entry] for entry in self.entries if entry)
        return [command for each in nested for command in each]


def key_names(command: Command) -> list[str]:
    return [
        QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in command.keys.split()
    ]


class Commands:
    """The actions and menus made from a table of commands."""

    def __init__(self, window: "MainWindow", table: tuple[Menu, ...], bar: QMenuBar) -> None:
        self._window, self.table = window, table
        self._running = False
        self.actions: dict[str, QAction] = {}
        self.menus: dict[str, QMenu] = {}
        for menu in table:
            bar.addMenu(self._menu(menu, bar))

    def refresh(self) -> None:
        if self._running:  # a command may send many signals, and is followed by a refresh of its own
            return
        for command in (command for menu in self.table for command in menu.commands()):
            action = self.actions[command.name]
            if command.enabled:
                action.setEnabled(bool(command.enabled(self._window)))
            if command.checked:
                action.setChecked(bool(command.checked(self._window)))

    def _menu(self, menu: Menu, parent: QMenu | QMenuBar) -> QMenu:
        made = self.menus[menu.title.replace("&", "")] = QMenu(menu.title, parent)
        alternatives = QActionGroup(made) if menu.exclusive else None
        for entry in menu.entries:
            if entry is None:
                made.addSeparator()
            elif isinstance(entry, Menu):
                made.addMenu(self._menu(entry, made))
            else:
                made.addAction(self._action(entry))
                self.actions[entry.name].setActionGroup(alternatives)  # type: ignore[arg-type]
        return made

    def _action(self, command: Command) -> QAction:
        action = self.actions[command.name] = QAction(command.title, self._window)
        action.setShortcuts([QKeySequence(key) for key in command.keys.split()])
        action.setAutoRepeat(command.repeats)
        action.setCheckable(command.checked is not None)
        action.setIconText(command.short or command.title.rstrip("…"))
        action.setToolTip(command.title.rstrip("…") + (f" ({key_names(command)[0]})" if command.keys else ""))
        action.setIconVisibleInMenu(False)
        if command.icon:
            action.setIcon(icon(command.icon))
        action.triggered.connect(lambda: self._run(command))
        self._window.addAction(action)
        return action

    def _run(self, command: Command) -> None:
        self._running = True
        try:
            command.run(self._window)
        finally:
            self._running = False
        self.refresh()
