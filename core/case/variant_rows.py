"""SNVs and SVs as the window, the exports and the report show them.

A case may hold tens of thousands, so a table should make only the rows in view, and sort on the arrays.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.case import wording
from core.case.call_rows import clone_fields, finite
from core.case.ids import id_of
from core.case.mutation_wording import change_of_bases, consequence_words, short_alleles, short_protein_change
from core.case.result import Result
from core.case.review import STATUSES, Status
from core.model.evidence import Evidence
from core.model.lineage import GERMLINE, Item
from core.model.snvs import NOT_ANNOTATED, REASONS, Flag
from core.model.svs import GENOTYPES, NO_GENOTYPE, SvFlag, SvSupport
from core.variants.exclusion import excluded_svs

SV_NAMES = {"DEL": "Deletion", "DUP": "Duplication", "INV": "Inversion", "TRA": "Translocation"}
MAX_FOLD_BACK = 10_000  # judgement: bases between the ends of a junction that turns back on itself
_SV_REASONS = {SvFlag.CALLER_FILTER: REASONS[Flag.CALLER_FILTER]}
# For a table's cell; REASONS has the sentences.
FLAG_WORDS = {
    Flag.BASE_QUALITY: "poor bases",
    Flag.MAPPING_QUALITY: "poor mapping",
    Flag.STRAND_BIAS: "one strand",
    Flag.PANEL_NOISE: "panel noise",
    Flag.PANEL_ERRATIC: "in the panel",
    Flag.MANY_COPIES: "too deep",
    Flag.IN_NORMAL: "in the normal",
    Flag.WEAK_EVIDENCE: "too few reads",
    Flag.POPULATION: "known SNP",
    Flag.OFF_TARGET: "off target",
    Flag.CALLER_FILTER: "caller’s filter",
    Flag.READ_ENDS: "at read ends",
    Flag.NOT_COUNTED: "not counted",
    Flag.LIKELY_GERMLINE: "inherited?",
    Flag.EXCLUDED_SAMPLE: "excluded",
    Flag.CLUSTERED: "mismatches",
    Flag.BADLY_MAPPED: "poor region",
    Flag.ORIENTATION_BIAS: "DNA damage?",
    Flag.DUPLICATES: "duplicates",
    Flag.SLIPPAGE: "slippage",
}


class SnvReads(NamedTuple):
    """One sample's. The counts are None where a table lacks the row."""

    ref_count: int | None
    alt_count: int | None
    cell_fraction: float | None
    cell_fraction_error: float | None


class SnvRow(NamedTuple):
    id: str
    row: int  # in Snvs
    name: str  # its id in exports
    contig: int  # -1 for a table without positions; chrom and pos are then None
    chrom: str | None
    pos: int | None
    ref: str
    alt: str
    gene: str
    consequence: str
    protein_change: str
    flags: int  # see core.variants.snvs.flag_names and flag_reasons
    somatic_score: float | None
    germline: bool
    samples: tuple[SnvReads, ...]
    normal: tuple[int, int] | None  # reads for each allele
    status: Status
    clone: str | None
    clone_name: str
    note: str
    manual: tuple[str, ...]
    transcript: str | None = (
        None  # None for a table, and in a case before format 5, whose words stay as they were
    )
    hotspot: bool = False
    unfitted: tuple[int, ...] = ()  # samples with too little genome for copies, which a cell fraction needs

    @property
    def change(self) -> str:
        """The shortest telling name: "p.Arg175His", "C>T", "del 15 bases", or the id."""
        if self.transcript is None or not self.ref:
            return self.protein_change or (f"{self.ref}>{self.alt}" if self.ref else self.name)
        return short_protein_change(self.protein_change) or short_alleles(self.ref, self.alt)

    @property
    def effect(self) -> str:
        if self.transcript is None:
            return self.consequence.replace("_", " ").replace("&", ", ") or NOT_ANNOTATED
        return consequence_words(self.consequence) or NOT_ANNOTATED

    @property
    def marked_effect(self) -> str:
        """ "missense, hotspot"."""
        return self.effect + ", hotspot" * self.hotspot

    @property
    def place(self) -> str:
        return f"{self.chrom}:{self.pos:,}" if self.chrom else ""

    @property
    def flag_words(self) -> list[str]:
        return [FLAG_WORDS[flag] for flag in Flag(self.flags)]

    def sentence(self, sample: int) -> str:
        kind, bases = change_of_bases(self.ref, self.alt)
        what = f"{kind} {self.change}" if self.protein_change or kind == "Mutation" else f"{kind} of {bases}"
        if not self.protein_change and " to " in bases:
            what = f"Change of {bases}"
        inside = "near" if self.consequence.startswith(("upstream", "downstream")) else "in"
        what += f" {inside} {self.gene}" if self.gene else f" at {self.place}" if self.place else ""
        reads = self.samples[sample]
        if not reads.alt_count:
            missing = "not measured" if reads.alt_count is None else "not seen"
            return f"{what}, {missing} here"
        if self.flags and self.status != "accepted":
            return f"{what}, flagged"
        if sample in self.unfitted and self.transcript is not None:
            return f"{what} in {reads.alt_count} of {reads.alt_count + (reads.ref_count or 0)} reads"
        return wording.sentence("{}", what, reads.cell_fraction)


