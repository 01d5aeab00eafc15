"""The box that goes to a gene, a band or a locus, and otherwise says what is in view."""

from PySide6.QtCore import QSize, QStringListModel, Qt, QTimer, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QCompleter, QLineEdit, QListView, QToolTip

from app.state.document import Document
from app.state.selection import Place, Selection
from app.style.icons import icon
from app.style.widgets import plain_tip, set_role
from core.base.errors import InputError
from core.case.wording import locus_text
from core.genome import find_gene
from core.genome.typed_locus import completions, parse_locus

WIDTH = 246  # for a range of nine digits at each end


class LocusBox(QLineEdit):
    left = Signal()  # the keyboard is wanted back for the review

    def __init__(self, document: Document) -> None:
        super().__init__(placeholderText="Gene, band or locus")
        self._document = document
        self.setAccessibleName("Go to a gene, band or locus")
        self.setToolTip("For example TP53, 17p13, 17 7.6M or chr17:7,668,000-7,690,000 (Ctrl+L)")
        self.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.setMinimumWidth(120)
        self.setMaximumWidth(WIDTH)
        self.suggestions = QStringListModel(self)
        self._completer = QCompleter(self.suggestions, self)
        self._completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self._completer.setWidget(self)
        popup = QListView(spacing=2)
        popup.setObjectName("suggestions")
        self._completer.setPopup(popup)
        self._completer.activated.connect(self.go)
        self.textEdited.connect(self._suggest)
        self.returnPressed.connect(self._entered)
        document.view.moved.connect(self._show_view)
        self._show_view()

    def sizeHint(self) -> QSize:
        return QSize(WIDTH, super().sizeHint().height())

    def go(self, text: str) -> None:
        document, axis = self._document, self._document.axis
        try:
            locus = parse_locus(axis.genome, text)
        except InputError as error:
            if gene := find_gene(axis.genome, text):  # on a chromosome that the case lacks
                document.remarked.emit(f"{gene.symbol} is on chromosome {gene.key}, which is not in the data")
                document.view.gene_asked.emit(gene)
                self._leave()
                return
            words = f"“{text}”: {error.cause}. {error.mend}"
            set_role(self, "invalid")
            QToolTip.showText(self.mapToGlobal(self.rect().bottomLeft()), plain_tip(words), self)
            document.remarked.emit(words)
            return
        place = Place(locus.contig, locus.start, locus.end)
        gene = find_gene(axis.genome, locus.label)
        is_point = locus.start == locus.end or gene is not None
        if is_point:  # a gene or a position: show what is called there, and what lies around
            self._pick(place, gene.symbol if gene else "")
        document.view.go(document.surroundings(place) if is_point else axis.span(place))
        document.view.mark(axis.span(place) if is_point else None)
        where = locus_text(axis.genome, place.contig, place.start, place.end)
        document.remarked.emit(where if where.startswith(locus.label) else f"{locus.label} is at {where}")
        if gene:
            document.view.gene_asked.emit(gene)
        self._leave()

    def _pick(self, place: Place, symbol: str) -> None:
        """A call over any of it; or else a finding that names the gene; or else its segment."""
        document, middle = self._document, (place.start + place.end) // 2
        calls = [
            call
            for call in document.rows.listed(document.sample)
            if call.effect != "unchanged" and call.contig == place.contig
            if call.start <= place.end and call.end >= place.start
        ]
        naming = [row.id for row in document.saved_rows.findings if row.asked and symbol in row.genes]
        if calls:
            nearest = min(calls, key=lambda call: max(call.start - middle, middle - call.end))
            document.select(Selection("call", (nearest.id,)), reveal=False)
        elif naming and document.queue == "finding":
            document.select_findings(naming[:1], reveal=False)
        else:
            document.select(document.segment_at(place.contig, middle), reveal=False)

    def _entered(self) -> None:
        if self.text().strip():
            self.go(self.text())

    def _suggest(self, text: str) -> None:
        set_role(self, "")
        self.suggestions.setStringList(completions(self._document.axis.genome, text))
        self._completer.complete()
        if popup := self._completer.popup():
            popup.setCurrentIndex(self.suggestions.index(-1))  # so that Enter takes the text as typed

    def _leave(self) -> None:
        if popup := self._completer.popup():
            popup.hide()
        self.clearFocus()
        self.activateWindow()  # some platforms leave the hidden list of suggestions active
        self._show_view()
        self.left.emit()

    def _show_view(self) -> None:
        if not self.hasFocus() and self._document.result.profiles:
            axis, span = self._document.axis, self._document.view.span
            place = axis.place(span)
            inside = axis.only_contig(span) is not None
            self.setText(
                locus_text(axis.genome, place.contig, place.start, place.end).removeprefix("loci ")
                if inside
                else ""
            )
            self.setCursorPosition(0)
            set_role(self, "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        popup = self._completer.popup()
        if event.key() == Qt.Key.Key_Escape:
            self._leave()
        elif (
            event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            and popup
            and popup.isVisible()
            and popup.currentIndex().isValid()
        ):
            self.go(popup.currentIndex().data())
        else:
            super().keyPressEvent(event)
            if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
                event.accept()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        if event.reason() == Qt.FocusReason.MouseFocusReason:
            QTimer.singleShot(0, self, self.selectAll)  # after the click, which would place the cursor

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        if event.reason() != Qt.FocusReason.PopupFocusReason:
            self._show_view()
