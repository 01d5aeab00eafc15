"""Each cancer gene's state in each biopsy, with its SNVs and SVs. What was rejected does not count."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from core.case.call_rows import Call, calls_at, segment_rows
from core.case.result import Result
from core.case.variant_rows import SnvRow, SvRow, snv_rows, sv_rows
from core.findings.relevance import bears_on, changes_protein, harmful_terms
from core.genome import Gene, band_range, contig_index, find_gene
from core.model.gaps import gaps_over, lies_in_gap
from core.model.profile import Profile
from core.model.snvs import PRESENT_READS, Flag
from core.model.svs import PRESENT_SCORE

# None is a segment with too few reads, which may hide a deletion.
_BY_WEIGHT = ("deletion", "amplification", None, "loss", "loh", "gain", "imbalance", "unchanged")


@dataclass(frozen=True)
class GeneState:
    """A gene in one biopsy."""

    call: Call | None  # the most severe segment over it; None where none reaches it, or all were rejected
    partial: bool  # that segment holds only part of the gene
    snvs: tuple[SnvRow, ...]  # those seen in this biopsy
    svs: tuple[SvRow, ...]
    no_data: bool = False  # it lies in a gap of the data, or between segments
    excluded: bool = False  # the biopsy is
    exons: str = ""  # those that a focal segment covers: "exons 2 to 7 of 27"
    over: tuple[Call, ...] = ()  # every segment over it, rejected ones too

    @property
    def changed(self) -> bool:
        return self.call is not None and self.call.effect != "unchanged"

    @property
    def too_few_reads(self) -> bool:
        return self.call is not None and self.call.too_few_reads

    @property
    def both_copies_lost(self) -> bool:
        return self.call is not None and self.call.is_finding and self.call.effect == "deletion"

    @property
    def two_hits(self) -> bool:
        """One haplotype is gone, and there is a variant that may harm the other. Phase is not known."""
        one_left = self.call is not None and self.call.is_finding and self.changed and self.call.minor == 0
        return one_left and bool(self.svs or any(is_vouched(snv) and may_harm(snv) for snv in self.snvs))

    @property
    def text(self) -> str:
        """For a table's cell: "Loss (1+0); p.Arg175His"."""
        parts = [_brief(snv) for snv in self.snvs] + [sv.type for sv in self.svs]
        if self.call and (self.changed or self.too_few_reads):
            copies = f" ({self.call.copies})" if self.call.copies else ""
            extent = f", {self.exons or 'in part'}" * self.partial
            parts.insert(0, self.call.effect_name + copies + extent)
            if self.call.immune_locus:
                parts[0] = f"Unsure, in the {self.call.region}"
        elif self.no_data:
            parts.insert(0, "No data on copies" if parts else "No data")
        return "; ".join(parts) or ("Unchanged" if self.call else "No call")


@dataclass(frozen=True)
class GeneRow:
    symbol: str
    role: str  # a key of core.genome.cancer_genes.ROLE_NAMES; "" for a gene that is not listed
    contig: int
    chrom: str
    start: int
    end: int
    band: str
    states: tuple[GeneState, ...]  # for each sample

    @property
    def weight(self) -> int:
        """0 deleted, amplified or hit twice; 1 mutated; 2 changed as its role suggests; 3 else; 4 not.

        A gene with too few reads to tell has 2.
        """
        return min(self.weight_in(state) for state in self.states)

    def weight_in(self, state: GeneState) -> int:
        if state.excluded:
            return 4
        effect = state.call.effect if state.call and state.call.is_finding else "unchanged"
        telling = bears_on(effect, self.role)
        reasons = (
            state.both_copies_lost or (telling and effect == "amplification") or (telling and state.two_hits),
            bool(state.svs) or any(may_harm(snv) for snv in state.snvs),
            telling or state.too_few_reads,
            state.changed or bool(state.snvs),
            True,
        )
        return reasons.index(True)


def may_harm(snv: SnvRow) -> bool:
    """True unless every annotated consequence leaves the protein as it is, away from any hotspot."""
    return snv.hotspot or bool(harmful_terms(snv.consequence))


def is_vouched(snv: SnvRow) -> bool:
    """Most of a gene is intron, so an SNV is a hit only on a clear annotation's word or a reviewer's."""
    return changes_protein(snv.consequence, snv.transcript) or snv.hotspot or snv.status == "accepted"


def _brief(snv: SnvRow) -> str:
    plain = snv.transcript is None or snv.protein_change or not snv.consequence
    return snv.change if plain else f"{snv.change} ({snv.marked_effect})"


