"""Segments as the window, the exports and the report all show them, and the order of the review queue."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

from core.case import wording
from core.case.exon_cover import ExonCover, segment_exons
from core.case.ids import id_of, item_of
from core.case.result import Result
from core.case.review import CHANGED, STATUSES, UNREVIEWED, Status, by_segment, span_of
from core.findings.relevance import leading_first
from core.findings.whole_genome import doubling_chance
from core.genome import Contig, Genome, band_range, genes_in
from core.genome.immune_loci import locus_holding
from core.model.effects import Effect, effect_of
from core.model.fit import (
    CONFIDENCE_DIGITS,
    DOUBT_MARKS,
    DOUBT_REASONS,
    EVENT_TYPES,
    IF_EXCLUDED,
    UNKNOWN,
    Doubt,
    Fit,
    doubt_level,
)
from core.model.gaps import Gaps, gaps_over, lies_in_gap
from core.model.lineage import Item
from core.model.phasing import is_faint
from core.model.profile import Profile

FOCAL_BASES = 10_000_000  # judgement: a shorter change points at its genes


@dataclass(frozen=True)
class Call:
    """One segment of one sample, changed or not; or the sample's genome doubling, which has no place.

    None is a value that cannot be estimated. The fields up to `recall` are those of `core.model.fit.Calls`.
    """

    id: str
    item: Item  # the sample, and the row in its Segments and Calls
    effect: Effect  # "doubling" for the doubling
    sentence: str
    status: Status  # a segment that is part of the doubling has the doubling's
    listed: bool  # in the table of calls: it is changed or cannot be told, or a reviewer touched it
    in_queue: bool  # it is there to be decided, or has been; never in an excluded sample
    contig: int = -1
    chrom: str = ""
    start: int = 0
    end: int = 0
    n_hets: int = 0
    n_bins: int = 0
    germline_copies: int = 2
    rank: int = 1
    type: str = "gain/gain"
    major: int | None = None
    minor: int | None = None
    total: int | None = None
    clonal_major: int | None = None
    clonal_minor: int | None = None
    clonal_total: int | None = None
    cell_fraction: float | None = None
    cell_fraction_error: float | None = None
    log2_ratio: float | None = None
    maf: float | None = None
    major_ratio: float | None = None
    minor_ratio: float | None = None
    major_ratio_error: float | None = None
    minor_ratio_error: float | None = None
    confidence: float | None = None
    doubt: str = ""
    recall: float | None = None
    doubt_reasons: tuple[str, ...] = ()  # as the fit gave them, in words
    ccf: float | None = None
    doubled: bool = False  # the sample is
    part_of_doubling: bool = False  # 2+2 in a doubled sample: deciding it decides the doubling
    region: str = "whole genome"  # "17p", "9p21.3"
    bands: str = ""  # "17p13.3p11.2"
    cancer_genes: tuple[str, ...] = ()  # those that this kind of change bears on come first
    # Neither they nor these include a gene in a gap of the sample's data.
    other_genes: tuple[str, ...] = ()
    exons: tuple[ExonCover, ...] = ()  # of a focal change: for its cancer genes, and for others that it cuts
    clone: str | None = None  # its id
    clone_name: str = ""
    note: str = ""
    manual: tuple[str, ...] = ()  # what was set by hand: "copies", "edges", "clone"
    earlier: tuple[str, ...] = ()  # for a changed call, what had been decided: "Accepted: Loss of..."
    excluded: bool = False  # the sample is
    immune_locus: str = ""  # "TRB" or "HLA", for a call that is marked as lying there
    too_few_reads: bool = False  # its copies cannot be told; the analysis goes on as if it were unchanged
    unseen: bool = False  # at the baseline in a faint sample, where a change could well hide

    @property
    def sample(self) -> int:
        return self.item.sample

    @property
    def is_doubling(self) -> bool:
        return self.item.kind == "doubling"

    @property
    def size(self) -> int:
        return 0 if self.is_doubling else self.end - self.start + 1

    @property
    def genes(self) -> tuple[str, ...]:
        return self.cancer_genes + self.other_genes

    @property
    def cut_genes(self) -> dict[str, ExonCover]:
        """Those that a focal change covers only in part."""
        return {each.gene: each for each in self.exons if not each.whole}

    @property
    def copies(self) -> str:
        return (
            ""
            if self.too_few_reads or self.unseen
            else wording.copies_text(self.major, self.minor, self.total)
        )

    @property
    def effect_name(self) -> str:
        if self.too_few_reads:
            return "Too few reads to tell"
        return "No change seen" if self.unseen else wording.EFFECT_NAMES[self.effect]

    @property
    def change(self) -> str:
        """The sentence without its genes and its share of cells: "Loss of one copy of 17p"."""
        if self.immune_locus:
            return self.sentence
        if self.is_doubling:
            return self.sentence.partition(" in ")[0]
        if self.too_few_reads:
            return wording.sentence(wording.TOO_FEW_READS, self.region, None)
        text = wording.change_text(self.effect, self.total, self.minor, self.germline_copies, self.doubled)
        return wording.sentence(text, self.region, None)

    @property
    def pending(self) -> bool:
        return self.in_queue and self.status in ("unreviewed", "changed")

    @property
    def is_finding(self) -> bool:
        """Whether a change is reported as the tumour's. At an immune locus that takes a reviewer's word."""
        return not self.excluded and (not self.immune_locus or self.status == "accepted")

    @property
    def drawn_effect(self) -> Effect:
        """The one whose colour it has. A call at an immune locus is grey until it is accepted."""
        return "unchanged" if self.immune_locus and self.status != "accepted" else self.effect

    @property
    def low_recall(self) -> bool:
        from core.fit.recall import RELIABLE_RECALL  # it loads Numba, which a text export does without

        return self.recall is not None and self.recall < RELIABLE_RECALL

    @property
    def marked_low_recall(self) -> bool:
        """In a case from before calls had a confidence, a low recall stood in for one."""
        return self.confidence is None and self.low_recall

    @property
    def focal(self) -> bool:
        return 0 < self.size <= FOCAL_BASES


def segment_rows(result: Result, sample: int) -> list[Call]:
    """Every segment of a sample, in the order of its Segments."""
    return list(_rows(result, sample, range(len(result.profiles[sample].segments))))


def call_rows(result: Result, sample: int | None = None) -> list[Call]:
    """The table of calls in the queue's order, for one sample or for each in turn.

    The order depends on the calls alone, so deciding one moves none.
    """
    if sample is None or not result.profiles:
        return [call for profile in result.profiles for call in call_rows(result, profile.sample)]
    doubling = doubling_row(result, sample)
    rows = [call for call in segment_rows(result, sample) if call.listed]
    return sorted([*rows, doubling] if doubling else rows, key=queue_order)


def call_row(result: Result, event_id: str) -> Call | None:
    """Any segment or doubling by its id; None where the result has no such thing."""
    item = item_of(result, event_id)
    return call_at(result, item) if item else None


def call_at(result: Result, item: Item) -> Call | None:
    if item.kind == "doubling":
        return doubling_row(result, item.sample)
    return next(_rows(result, item.sample, range(item.row, item.row + 1))) if item.kind == "call" else None


def calls_at(result: Result, sample: int, contig: int, start: int, end: int) -> list[Call]:
    """A sample's segments that overlap a span: the same place in another biopsy, for one."""
    segments = result.profiles[sample].segments
    rows = ((segments.contig == contig) & (segments.start <= end) & (segments.end >= start)).nonzero()[0]
    return list(_rows(result, sample, range(rows[0], rows[-1] + 1))) if len(rows) else []


