"""Applies a theme to the application: its font, palette and style sheet."""

from dataclasses import asdict
from pathlib import Path
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPalette
from PySide6.QtWidgets import QApplication

import resources
from app.style import theme
from app.style.theme import Theme, blend

RESOURCES = Path(resources.__file__).parent
ICON = RESOURCES / "icon.svg"
FONT_POINTS = 9


def load_font() -> QFont:
    """The bundled font, so that text fits alike everywhere, also on a system with no fonts of its own."""
    if not QFontDatabase.hasFamily("Inter"):
        for file in sorted((RESOURCES / "fonts").glob("*.otf")):
            QFontDatabase.addApplicationFont(str(file))
    font = QFont("Inter", FONT_POINTS)
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    font.setFeature(QFont.Tag("calt"), 0)  # it would redraw a user's "->" as an arrow
    return font


def apply_theme(application: QApplication, choice: str = "system") -> None:
    """`choice` is "light", "dark" or "system"."""
    if not application.styleSheet():
        application.setStyle("Fusion")
        application.setFont(load_font())
        application.setWindowIcon(QIcon(str(ICON)))
    system_is_dark = application.styleHints().colorScheme() == Qt.ColorScheme.Dark
    colors = theme.DARK if choice == "dark" or (choice == "system" and system_is_dark) else theme.LIGHT
    if application.styleSheet() and colors is theme.current():
        return
    application.setPalette(_palette(colors))
    application.setStyleSheet(_style_sheet(colors))
    theme.scheme().use(colors)


def _palette(colors: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(colors.surface), QColor(colors.window))
    for roles, color in (
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), colors.text),
        ((role.Base, role.Button, role.ToolTipBase), colors.surface),
        ((role.AlternateBase,), colors.stripe),
        ((role.PlaceholderText,), colors.muted),
        ((role.Highlight, role.Accent, role.Link, role.LinkVisited), colors.accent),
        ((role.HighlightedText,), colors.on_accent),
    ):
        for each in roles:
            palette.setColor(each, QColor(color))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(_disabled(colors)))
    return palette


def _disabled(colors: Theme) -> str:
    return blend(colors.muted, colors.surface, 0.55)


def _style_sheet(colors: Theme) -> str:
    return Template((RESOURCES / "theme" / "window.qss").read_text()).substitute(
        asdict(colors),
        images=(RESOURCES / "theme").as_posix(),
        hover=blend(colors.muted, colors.surface, 0.12),
        picked=blend(colors.accent, colors.surface, 0.2 if colors.dark else 0.13),
        accent_hover=blend(colors.accent, colors.text, 0.85),
        disabled=_disabled(colors),
        warn_wash=blend(colors.loh, colors.surface, 0.17),
        bad_wash=blend(colors.bad, colors.surface, 0.15),
    )