@dataclass(frozen=True)
class SvReads:
    vaf: float | None
    vaf_error: float | None
    score: float | None
    genotype: str | None
    normal_pairs: int
    discordant_pairs: int
    clipped_pairs: int
    cell_fraction: float | None = None
    cell_fraction_error: float | None = None


@dataclass(frozen=True)
class SvRow:
    id: str
    row: int  # in Svs
    name: str  # its id in exports
    type: str
    chrom: str
    pos: int
    chrom2: str
    pos2: int
    genes: tuple[str, ...]  # at its breakpoints
    germline: bool
    unmeasured: str  # why; "" if it was measured
    samples: tuple[SvReads, ...]
    normal: SvReads | None
    calls: tuple[str, ...]  # ids of the segments at whose edges it lies
    status: Status
    clone: str | None
    clone_name: str
    note: str
    manual: tuple[str, ...]
    excluded: bool = False  # only an excluded sample shows it
    flags: int = 0  # bits of SvFlag
    from_reads: bool = False  # found at a call's edge, and in no file

    @property
    def flag_reasons(self) -> list[str]:
        return [_SV_REASONS[flag] for flag in SvFlag(self.flags)]

    @property
    def source(self) -> str:
        return "Reads" if self.from_reads else "Caller"

    @property
    def is_turn(self) -> bool:
        """One inverted junction at a change of copies, and no whole inversion."""
        return self.from_reads and self.type == "INV"

    @property
    def kind(self) -> str:
        if self.is_turn:
            return "Fold-back" if abs(self.pos2 - self.pos) < MAX_FOLD_BACK else "Inverted junction"
        return SV_NAMES.get(self.type, self.type)

    @property
    def place(self) -> str:
        if self.chrom == self.chrom2:
            return f"{self.chrom}:{self.pos:,}-{self.pos2:,}"
        return f"{self.chrom}:{self.pos:,} and {self.chrom2}:{self.pos2:,}"

    def sentence(self, sample: int) -> str:
        change = self.kind + (
            " between {}" if self.chrom != self.chrom2 else " at {}" if self.is_turn else " of {}"
        )
        place, reads = wording.named_place(self.place, self.genes), self.samples[sample]
        remark = "not measured" if self.unmeasured else "inherited" if self.germline else ""
        remark = remark or "flagged" * bool(self.flags)
        if not remark and reads.vaf == 0:
            remark = "not seen here"
        text = wording.sentence(change, place, None if remark else reads.cell_fraction)
        return f"{text}, {remark}" if remark else text


def snv_row(result: Result, row: int) -> SnvRow:
    return next(snv_rows(result, [row]))


def sv_row(result: Result, row: int) -> SvRow:
    return next(sv_rows(result, [row]))


def snv_rows(result: Result, rows: Iterable[int] | None = None) -> Iterator[SnvRow]:
    """Built from columns, since an export makes a row of every SNV."""
    snvs, lineage = result.variants.snvs, result.lineage
    picked = np.arange(len(snvs)) if rows is None else np.array(list(rows), int)
    numbers, notes = picked.tolist(), {note.id: note.text for note in result.review.notes}

    def texts(column: Sequence[str]) -> list[str]:
        return [column[row] for row in numbers]

    ids = [f"snv:{name}" for name in texts(snvs.id)]
    contig, flags, events = snvs.contig[picked], snvs.flags[picked], lineage.events.of_snv[picked]
    clone = lineage.clones_of(events)
    unfitted = tuple(p.sample for p in result.profiles if any(f.code == "too_little_genome" for f in p.qc))
    hotspot = np.zeros(len(ids), bool) if snvs.hotspot is None else snvs.hotspot[picked]
    chroms: list[str | None] = [*(each.name for each in result.genome.contigs), None]
    clones = [lineage.clones[index] if index >= 0 else None for index in clone.tolist()]
    normal = (
        [None] * len(ids) if snvs.normal_counts is None else map(tuple, snvs.normal_counts[picked].tolist())
    )
    columns: dict[str, Iterable[Any]] = {
        "id": ids,
        "row": numbers,
        "name": texts(snvs.id),
        "contig": contig.tolist(),
        "chrom": [chroms[index] for index in contig.tolist()],
        "pos": _or_none(snvs.position[picked], contig >= 0),
        **{
            name: texts(getattr(snvs, name))
            for name in ("ref", "alt", "gene", "consequence", "protein_change")
        },
        "flags": flags.tolist(),
        "somatic_score": _shares(snvs.somatic_score[picked]),
        "transcript": [None] * len(ids) if snvs.transcript is None else texts(snvs.transcript),
        "hotspot": hotspot.tolist(),
        "unfitted": [unfitted] * len(ids),
        "germline": ((clone == GERMLINE) | (flags & int(Flag.LIKELY_GERMLINE) > 0)).tolist(),
        "samples": zip(*(_snv_reads(result, s, picked) for s in range(len(result.samples))), strict=True),
        "normal": normal,
        "status": [STATUSES[status] for status in result.review.snv_status[picked].tolist()],
        "clone": [each.id if each else None for each in clones],
        "clone_name": [each.name if each else "" for each in clones],
        "note": [notes.get(each, "") for each in ids],
        "manual": [("clone",) * moved for moved in np.append(lineage.events.manual, False)[events].tolist()],
    }
    return map(SnvRow._make, zip(*(columns[name] for name in SnvRow._fields), strict=True))


