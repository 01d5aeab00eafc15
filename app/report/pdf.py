"""The report for the tumour board, with real text."""

from dataclasses import replace

from PySide6.QtCore import QBuffer, QLineF, QMarginsF
from PySide6.QtGui import QPageSize, QPainter, QPdfWriter

from app.panels.canvas import pen
from app.report import clonal, closing, events
from app.report.figures import SampleFigures
from app.report.findings import add_other_findings
from app.report.flow import CAPTION, TITLE, Flow
from app.report.front import FrontPage
from app.report.genome import BOTH_LANES, add_tracks
from app.report.missing_letters import Warn, warn_of_missing_letters
from app.style.theme import LIGHT
from core.base.progress import Progress
from core.base.version import VERSION
from core.export.fields import one_line
from core.export.reviewed import Reviewed

PAGE_SIZES = {"a4": QPageSize.PageSizeId.A4, "letter": QPageSize.PageSizeId.Letter}
RESEARCH_USE = "For research use only. Not a diagnostic device."
MARGIN, TOP, FOOT = 54, 46, 64
DOTS_PER_PIXEL = 3


def write_pdf(reviewed: Reviewed, paper: str, progress: Progress, warn: Warn) -> bytes:
    page = QPageSize(PAGE_SIZES[paper])
    size = page.sizePixels(96)
    flow = Flow(size.width() - 2 * MARGIN, size.height() - TOP - FOOT)
    progress.report("Laying out the report", 0)
    _lay_out(flow, reviewed)
    file = QBuffer()
    file.open(QBuffer.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(file)
    writer.setPageSize(page)
    writer.setPageMargins(QMarginsF())
    writer.setResolution(96 * DOTS_PER_PIXEL)
    writer.setTitle(one_line(reviewed.case.name))
    writer.setCreator(f"CloneLens {VERSION}")
    with QPainter(writer) as painter:
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        painter.scale(DOTS_PER_PIXEL, DOTS_PER_PIXEL)
        painter.translate(MARGIN, TOP)
        for number in range(len(flow.pages)):
            progress.report("Drawing the report", 0.3 + 0.7 * number / len(flow.pages))
            if number:
                writer.newPage()
            flow.paint_page(painter, number, progress.check)
            _paint_footer(painter, flow, reviewed, number)
    warn_of_missing_letters(flow.type.written, flow.type.font(CAPTION), warn)
    return bytes(file.data().data())


def _lay_out(flow: Flow, reviewed: Reviewed) -> None:
    figures = [SampleFigures(reviewed, sample) for sample in reviewed.segments]
    front = FrontPage(flow, reviewed, figures)
    genome_in_full = front.add()
    flow.space(36)
    flow.need(flow.height / 3)
    flow.text("Appendix", TITLE, 0)
    add_other_findings(flow, reviewed)
    if not genome_in_full:
        flow.heading("Whole genome, each sample", keep=170)
        add_tracks(flow, figures, BOTH_LANES, 140)
    front.history.add_to_appendix(flow)
    if figures:
        clonal.add_fits(flow, reviewed, figures)
        events.add_calls(flow, reviewed)
        events.add_focal_calls(flow, reviewed, figures)
    events.add_snvs(flow, reviewed)
    events.add_svs(flow, reviewed)
    if figures:
        closing.add_limits(flow, reviewed)
        events.add_iscn(flow, reviewed)
    closing.add_methods(flow, reviewed)


def _paint_footer(painter: QPainter, flow: Flow, reviewed: Reviewed, page: int) -> None:
    text, top, strong = flow.type, flow.height + 18, replace(CAPTION, bold=True)
    painter.setPen(pen(LIGHT.border, 0.6))
    painter.drawLine(QLineF(0, top - 4, flow.width, top - 4))
    number = f"{'' if reviewed.result.signature else 'DRAFT  ·  '}Page {page + 1} of {len(flow.pages)}"
    left = flow.width - text.width(number, CAPTION)
    text.write(painter, 0, top, text.elided(reviewed.case.name, strong, left - 20), strong)
    text.write(painter, left, top, number, CAPTION)
    text.write(painter, 0, top + CAPTION.line, RESEARCH_USE, CAPTION)
