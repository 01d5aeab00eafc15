"""The queue, the keys, the filters and the one selection."""

from dataclasses import astuple

from PySide6.QtCore import QPointF, Qt

from app.panels.evidence.facts import card_content
from app.panels.marks import UNCHANGED, Marks
from app.state.selection import Selection
from core.case import summarize
from core.case.call_rows import call_row, segment_rows
from core.case.wording import confidence_text
from tests.core.case import patient
from tests.core.case.test_places_without_calls import with_a_failed_gene

MB = 1_000_000


def test_the_keys_go_through_every_biopsy_however_fast_they_come(reviewer):
    total = summarize(reviewer.document.result).calls
    reviewer.turn_to_calls()
    assert "EGFR" in reviewer.panel("Evidence").sentence.text()
    reviewer.press(*"A" * total)
    assert summarize(reviewer.on_disk().result).reviewed == total
    assert len(reviewer.document.case.history) == total


def test_next_previous_unreview_undo_and_redo(reviewer):
    reviewer.turn_to_calls()
    document = reviewer.document
    first = document.selection.id
    reviewer.press("N")
    second = document.selection.id
    reviewer.press("P")
    assert document.selection.id == first != second
    reviewer.press("R")
    assert document.selection.id == second
    reviewer.press("Ctrl+Z")
    assert (document.selection.id, reviewer.column("Calls", "Status")[0]) == (first, "Unreviewed")
    reviewer.press("Ctrl+Shift+Z")
    assert reviewer.column("Calls", "Status")[0] == "Rejected"
    reviewer.press("U")
    assert call_row(reviewer.on_disk().result, first).status == "unreviewed"


def test_rows_that_are_kept_through_edits_equal_new_ones(reviewer):
    reviewer.turn_to_calls()
    document = reviewer.document
    untouched = document.rows.segments(1)[0]
    reviewer.press("A")
    assert document.rows.segments(1)[0] is untouched
    for key in ("A", "R", "Ctrl+Z", "U", "Ctrl+Z", "Ctrl+Shift+Z", "A"):
        reviewer.press(key)
        for sample in (0, 1):
            assert document.rows.segments(sample) == segment_rows(document.result, sample)


def test_a_note_is_typed_without_deciding_and_stays_with_its_call(reviewer):
    reviewer.turn_to_calls()
    first = reviewer.document.selection.id
    reviewer.press("T")
    reviewer.type("a <b>rare</b> pun")
    reviewer.click_row("Calls", 1)
    assert [entry.action for entry in reviewer.document.case.history] == ["note"]
    assert call_row(reviewer.on_disk().result, first).note == "a <b>rare</b> pun"
    assert reviewer.panel("Evidence").note.text() == ""
    assert "<b>rare</b>" in reviewer.column("Calls", "Remarks")[0]


def test_a_note_still_being_typed_survives_closing(reviewer):
    reviewer.turn_to_calls()
    first, path = reviewer.document.selection.id, reviewer.document.case.path
    reviewer.press("T")
    reviewer.type("last words")
    reviewer.press("Ctrl+W")
    reviewer.open(path)
    assert call_row(reviewer.document.result, first).note == "last words"


def test_a_pick_in_the_tracks_shows_everywhere(reviewer):
    reviewer.press("5")
    reviewer.click(reviewer.panel("Tracks").viewport(), reviewer.track_point("chr8", 100 * MB))
    assert "MYC" in reviewer.panel("Evidence").sentence.text()
    (row,) = reviewer.panel("Calls").grid.selectionModel().selectedRows()
    assert reviewer.column("Calls", "Region")[row.row()] == "8q"
    reviewer.press("]")
    assert (reviewer.document.selected_call().sample, reviewer.document.selected_call().region) == (1, "8q")


def test_a_pick_in_the_maypole_goes_to_its_call(reviewer):
    plot, call = reviewer.panel("Maypole").plot, reviewer.call_on("chr3")
    point = plot.box.mapViewToScene(QPointF(call.log2_ratio, call.maf))
    reviewer.click(plot.viewport(), point.toPoint())
    assert reviewer.document.selection.id == call.id
    assert reviewer.window.workbench.toolbar.locus.text().startswith("chr3:")


def test_filters_narrow_the_table_and_the_queue(reviewer):
    filters = reviewer.panel("Calls").tools
    filters.effects.setCurrentText("Losses")
    assert set(reviewer.column("Calls", "Change")) == {"Loss", "Homozygous deletion"}
    filters.sizes.setCurrentText("Under 10 Mb")
    assert reviewer.column("Calls", "Change") == ["Homozygous deletion"]
    filters.sizes.setCurrentIndex(0)
    filters.text.setText("tp53")
    assert reviewer.column("Calls", "Region") == ["17p"]
    reviewer.press("N", "A", "A")
    reviewer.press("N")
    assert summarize(reviewer.document.result).reviewed == 2
    assert "hide" in reviewer.window.workbench.statusBar().words.text()