def _or_none(values: Ints | Floats, known: Bools) -> list[Any]:
    cells = values.astype(object)
    cells[~known] = None
    return list(cells.tolist())


def _shares(values: Floats) -> list[float | None]:
    """Rounded, or single precision would show as 0.699999988."""
    return _or_none(values.astype(float).round(6), np.isfinite(values))


def _snv_reads(result: Result, sample: int, rows: Ints) -> Iterator[SnvReads]:
    snvs, fractions = result.variants.snvs, result.snv_fractions
    counts = (
        _or_none(each[sample, rows], snvs.observed[sample, rows]) for each in (snvs.ref_count, snvs.alt_count)
    )
    shares = (_shares(each[sample, rows]) for each in (fractions.cell_fraction, fractions.error))
    return map(SnvReads._make, zip(*counts, *shares, strict=True))


def sv_rows(result: Result, rows: Iterable[int] | None = None) -> Iterator[SvRow]:
    svs, fractions, links = result.variants.svs, result.sv_fractions, result.sv_links
    notes = {note.id: note.text for note in result.review.notes}
    excluded = excluded_svs(svs, result.profiles)
    for row in range(len(svs)) if rows is None else rows:
        item = Item("sv", row)
        shares = zip(fractions.cell_fraction[:, row], fractions.error[:, row], strict=True)
        linked = links[links[:, 0] == row].tolist()
        yield SvRow(
            id=id_of(result, item),
            row=row,
            name=svs.id[row],
            type=svs.type[row],
            chrom=svs.chrom[row],
            pos=int(svs.position[row]),
            chrom2=svs.chrom2[row],
            pos2=int(svs.position2[row]),
            genes=tuple(dict.fromkeys(filter(None, (svs.gene[row], svs.gene2[row])))),
            germline=bool(svs.germline[row]),
            unmeasured=svs.unmeasured[row],
            samples=tuple(
                _sv_reads(svs.tumors, (sample, row), *share) for sample, share in enumerate(shares)
            ),
            normal=_sv_reads(svs.normal, (0, row)) if svs.normal else None,
            calls=tuple(id_of(result, Item("call", segment, sample)) for _, sample, segment in linked),
            status=STATUSES[result.review.sv_status[row]],
            note=notes.get(id_of(result, item), ""),
            excluded=bool(excluded[row]),
            flags=0 if svs.flags is None else int(svs.flags[row]),
            from_reads=svs.from_reads is not None and bool(svs.from_reads[row]),
            **clone_fields(result, item),
        )


def unsought_text(evidence: Evidence, result: Result) -> str:
    """Where the junctions are the reads' alone, what that leaves out; else ""."""
    sought = evidence.design == "genome" and result.variants.svs.from_reads is not None
    if not sought or any(source.role == "sv" for source in evidence.sources):
        return ""
    return (
        "Junctions were sought only at the edges of calls. Balanced rearrangements, such as most gene "
        "fusions, were not looked for: they need a caller’s file."
    )


def junctions_of(result: Result, call: Item) -> list[SvRow]:
    """The SVs that lie at a segment's edges."""
    links = result.sv_links
    found = links[(links[:, 1] == call.sample) & (links[:, 2] == call.row), 0]
    return list(sv_rows(result, found.tolist())) if call.kind == "call" else []


def _sv_reads(support: SvSupport, at: tuple[int, int], *shares: float) -> SvReads:
    genotype = support.genotype[at]
    return SvReads(
        finite(support.vaf[at]),
        finite(support.vaf_error[at]),
        finite(support.score[at]),
        None if genotype == NO_GENOTYPE else GENOTYPES[genotype],
        int(support.normal_pairs[at]),
        int(support.discordant_pairs[at]),
        int(support.clipped_pairs[at]),
        *map(finite, shares),
    )