def queue_order(call: Call) -> tuple[int, int, int]:
    """Amplified or deleted cancer genes, the doubling, doubtful calls, other cancer genes, then the rest.

    Calls at immune loci come last of all.
    """
    reasons = (
        bool(call.cancer_genes) and call.effect in ("amplification", "deletion"),
        call.is_doubling,
        bool(call.doubt) or call.marked_low_recall,
        bool(call.cancer_genes),
        True,
    )
    return len(reasons) if call.immune_locus else reasons.index(True), call.contig, call.start


def doubling_row(result: Result, sample: int) -> Call | None:
    """None unless the sample is doubled, or was when a reviewer said something of it."""
    fit, review, item = result.profiles[sample].fit, result.review, Item("doubling", 0, sample)
    event_id, status = id_of(result, item), review.doubling_status[sample]
    note = next((note.text for note in review.notes if note.id == event_id), "")
    if not (fit.doubled or note or status != UNREVIEWED):
        return None
    earlier = [each for each in review.doubling_decisions if each.sample == sample and status == CHANGED]
    excluded = result.is_excluded(sample)
    text = wording.sentence("Doubling of {}", "the whole genome", fit.purity)
    return Call(
        id=event_id,
        item=item,
        effect="doubling" if fit.doubled else "unchanged",
        sentence=text if fit.doubled else "No doubling of the genome",
        status=STATUSES[status],
        listed=True,
        in_queue=(fit.doubled or status != UNREVIEWED) and not excluded,
        excluded=excluded,
        **_doubling_confidence(result.profiles[sample]),
        note=note,
        earlier=tuple(_as_decided(each.status, each.sentence) for each in earlier),
        **(_doubled_state(fit.purity, fit.purity_error) if fit.doubled else {"type": "normal"}),
        **clone_fields(result, item),
    )


