"""Help: the manual, and what the program is. Both work offline."""

from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QTextCursor, QTextDocument, QTextFormat, QTextTable
from PySide6.QtWidgets import QDialog, QListWidget, QTextBrowser, QWidget

from app.dialogs.messages import Message
from app.style import theme
from app.style.appearance import RESOURCES
from app.style.widgets import column, row, surface
from core.base.version import VERSION

MANUAL = RESOURCES / "manual"
FIRST_PAGES = ("review.md", "panels.md", "inputs.md", "outputs.md", "limits.md", "command-line.md")
TEXT_WIDTH = 760


def _title(page: Path) -> str:
    return page.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


class _Page(QTextBrowser):
    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Manual")
        self.document().setDocumentMargin(22)
        font = self.font()
        font.setPointSizeF(font.pointSizeF() + 1)
        self.setFont(font)

    def show_page(self, page: Path) -> None:
        self.setSource(QUrl.fromLocalFile(str(page)), QTextDocument.ResourceType.MarkdownResource)
        document, colors = self.document(), theme.current()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                style = frame.format()
                style.setCellPadding(5)
                style.setBorderBrush(theme.faded(colors.border, 1))
                style.setBottomMargin(10)
                frame.setFormat(style)
        block = document.begin()
        while block.isValid():
            spacing = block.blockFormat()
            if spacing.headingLevel() > 1:
                spacing.setTopMargin(18)
            if "\ufffc" not in block.text():  # which stands for a picture
                spacing.setLineHeight(118, spacing.LineHeightTypes.ProportionalHeight.value)
            spacing.clearProperty(QTextFormat.Property.BlockNonBreakableLines)
            QTextCursor(block).setBlockFormat(spacing)
            block = block.next()

    def loadResource(self, kind: int, name: QUrl | str) -> object:
        found = super().loadResource(kind, name)
        if kind != QTextDocument.ResourceType.ImageResource.value or not found:
            return found
        picture, density = QImage.fromData(found), self.devicePixelRatioF()
        if picture.width() > TEXT_WIDTH:
            picture = picture.scaledToWidth(
                round(TEXT_WIDTH * density), Qt.TransformationMode.SmoothTransformation
            )
            picture.setDevicePixelRatio(density)
        return picture


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("CloneLens manual")
        folder = MANUAL.resolve()
        rank = {folder / name: place for place, name in enumerate(FIRST_PAGES)}
        self.pages = sorted(
            folder.rglob("*.md"), key=lambda page: (rank.get(page, len(rank)), len(page.parts), page)
        )
        self.contents, self.page = QListWidget(), _Page()
        self.contents.setSpacing(2)
        self.contents.setWordWrap(True)
        self.contents.setAccessibleName("Pages of the manual")
        self.contents.addItems([_title(page) for page in self.pages])
        self.contents.currentRowChanged.connect(lambda place: self.page.show_page(self.pages[place]))
        self.page.anchorClicked.connect(self._follow)
        side = surface(column(self.contents, margins=8))
        side.setFixedWidth(236)
        self.setLayout(row(side, self.page, spacing=1))
        self.resize(TEXT_WIDTH + 300, min(820, self.screen().availableSize().height() - 60))
        self.contents.setCurrentRow(0)

    def _follow(self, link: QUrl) -> None:
        """Only to another page: CloneLens opens no connection."""
        here = self.pages[self.contents.currentRow()]
        target = (here.parent / link.path()).resolve() if link.path() else here
        if link.isRelative() and target in self.pages:
            self.contents.setCurrentRow(self.pages.index(target))


def show_manual(parent: QWidget) -> None:
    manual = parent.findChild(Manual) or Manual(parent)
    manual.show()
    manual.raise_()


def show_about(parent: QWidget) -> None:
    body = (
        "Reviews a tumour’s copy number and clonal history. For research use only; it is not a diagnostic "
        "device.\n\n"
        "Its methods follow falcon, superFreq, OncoSNP-SEQ2 and BreakDown, which the manual credits. It is "
        "free software under the MIT licence, and uses Qt under the LGPL."
    )
    Message(parent, f"CloneLens {VERSION}", body, sign="info")
