"""Calls, focal figures, SNVs, SVs and the ISCN draft. Rejected events are only counted."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from app.panels.marks import effect_color
from app.report.figures import SampleFigures
from app.report.findings import review_cell
from app.report.flow import BOLD, CAPTION, SMALL, Flow, Paint
from app.report.table import Cell, Column, Row, add_table
from app.state.selection import Place
from core.case.call_rows import Call, doubling_row, queue_order
from core.case.finding_rows import FindingRow
from core.case.gene_view import counts_as_somatic, may_harm
from core.case.mirrored import mirror_note
from core.case.variant_rows import SnvRow, SvRow
from core.case.wording import confidence_text, counted, locus_text, percent, size_text
from core.export.answer import is_headline
from core.export.iscn import iscn_order, iscn_text
from core.export.reviewed import Reviewed
from core.model.findings import LED_BY_VARIANTS
from core.model.lineage import Item

LISTED_VARIANTS, PLAIN_SNVS = 100, 25  # besides those with a note; the other exports hold them all
LISTED_CALLS, FOCAL_FIGURES = 60, 24  # shared among the samples
NAMED_SAMPLES = 4
FOCAL_HEIGHT, MIN_CONTEXT = 156, 50_000
_CONFIDENCE = (
    "Confidence is the chance that the copies are right, allowing for artefacts and for other fits; under "
    "90% a call is doubtful."
)
_MARKS = "Doubtful: the data fit poorly, or fit another reading. Low recall: such a change is often missed."
_WIDE = ("arm", "rearranged", "near_haploid")  # findings whose calls are only fragments
Event = Call | SnvRow | SvRow
_CLONE, _REVIEW = Column("Clone", 48), Column("Review", 68)


def _review(event: Event) -> Cell:
    return review_cell(event.status.capitalize(), bool(event.manual))


def _remarks(event: Event, with_note: bool) -> list[str]:
    remarks = [f"Before it changed, {each[0].lower()}{each[1:]}" for each in getattr(event, "earlier", ())]
    remarks += [f"Set by hand: {', '.join(event.manual)}"] * bool(event.manual)
    return remarks + [f"Note: {event.note}"] * (with_note and bool(event.note))


def _with_own_notes(reviewed: Reviewed) -> set[Item]:
    """A note on a whole finding is given once, with the finding, and not again with each of its parts."""
    events = {call.item: call.note for calls in reviewed.segments.values() for call in calls if call.note}
    events |= {Item("snv", snv.row): snv.note for snv in reviewed.snvs if snv.note}
    events |= {Item("sv", sv.row): sv.note for sv in reviewed.svs if sv.note}
    owners = reviewed.finding_of
    uses = Counter((owners[item].id, note) for item, note in events.items() if item in owners)
    return {
        item
        for item, note in events.items()
        if item not in owners or uses[owners[item].id, note] == 1 < _bearers(owners[item], item)
    }


def _bearers(finding: FindingRow, item: Item) -> int:
    """How many parts would hold the item's note, were it on the finding. Variants that lead hold it alone."""
    alone = finding.kind in LED_BY_VARIANTS and item.kind != "call"
    return sum(not alone or each.kind != "call" for each in finding.items)


def _left_out(flow: Flow, counts: dict[str, int]) -> None:
    if parts := [f"{count:,} {why}" for why, count in counts.items() if count]:
        flow.space(4)
        flow.text(f"Not listed: {', '.join(parts)}.", CAPTION)


