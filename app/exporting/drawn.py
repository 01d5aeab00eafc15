"""The formats that Qt draws. None needs a display, and each may be made in any thread."""

from collections.abc import Callable
from functools import cache

from PySide6.QtCore import QBuffer, QRect, QSize
from PySide6.QtGui import QColor, QGuiApplication, QImage, QPainter
from PySide6.QtSvg import QSvgGenerator

from app.report.flow import BODY
from app.report.missing_letters import Warn, warn_of_missing_letters
from app.report.pdf import write_pdf
from app.report.sheet import lay_out_sheet
from app.style import theme
from core.base.progress import Progress
from core.export.reviewed import Reviewed

SHARPNESS = 2  # of a PNG: its pixels to one of the layout's
MARGIN = 16
Painting = Callable[[QPainter], object]


@cache
def _headless_application() -> QGuiApplication:
    """Qt needs one for its fonts. It is kept, since it must outlive every font."""
    return QGuiApplication(["clonelens", "-platform", "offscreen"])


def draw(
    reviewed: Reviewed,
    format_name: str,
    paper: str,
    panel: str,
    progress: Progress,
    warn: Warn = lambda _: None,
) -> bytes:
    if QGuiApplication.instance() is None:
        _headless_application()
    with theme.using(theme.LIGHT):
        if format_name == "pdf":
            return write_pdf(reviewed, paper, progress, warn)
        flow = lay_out_sheet(reviewed, panel)
        size = QSize(round(flow.width) + 2 * MARGIN, round(flow.used) + 2 * MARGIN)

        def paint(painter: QPainter) -> None:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.fillRect(QRect(0, 0, size.width(), size.height()), QColor(theme.LIGHT.surface))
            painter.translate(MARGIN, MARGIN)
            flow.paint_page(painter, 0, progress.check)

        if format_name == "svg":  # its text is set by whatever shows it
            return as_svg(size, paint)
        clones = reviewed.result.lineage.clones if panel in ("all", "tree", "river") else ()
        names = [*reviewed.names, *(clone.name for clone in clones)]
        warn_of_missing_letters(names, flow.type.font(BODY), warn)
        return as_png(as_image(size, paint))


def as_image(size: QSize, paint: Painting) -> QImage:
    image = QImage(size * SHARPNESS, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(SHARPNESS)
    with QPainter(image) as painter:
        paint(painter)
    return image


def as_png(image: QImage) -> bytes:
    file = QBuffer()
    file.open(QBuffer.OpenModeFlag.WriteOnly)
    if not image.save(file, "PNG"):  # type: ignore[call-overload]
        raise MemoryError("the picture is too large")
    return bytes(file.data().data())


def as_svg(size: QSize, paint: Painting) -> bytes:
    """Text and lines are vectors. Crowded dots are one embedded image, so the file stays small."""
    file, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # Tiny 1.2 cannot clip
    generator.setOutputDevice(file)
    generator.setResolution(96)
    generator.setSize(size)
    generator.setViewBox(QRect(0, 0, size.width(), size.height()))
    generator.setTitle("CloneLens")
    with QPainter(generator) as painter:
        paint(painter)
    return bytes(file.data().data())