def _doubling_confidence(profile: Profile) -> dict[str, Any]:
    reasons, confidence = Doubt.EXCLUDED * profile.excluded, None
    level = (len(DOUBT_MARKS) - 1) * profile.excluded
    if (summed := doubling_chance(profile)) is not None:
        reasons |= Doubt.OTHER_FIT * bool(doubt_level(round(summed, CONFIDENCE_DIGITS)))
        confidence = round(summed * (IF_EXCLUDED if profile.excluded else 1.0), CONFIDENCE_DIGITS)
        level = int(doubt_level(confidence))
    words = tuple(DOUBT_REASONS[each] for each in Doubt(reasons))
    return {"confidence": confidence, "doubt": DOUBT_MARKS[level], "doubt_reasons": words}


def _doubled_state(purity: float | None, error: float) -> dict[str, Any]:
    shares = {} if purity is None else {"cell_fraction": purity, "cell_fraction_error": error, "ccf": 1.0}
    return {"major": 2, "minor": 2, "total": 4, **shares}


def clone_fields(result: Result, item: Item, manual: tuple[str, ...] = ()) -> dict[str, Any]:
    """The `clone`, `clone_name` and `manual` of any kind of row."""
    clone = result.lineage.clone_of(item)
    manual += ("clone",) if result.lineage.is_moved(item) else ()
    return {"clone": clone.id if clone else None, "clone_name": clone.name if clone else "", "manual": manual}


def _as_decided(status: int, sentence: str) -> str:
    return f"{STATUSES[status].capitalize()}: {sentence}"


_COPIES = ("major", "minor", "total", "clonal_major", "clonal_minor", "clonal_total")
_PLACE = ("contig", "start", "end", "n_hets", "n_bins", "germline_copies", "rank")
_MEASURES = tuple(field.name for field in fields(Call) if field.type == float | None and field.name != "ccf")


