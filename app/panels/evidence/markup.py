"""Rich text for the cards. Every string that goes in is escaped, so a user's markup shows as typed."""

import html
from collections.abc import Iterable
from dataclasses import dataclass
from urllib.parse import quote

from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QApplication, QTextBrowser

from app.style import theme

NAME_WIDTH = 80


@dataclass(frozen=True)
class Fact:
    name: str
    value: str
    tone: str = "text"  # a field of Theme
    link: str = ""  # the id of an event to go to


def escaped(text: str) -> str:
    return html.escape(text).replace("\n", "<br>")


def paragraph(text: str, tone: str = "text", bold: bool = False) -> str:
    style = f"margin:0 0 4px 0; color:{getattr(theme.current(), tone)}; font-weight:{600 if bold else 400}"
    return f'<p style="{style}">{escaped(text)}</p>'


def facts_table(facts: Iterable[Fact]) -> str:
    """Those with no value are left out. A name that would break in mid-word has a line of its own."""
    colors, metrics, lines = theme.current(), QFontMetrics(QApplication.font()), []
    for fact in facts:
        if fact.value:
            value = escaped(fact.value)
            if fact.link:
                value = (
                    f'<a href="event:{quote(fact.link, safe="")}" style="text-decoration:none">{value}</a>'
                )
            name, style = escaped(fact.name), f"color:{colors.muted}; padding:1px 6px 1px 0"
            if any(metrics.horizontalAdvance(word) > NAME_WIDTH - 6 for word in fact.name.split()):
                lines.append(f'<tr><td colspan="2" style="{style}">{name}</td></tr>')
                name = ""
            lines.append(
                f'<tr><td width="{NAME_WIDTH}" style="{style}">{name}</td>'
                f'<td style="color:{getattr(colors, fact.tone)}; padding:1px 0">{value}</td></tr>'
            )
    return f'<table width="100%" cellspacing="0">{"".join(lines)}</table>'


def with_error(value: float | None, error: float | None, form: str = ".2f") -> str:
    if value is None:
        return ""
    if error is None:
        return f"{value:{form}}"
    least = 0.01  # an error that rounds to nothing would claim certainty
    return f"{value:{form}} ± {max(error, least):{form}}"


class Reader(QTextBrowser):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.setOpenLinks(False)
        self.setAccessibleName(name)
        self.document().setDocumentMargin(0)
        self.setMinimumHeight(30)

    def show_text(self, markup: str, keep_place: bool = False) -> None:
        place = self.verticalScrollBar().value() if keep_place else 0
        self.setHtml(markup)
        self.verticalScrollBar().setValue(place)