def test_sorting_and_deciding_several_as_one_edit(reviewer):
    reviewer.column("Calls", "Size")
    reviewer.panel("Calls").grid.horizontalHeader().setSortIndicator(3, Qt.SortOrder.DescendingOrder)
    sizes = [float(size.split()[0]) for size in reviewer.column("Calls", "Size")]
    assert sizes == sorted(sizes, reverse=True)
    reviewer.click_row("Calls", 0)
    reviewer.click_row("Calls", 2, Qt.KeyboardModifier.ShiftModifier)
    reviewer.click(reviewer.panel("Evidence").reject)
    assert reviewer.column("Calls", "Status")[:4] == ["Rejected"] * 3 + ["Unreviewed"]
    assert len(reviewer.document.case.history) == 1


def test_a_clone_shows_its_events_everywhere(reviewer):
    document, call = reviewer.document, reviewer.call_on("chr10")
    document.select(Selection("clone", (call.clone,)))
    marks = Marks.of(document, 0)
    assert [marks.calls[row].id for row in (marks.ink != UNCHANGED).nonzero()[0]] == [call.id]
    assert reviewer.column("Calls", "Region") == [call.region]
    assert set(reviewer.column("Mutations", "Clone")) == {call.clone_name}
    reviewer.run("pick_none")
    assert len(reviewer.column("Calls", "Region")) > 1


def test_snvs_and_svs_are_decided_with_the_same_keys(reviewer):
    assert reviewer.column("Mutations", "Gene")[0] == "TP53"
    assert "strand" in reviewer.column("Mutations", "Remarks")[-1]
    reviewer.click_row("Mutations", 0)
    assert "p.Arg175His" in reviewer.panel("Evidence").sentence.text()
    reviewer.press("A", "R")
    assert reviewer.column("Mutations", "Status")[:3] == ["Accepted", "Rejected", "Unreviewed"]
    reviewer.click_row("SVs", 0)
    reviewer.press("R")
    assert reviewer.column("SVs", "Status") == ["Rejected", "Unreviewed", "Unreviewed"]


def test_the_gene_view_puts_a_loss_of_both_copies_near_the_top(reviewer):
    row = reviewer.column("Genes", "Gene").index("CDKN2A")
    assert row < 5
    assert "Homozygous deletion" in reviewer.column("Genes", "tumor2")[row]
    reviewer.click_row("Genes", row)
    assert reviewer.document.selected_call().chrom == "chr9"
    assert reviewer.panel("Genes").isVisible()


def test_going_to_a_place_and_back(reviewer):
    document, box = reviewer.document, reviewer.window.workbench.toolbar.locus
    reviewer.go_to("chr17:7,668,000-7,690,000")
    assert box.text() == "chr17:7,668,000-7,690,000"
    reviewer.go_to("pten")
    assert document.selected_call().chrom == "chr10"
    reviewer.press("Alt+Left")
    assert box.text() == "chr17:7,668,000-7,690,000"
    reviewer.press("Alt+Right", "A")
    assert patient.call_on(document.result, "chr10").status == "accepted"
    before = document.view.span
    reviewer.go_to("no such gene")
    assert (document.view.span, box.text()) == (before, "no such gene")
    assert "no such gene, band" in reviewer.window.workbench.statusBar().words.text()


def test_the_doubling_is_one_call(user, case_of):
    user.open(case_of(patient.doubled()))
    assert user.column("Calls", "Change").count("Genome doubling") == 1
    user.click_row("Calls", user.column("Calls", "Change").index("Genome doubling"))
    user.press("A")
    assert call_row(user.on_disk().result, "S1:doubling").status == "accepted"


def test_a_place_with_too_few_reads_is_listed_with_its_reason_and_cannot_be_decided(user, case_of):
    user.open(case_of(with_a_failed_gene()))
    row = user.column("Calls", "Change").index("Too few reads to tell")
    assert user.column("Calls", "Status")[row] == "No call"
    user.click_row("Calls", row)
    card = user.window.workbench.card
    assert "RB1" in card.sentence.text() and "capture failed" in card.reader.toPlainText()
    assert not card.accept.isEnabled()
    assert (
        user.column("Genes", "tumor1")[user.column("Genes", "Gene").index("RB1")] == "Too few reads to tell"
    )


def test_the_table_and_the_card_give_one_confidence(reviewer):
    reviewer.turn_to_calls()
    shown = reviewer.column("Calls", "Confidence")
    assert shown[0] == confidence_text(reviewer.document.selected_call().confidence) and "100%" not in shown
    facts = {fact[0]: fact[1] for fact in map(astuple, card_content(reviewer.document).facts)}
    assert facts["Confidence"] == f"{shown[0]} that the total is right to within a quarter"
    assert facts["Sensitivity"].startswith("A real change like this")
