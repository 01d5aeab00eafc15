"""SNVs and SVs as the window, the exports and the report show them.

A case may hold tens of thousands, so a table should make only the rows in view, and sort on the arrays.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from core.case import wording
from core.case.calls import clone_fields, finite
from core.case.ids import id_of
from core.case.result import Result
from core.case.review import STATUSES, Status
from core.clones.lineage import GERMLINE, Item
from core.variants.snvs import NOT_ANNOTATED, Flag
from core.variants.svs import GENOTYPES, NO_GENOTYPE, SvSupport

SV_NAMES = {"DEL": "Deletion", "DUP": "Duplication", "INV": "Inversion", "TRA": "Translocation"}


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
    status: Status
    clone: str | None
    clone_name: str
    note: str
    manual: tuple[str, ...]

    @property
    def change(self) -> str:
        """The shortest telling name: "p.Arg175His", "C>T", or the id."""
        return self.protein_change or (f"{self.ref}>{self.alt}" if self.ref else self.name)

    @property
    def effect(self) -> str:
        return self.consequence.replace("_", " ").replace("&", ", ") or NOT_ANNOTATED

    @property
    def place(self) -> str:
        return f"{self.chrom}:{self.pos:,}" if self.chrom else ""

    def sentence(self, sample: int) -> str:
        kind = "Mutation" if len(self.ref) == len(self.alt) else "Indel"
        where = f" in {self.gene}" if self.gene else f" at {self.place}" if self.place else ""
        reads = self.samples[sample]
        if not reads.alt_count:
            missing = "not measured" if reads.alt_count is None else "not seen"
            return f"{kind} {self.change}{where}, {missing} here"
        return wording.sentence(kind + " {}", self.change + where, reads.cell_fraction)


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

    @property
    def place(self) -> str:
        if self.chrom == self.chrom2:
            return f"{self.chrom}:{self.pos:,}-{self.pos2:,}"
        return f"{self.chrom}:{self.pos:,} and {self.chrom2}:{self.pos2:,}"

    def sentence(self, sample: int) -> str:
        change = SV_NAMES.get(self.type, self.type) + (
            " of {}" if self.chrom == self.chrom2 else " between {}"
        )
        place, reads = wording.named_place(self.place, self.genes), self.samples[sample]
        remark = "not measured" if self.unmeasured else "inherited" if self.germline else ""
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
    snvs, fractions, lineage = result.variants.snvs, result.snv_fractions, result.lineage
    picked = list(range(len(snvs)) if rows is None else rows)
    notes = {note.id: note.text for note in result.review.notes}
    reads = [
        [
            SnvReads(ref, alt, finite(share), finite(error)) if observed else SnvReads(None, None, None, None)
            for observed, ref, alt, share, error in zip(
                *(each[picked].tolist() for each in sample), strict=True
            )
        ]
        for sample in zip(
            snvs.observed,
            snvs.ref_count,
            snvs.alt_count,
            fractions.cell_fraction,
            fractions.error,
            strict=True,
        )
    ]
    events = lineage.events.of_snv[picked]
    arrays = (snvs.contig, snvs.position, snvs.flags, snvs.somatic_score, result.review.snv_status)
    columns = [
        *(array[picked].tolist() for array in arrays),
        events.tolist(),
        lineage.clones_of(events).tolist(),
    ]
    for row, samples, (contig, position, flags, score, status, event, clone) in zip(
        picked, zip(*reads, strict=True), zip(*columns, strict=True), strict=True
    ):
        event_id = f"snv:{snvs.id[row]}"
        yield SnvRow(
            id=event_id,
            row=row,
            name=snvs.id[row],
            contig=contig,
            chrom=result.genome.contigs[contig].name if contig >= 0 else None,
            pos=position if contig >= 0 else None,
            ref=snvs.ref[row],
            alt=snvs.alt[row],
            gene=snvs.gene[row],
            consequence=snvs.consequence[row],
            protein_change=snvs.protein_change[row],
            flags=flags,
            somatic_score=finite(score),
            germline=clone == GERMLINE or bool(flags & Flag.LIKELY_GERMLINE.value),
            samples=samples,
            status=STATUSES[status],
            clone=lineage.clones[clone].id if clone >= 0 else None,
            clone_name=lineage.clones[clone].name if clone >= 0 else "",
            note=notes.get(event_id, ""),
            manual=("clone",) if event >= 0 and lineage.events.manual[event] else (),
        )


def sv_rows(result: Result, rows: Iterable[int] | None = None) -> Iterator[SvRow]:
    svs, fractions, links = result.variants.svs, result.sv_fractions, result.links
    notes = {note.id: note.text for note in result.review.notes}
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
            **clone_fields(result, item),
        )


def junctions_of(result: Result, call: Item) -> list[SvRow]:
    """The SVs that lie at a segment's edges."""
    links = result.links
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