def add_calls(flow: Flow, reviewed: Reviewed) -> None:
    rated = any(call.confidence is not None for calls in reviewed.segments.values() for call in calls)
    flow.heading(
        "Copy-number calls",
        "Copies are major + minor in the cells that carry the change; shares are of all cells, normal ones "
        f"included. {_CONFIDENCE if rated else _MARKS}",
        keep=100,
    )
    columns = [Column("Call"), Column("Place", 150), Column("Size", 44), Column("Copies", 40)]
    columns += [Column("Confidence", 58)] * rated
    noted = _with_own_notes(reviewed)
    for sample, segments in reviewed.segments.items():
        doubling = doubling_row(reviewed.result, sample)
        calls = sorted([call for call in (doubling, *segments) if call and call.listed], key=queue_order)
        if sample not in reviewed.included:
            flow.subheading(f"{reviewed.result.samples[sample]}: excluded", 20)
            flow.text(f"Not listed: {counted(len(calls), 'change')}, none of which can be trusted.", CAPTION)
            continue
        kept = [call for call in calls if call.status != "rejected"]
        rows = [
            _call_row(reviewed, call, rated, call.item in noted) for call in _listed(reviewed, kept, noted)
        ]
        untold = sum(call.too_few_reads for call in kept)
        title = f"{reviewed.result.samples[sample]}: {counted(len(kept) - untold, 'call')}"
        flow.subheading(
            title + f", {counted(untold, 'place')} with too few reads" * bool(untold), 70 if rows else 0
        )
        add_table(flow, (*columns, _CLONE, _REVIEW), rows)
        _left_out(
            flow, {"shorter (see the tsv export)": len(kept) - len(rows), "rejected": len(calls) - len(kept)}
        )


def _listed(reviewed: Reviewed, calls: Sequence[Call], noted: set[Item]) -> list[Call]:
    """Those of key findings and those that the reviewer remarked on or altered; then the longest."""

    def is_wanted(call: Call) -> bool:
        finding = reviewed.finding_of.get(call.item)
        key = finding and is_headline(finding) and finding.kind not in _WIDE
        return bool(key or call.is_doubling or call.item in noted or call.manual or call.status == "changed")

    ranked = sorted(calls, key=lambda call: (not is_wanted(call), -call.size))
    count = LISTED_CALLS // len(reviewed.included)
    return sorted([*ranked[:count], *filter(is_wanted, ranked[count:])], key=queue_order)


def _call_row(reviewed: Reviewed, call: Call, rated: bool, with_note: bool) -> Row:
    genome = reviewed.result.genome
    place = "" if call.is_doubling else locus_text(genome, call.contig, call.start, call.end)
    size = size_text(call.size) if call.size and genome.positioned else ""
    marks = ["doubtful"] * bool(call.doubt) + ["low recall"] * call.marked_low_recall
    cells = (
        call.sentence + f" ({', '.join(marks)})" * (bool(marks) and not call.too_few_reads),
        (place, CAPTION),
        size,
        call.copies,
        *["" if call.confidence is None else confidence_text(call.confidence)] * rated,
        call.clone_name,
        _review(call) if call.in_queue or not call.too_few_reads else "No call",
    )
    remarks = [*filter(None, [mirror_note(reviewed.result, call.item)]), *_remarks(call, with_note)]
    remarks[:0] = [
        f"Covers {each.text} in {gene} ({each.transcript})."
        for gene, each in call.cut_genes.items()
        if gene in call.genes
    ]
    return Row(cells, effect_color(call.drawn_effect), remarks)


def add_focal_calls(flow: Flow, reviewed: Reviewed, figures: Sequence[SampleFigures]) -> None:
    by_sample = {each.profile.sample: each for each in figures}
    turns = _focal_calls(reviewed)
    if calls := sorted(turns[:FOCAL_FIGURES], key=queue_order):
        flow.heading(
            "Accepted focal calls",
            "One of 10 Mb or less for each finding and biopsy, in context. Crowded dots are thinned.",
            FOCAL_HEIGHT,
        )
        flow.side_by_side(FOCAL_HEIGHT, [_focal(flow, by_sample[call.sample], call) for call in calls], 2)
        _left_out(flow, {"more": len(turns) - len(calls)})