def _rows(result: Result, sample: int, rows: range) -> Iterator[Call]:
    profile, review, roles = result.profiles[sample], result.review, result.roles
    segments, calls, fit = profile.segments, profile.calls, profile.fit
    notes, drawn = by_segment(review.call_notes, profile), set(review.manual_segments)
    statuses = review.call_status[sample]
    decisions = by_segment(review.call_decisions, profile) if CHANGED in statuses else {}
    for row in rows:
        values: dict[str, Any] = {name: getattr(segments, name).item(row) for name in _PLACE}
        values |= {name: _known(getattr(calls, name).item(row)) for name in _COPIES}
        values |= {name: finite(getattr(calls, name).item(row)) for name in _MEASURES}
        item, status, at_baseline = (
            Item("call", row, sample),
            statuses.item(row),
            bool(calls.at_baseline[row]),
        )
        event_type, fraction = EVENT_TYPES[calls.type[row]], values["cell_fraction"]
        state = values["total"], values["minor"], values["germline_copies"], fit.doubled
        effect = "unchanged" if at_baseline else effect_of(event_type, *state)
        span, reasons = (
            (values["contig"], values["start"], values["end"]),
            Doubt(calls.doubt_reasons.item(row)),
        )
        too_few_reads = Doubt.TOO_FEW_READS in reasons
        at_stake: Effect = "deletion" if too_few_reads else effect
        place = _annotation(result.genome, span, gaps_over(profile, *span), at_stake, roles)
        if not at_baseline and values["end"] - values["start"] < FOCAL_BASES:
            place["exons"] = segment_exons(
                result.genome, segments, row, place["cancer_genes"], place["other_genes"]
            )
        named = wording.named_place(place["region"], place["cancer_genes"])
        text = wording.sentence(wording.change_text(effect, *state), named, None if at_baseline else fraction)
        if (
            Doubt.IMMUNE_LOCUS in reasons
            and not at_baseline
            and (locus := locus_holding(result.genome, *span))
        ):
            text = wording.immune_text(locus, effect)
            place |= {"region": locus.short_name, "immune_locus": locus.symbol}
        unseen = at_baseline and is_faint(profile.phasing) and not (too_few_reads or calls.manual[row])
        if unseen:
            text = wording.sentence(wording.UNSEEN, named, None)
        if too_few_reads:
            text = wording.sentence(wording.TOO_FEW_READS, named, None)
        manual = ("copies",) * bool(calls.manual[row]) + ("edges",) * (span_of(profile, row) in drawn)
        is_call = not at_baseline or status != UNREVIEWED
        part_of_doubling = not is_call and fit.doubled and not too_few_reads
        earlier = decisions[row] if status == CHANGED else []
        yield Call(
            id=id_of(result, item),
            item=item,
            effect=effect,
            sentence=text,
            status=STATUSES[review.doubling_status[sample] if part_of_doubling else status],
            listed=is_call or too_few_reads or row in notes or bool(manual),
            too_few_reads=too_few_reads,
            unseen=unseen,
            in_queue=is_call and not profile.excluded,
            excluded=profile.excluded,
            chrom=result.genome.contigs[values["contig"]].name,
            type=event_type,
            doubt=DOUBT_MARKS[calls.doubt[row]],
            doubt_reasons=tuple(DOUBT_REASONS[each] for each in reasons),
            ccf=fraction / fit.purity if fraction is not None and fit.purity else None,
            doubled=fit.doubled,
            part_of_doubling=part_of_doubling,
            note="\n".join(dict.fromkeys(note.text for note in notes.get(row, ()))),
            earlier=tuple(dict.fromkeys(_as_decided(each.status, each.sentence) for each in earlier)),
            **values,
            **place,
            **clone_fields(result, item, manual),
        )


def baseline_log2(fit: Fit) -> float:
    """Where a segment with nothing to review lies on the scale of `Call.log2_ratio`."""
    return math.log2(1 + (fit.purity or 1.0)) if fit.doubled else 0.0


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def _known(copies: int) -> int | None:
    return None if copies == UNKNOWN else copies


def _annotation(
    genome: Genome, span: tuple[int, int, int], gaps: Gaps, effect: Effect, roles: Mapping[str, str]
) -> dict[str, Any]:
    contig, start, end = span
    region, bands, genes = _place(
        genome.assembly, genome.positioned, genome.gene_edition, genome.contigs[contig], start, end, gaps
    )
    return {
        "region": region,
        "bands": bands,
        "cancer_genes": leading_first([gene for gene in genes if gene in roles], effect, roles),
        "other_genes": tuple([gene for gene in genes if gene not in roles]),
    }


@lru_cache(maxsize=20_000)
def _place(
    assembly: str | None, positioned: bool, edition: int, contig: Contig, start: int, end: int, gaps: Gaps
) -> tuple[str, str, tuple[str, ...]]:
    span = Genome(assembly, (contig,), positioned, edition), 0, start, end
    measured = tuple(gene.symbol for gene in genes_in(*span) if not lies_in_gap(gene, gaps))
    return wording.region_name(*span), band_range(*span), measured