def gene_rows(result: Result) -> list[GeneRow]:
    """The listed genes on the case's chromosomes, most severe first; none where the assembly has no genes."""
    genome, roles = result.genome, result.roles
    segments = [segment_rows(result, profile.sample) for profile in result.profiles]
    variants = _variants_by_gene(result, set(roles))
    contigs = {contig.key: contig_index(genome, contig.key) for contig in genome.contigs}
    rows = []
    for symbol in roles:
        gene = find_gene(genome, symbol)
        contig = contigs.get(gene.key) if gene else None
        if gene is not None and contig is not None:
            over = [
                [segments[profile.sample][row] for row in _measured_over(profile, contig, gene)]
                for profile in result.profiles
            ]
            rows.append(_row(result, replace(gene, symbol=symbol), contig, over, *variants))
    return sorted(rows, key=lambda row: (row.weight, row.contig, row.start))


def gene_row(result: Result, gene: Gene) -> GeneRow | None:
    """Any gene, listed or not. None if the case lacks its chromosome."""
    if (contig := contig_index(result.genome, gene.key)) is None:
        return None
    over = [
        calls_at(result, profile.sample, contig, gene.start, gene.end)
        if _measured_over(profile, contig, gene)
        else []
        for profile in result.profiles
    ]
    return _row(result, gene, contig, over, *_variants_by_gene(result, {gene.symbol}))


def _row(
    result: Result,
    gene: Gene,
    contig: int,
    calls: list[list[Call]],
    snvs: dict[str, list[SnvRow]],
    svs: dict[str, list[SvRow]],
) -> GeneRow:
    """`calls` are those over it, for each profile."""
    genome, symbol, states = result.genome, gene.symbol, []
    for sample in range(len(result.samples)):
        over = calls[sample] if calls else []
        call = min(
            (call for call in over if call.status != "rejected"),
            key=lambda call: _BY_WEIGHT.index(None if call.too_few_reads else call.effect),
            default=None,
        )
        states.append(
            GeneState(
                call,
                partial=call is not None and (call.start > gene.start or call.end < gene.end),
                snvs=tuple(s for s in snvs[symbol] if (s.samples[sample].alt_count or 0) >= PRESENT_READS),
                svs=tuple(s for s in svs[symbol] if (s.samples[sample].score or 0) >= PRESENT_SCORE),
                no_data=bool(calls) and not over,
                excluded=result.is_excluded(sample),
                exons=next((each.text for each in call.exons if each.gene == symbol), "") if call else "",
                over=tuple(over),
            )
        )
    place = contig, genome.contigs[contig].name, gene.start, gene.end
    band = band_range(genome, contig, gene.start, gene.end)
    return GeneRow(symbol, result.roles.get(symbol, ""), *place, band, tuple(states))


def counts_as_somatic(snv: SnvRow) -> bool:
    """A reviewer's word outweighs the flags, but for that of an excluded sample."""
    if snv.flags & int(Flag.EXCLUDED_SAMPLE):
        return False
    return snv.status == "accepted" or not (snv.status == "rejected" or snv.flags or snv.germline)


def sv_counts_as_somatic(sv: SvRow) -> bool:
    """A reviewer's word outweighs the flags."""
    if sv.status == "rejected" or sv.germline or sv.excluded:
        return False
    return sv.status == "accepted" or not sv.flags


def _measured_over(profile: Profile, contig: int, gene: Gene) -> list[int]:
    """The rows of the segments over it; none if it lies in a gap."""
    if lies_in_gap(gene, gaps_over(profile, contig, gene.start, gene.end)):
        return []
    edges = profile.segments
    return np.flatnonzero(
        (edges.contig == contig) & (edges.start <= gene.end) & (edges.end >= gene.start)
    ).tolist()


def _variants_by_gene(
    result: Result, symbols: set[str]
) -> tuple[dict[str, list[SnvRow]], dict[str, list[SvRow]]]:
    snvs: dict[str, list[SnvRow]] = defaultdict(list)
    svs: dict[str, list[SvRow]] = defaultdict(list)
    for snv in snv_rows(
        result, [row for row, gene in enumerate(result.variants.snvs.gene) if gene in symbols]
    ):
        if counts_as_somatic(snv):
            snvs[snv.gene].append(snv)
    ends = enumerate(zip(result.variants.svs.gene, result.variants.svs.gene2, strict=True))
    for sv in sv_rows(result, [row for row, genes in ends if not symbols.isdisjoint(genes)]):
        if sv_counts_as_somatic(sv):
            for gene in sv.genes:
                svs[gene].append(sv)
    return snvs, svs