def _focal_calls(reviewed: Reviewed) -> list[Call]:
    """Every finding's first biopsy comes before any one's second. A broad finding's fragments have none."""
    turns: list[tuple[int, Call]] = []
    for row in (row for row in reviewed.findings if row.kind not in _WIDE and not row.broad_label):
        calls = [reviewed.segments[sample][at] for kind, at, sample in row.items if kind == "call"]
        calls.sort(key=lambda call: (call.effect != row.effect, set(row.genes).isdisjoint(call.cancer_genes)))
        best: dict[int, Call] = {}
        for call in calls:
            if call.focal and call.status == "accepted" and call.is_finding:
                best.setdefault(call.sample, call)
        turns += enumerate(best.values())
    return [call for _, call in sorted(turns, key=lambda turn: turn[0])]


def _focal(flow: Flow, figures: SampleFigures, call: Call) -> Paint:
    def paint(painter: QPainter, rect: QRectF) -> None:
        share = "" if call.cell_fraction is None else f", {percent(call.cell_fraction)} of cells"
        lines = (call.change, BOLD), (f"{size_text(call.size)}{share}, {figures.name}", CAPTION)
        for place, (text, style) in enumerate(lines):
            line = flow.type.elided(text, style, rect.width())
            flow.type.write(painter, rect.left(), rect.top() + 4 + place * SMALL.line, line, style)
        span = figures.axis.around(
            Place(call.contig, call.start, call.end), max(1.5 * call.size, MIN_CONTEXT)
        )
        figures.paint_tracks(
            painter, rect.adjusted(0, 36, 0, -4), ("coverage", "baf"), span, call.cancer_genes[:3]
        )

    return paint


def _shares(reviewed: Reviewed, variant: SnvRow | SvRow) -> str:
    shares = [variant.samples[sample].cell_fraction for sample in reviewed.included[:NAMED_SAMPLES]]
    return " / ".join("–" if share is None else f"{share:.0%}" for share in shares)


def _share_caption(reviewed: Reviewed) -> str:
    names = [reviewed.result.samples[sample] for sample in reviewed.included]
    first = "the first biopsies, " if len(names) > NAMED_SAMPLES else ""
    return f"Shares of all cells are for {first}{' / '.join(names[:NAMED_SAMPLES])}."


def _share_column(reviewed: Reviewed) -> Column:
    return Column("Cells", max(40, 37 * min(len(reviewed.included), NAMED_SAMPLES)))


def add_snvs(flow: Flow, reviewed: Reviewed) -> None:
    if not ((snvs := reviewed.snvs) and reviewed.included):
        return
    roles, rejected = reviewed.result.roles, sum(snv.status == "rejected" for snv in snvs)
    kept = [snv for snv in snvs if counts_as_somatic(snv) or (snv.note and snv.status != "rejected")]

    def rank(snv: SnvRow) -> int:
        listed = snv.hotspot or (snv.gene in roles and (snv.transcript is None or may_harm(snv)))
        reasons = listed, snv.note, snv.consequence and may_harm(snv), snv.gene, True
        return [bool(reason) for reason in reasons].index(True)

    kept.sort(key=lambda snv: (rank(snv), not snv.hotspot, not snv.consequence))
    limits = (LISTED_VARIANTS if rank(snv) < 3 else PLAIN_SNVS for snv in kept)
    listed = [
        snv for place, (snv, limit) in enumerate(zip(kept, limits, strict=True)) if place < limit or snv.note
    ]
    noted = _with_own_notes(reviewed)
    placed = any(snv.chrom for snv in listed)
    order = "Cancer genes come first. "
    if any(snv.transcript is not None for snv in listed):
        order = "Hotspots come first, then what may alter a protein, with cancer genes ahead. "
    flow.heading("Point mutations and indels", order * placed + _share_caption(reviewed))
    columns = (
        (Column("Gene", 66), Column("Place", 104), Column("Change"), Column("Effect", 104))
        if placed
        else (Column("Mutation"),)
    )
    rows = [
        Row(
            [
                *(_named_cells(snv) if placed else [snv.name]),
                *(_shares(reviewed, snv), snv.clone_name, _review(snv)),
            ],
            remarks=_remarks(snv, Item("snv", snv.row) in noted),
        )
        for snv in listed
    ]
    add_table(flow, (*columns, _share_column(reviewed), _CLONE, _REVIEW), rows)
    doubted = len(snvs) - len(kept) - rejected
    _left_out(
        flow,
        {"more (see the snvs export)": len(kept) - len(listed), "flagged": doubted, "rejected": rejected},
    )


