"""Where another tool's segments differ from our calls."""

from collections.abc import Sequence

from app.panels.tables.listing import Cell, Column, Filter, Listing
from app.state.selection import Place
from core.case.disagreements import Disagreement
from core.case.wording import locus_text, region_name, size_text


class DifferencesListing(Listing):
    HELP = (
        "The stretches where the overlaid tool says something other than our reviewed calls, the longest "
        "first. Its segments are drawn under ours in the tracks. A rejected call counts as no change."
    )

    def load(self) -> int:
        self._report = self.document.comparison.overlay.reports.get(self.document.sample)
        self._rows = self._report.rows if self._report else ()
        return len(self._rows)

    def row(self, index: int) -> Disagreement:
        return self._rows[index]

    def why_empty(self) -> str:
        if self._report is None:
            return "No other tool’s segments are overlaid on this sample. The Analysis menu loads some."
        return (
            "The two cover nothing in common."
            if self._report.agreement is None
            else "The two agree wherever both make a call."
        )

    def _place(self, each: Disagreement) -> Cell:
        span = self.document.result.genome, each.contig, each.start, each.end
        region, locus = region_name(*span), locus_text(*span)
        return Cell(region, rest="" if region == locus else locus)

    def passing(self, wanted: Filter) -> list[int]:
        return [
            index
            for index, each in enumerate(self._rows)
            if not wanted.text or wanted.text in self._place(each).text.upper()
        ]

    def columns(self) -> list[Column]:
        rows, peer = self._rows, self.document.comparison.overlay.peers.get(self.document.sample)
        theirs = peer.tool if peer else "Theirs"
        if self._report and self._report.agreement is not None:
            theirs += f", which agrees over {self._report.agreement:.1%}"
        return [
            Column("Place", 340, self._place, lambda i: (rows[i].contig, rows[i].start)),
            Column(
                "Size",
                70,
                lambda each: Cell(size_text(each.end - each.start + 1)),
                lambda i: rows[i].end - rows[i].start,
                numeric=True,
            ),
            Column("CloneLens", 110, lambda each: Cell(each.ours), lambda i: rows[i].ours),
            Column(theirs, 220, lambda each: Cell(each.theirs), lambda i: rows[i].theirs, stretch=True),
        ]

    def pick(self, indices: Sequence[int]) -> None:
        for each in (self._rows[index] for index in indices[:1]):
            self.show_place(Place(each.contig, each.start, each.end), each.call_id)
