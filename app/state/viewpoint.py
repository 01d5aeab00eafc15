"""How the genome is being looked at: the span in view, the way back and forward, and what is shown."""

from PySide6.QtCore import QObject, Signal

from app.state.selection import GenomeAxis, Span

MAX_STEPS_BACK = 200


class Viewpoint(QObject):
    moved = Signal()
    retraceable_changed = Signal()  # `behind` or `ahead`
    options_changed = Signal()
    gene_asked = Signal(object)  # a Gene was typed or picked, and wants an answer

    def __init__(self, axis: GenomeAxis, parent: QObject) -> None:
        super().__init__(parent)
        self.axis = axis
        self.span = axis.whole
        self.marked: Span | None = None  # a region that was swept with the mouse, or gone to by name
        self.stacked = False  # every biopsy at once
        self.normal_baf = False
        self.detail: int | None = None  # the finest rank of call that is shown; None for all
        self.behind: list[Span] = []
        self.ahead: list[Span] = []

    def slide(self, span: Span) -> None:
        """A pan or a zoom, which `back` does not retrace."""
        self.span = self.axis.bounded(span)
        self.moved.emit()

    def go(self, span: Span) -> None:
        if self.axis.bounded(span) != self.span:
            self.behind = [*self.behind[-MAX_STEPS_BACK:], self.span]
            self.ahead.clear()
            self.slide(span)
            self.retraceable_changed.emit()

    def to_chromosome(self) -> None:
        self.go(self.axis.contig_span(self.axis.place(self.span).contig))

    def back(self) -> None:
        if self.behind:
            self.ahead.append(self.span)
            self.slide(self.behind.pop())
            self.retraceable_changed.emit()

    def forward(self) -> None:
        if self.ahead:
            self.behind.append(self.span)
            self.slide(self.ahead.pop())
            self.retraceable_changed.emit()

    def zoom(self, factor: float, about: float | None = None) -> None:
        """Widen the view by a factor, holding one point of the axis still."""
        left, right = self.span
        about = (left + right) / 2 if about is None else about
        factor = max(factor, self.axis.narrowest / (right - left))
        self.slide((about - (about - left) * factor, about + (right - about) * factor))

    def pan(self, widths: float) -> None:
        left, right = self.span
        self.slide((left + widths * (right - left), right + widths * (right - left)))

    def mark(self, span: Span | None) -> None:
        self.marked = span
        self.moved.emit()

    def set_stacked(self, stacked: bool) -> None:
        self.stacked = stacked
        self.options_changed.emit()

    def set_normal_baf(self, shown: bool) -> None:
        self.normal_baf = shown
        self.options_changed.emit()

    def set_detail(self, rank: int | None) -> None:
        self.detail = rank
        self.options_changed.emit()