def _named_cells(snv: SnvRow) -> list[Cell]:
    place = "\n".join(filter(None, (snv.place, snv.transcript)))
    return [
        (snv.gene, BOLD),
        (place, CAPTION),
        snv.change,
        (snv.marked_effect, BOLD if snv.hotspot else SMALL),
    ]


def add_svs(flow: Flow, reviewed: Reviewed) -> None:
    if not ((svs := reviewed.svs) and reviewed.included):
        return
    roles, kept = reviewed.result.roles, [sv for sv in svs if sv.status != "rejected"]
    rejected, kept = len(svs) - len(kept), [sv for sv in kept if not sv.excluded]
    kept.sort(
        key=lambda sv: (sv.germline, bool(sv.unmeasured or sv.flags), roles.keys().isdisjoint(sv.genes))
    )
    listed = [sv for place, sv in enumerate(kept) if place < LISTED_VARIANTS or sv.note]
    flow.heading("Structural variants", _share_caption(reviewed))
    columns = Column("Type", 80), Column("Breakpoints"), Column("Genes", 96), _share_column(reviewed)
    noted = _with_own_notes(reviewed)
    found = any(sv.from_reads for sv in listed)
    rows = [
        Row(
            [
                sv.kind + f"\nfrom {'the reads' if sv.from_reads else 'a caller'}" * found,
                sv.place,
                (", ".join(sv.genes), BOLD),
                _shares(reviewed, sv),
                "inherited" if sv.germline else sv.clone_name,
                _review(sv),
            ],
            remarks=[
                *filter(None, [sv.unmeasured]),
                *(f"{each}." for each in sv.flag_reasons),
                *_remarks(sv, Item("sv", sv.row) in noted),
            ],
        )
        for sv in listed
    ]
    add_table(flow, (*columns, _CLONE, _REVIEW), rows)
    counts = {"more (see the svs export)": len(kept) - len(listed), "rejected": rejected}
    _left_out(flow, counts | {"seen only in an excluded sample": len(svs) - rejected - len(kept)})


def add_iscn(flow: Flow, reviewed: Reviewed) -> None:
    written = {sample: iscn_order(reviewed.segments[sample]) for sample in reviewed.included}
    if not any(written.values()):
        return
    flow.heading(
        "ISCN-style draft",
        "For a cytogeneticist to check. A share in square brackets is of all cells, not corrected for "
        "purity. † marks a call that is not accepted yet, and ‡ one that was set by hand; neither "
        "mark is ISCN.",
    )
    for sample, calls in written.items():
        doubled = (
            " (doubled: the rest of the genome has four copies)"
            * reviewed.result.profiles[sample].fit.doubled
        )
        flow.subheading(reviewed.result.samples[sample] + doubled, keep=30)
        parts = [
            iscn_text(call) + "†" * (call.status != "accepted") + "‡" * bool(call.manual) for call in calls
        ]
        pieces = [f"seq[{reviewed.result.genome.assembly}]" if calls else "No call."]
        pieces += [part + "," * (place < len(parts)) for place, part in enumerate(parts, 1)]
        style = SMALL if len(calls) <= LISTED_CALLS else replace(SMALL, size=8)
        flow.phrases([(piece, style) for piece in pieces])
        flow.space(5)
