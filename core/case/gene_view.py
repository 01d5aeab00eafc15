"""Each cancer gene's state in each biopsy, with its SNVs and SVs. What was rejected does not count."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from core.case.call_rows import Call, segment_rows
from core.case.listed_genes import bears_on, listed_genes
from core.case.result import Result
from core.case.variant_rows import SnvRow, SvRow, snv_rows, sv_rows
from core.case.wording import EFFECT_NAMES
from core.genome import band_range, contig_index, find_gene
from core.model.svs import PRESENT_SCORE

_BY_WEIGHT = ("deletion", "amplification", "loss", "loh", "gain", "imbalance", "unchanged")
_HARMLESS = ("synonymous", "intron", "intergenic", "upstream", "downstream", "UTR", "non_coding")
PRESENT_READS = 3  # judgement: fewer variant reads than this may be error


@dataclass(frozen=True)
class GeneState:
    """A gene in one biopsy."""

    call: Call | None  # the most severe segment over it; None where none reaches it, or all were rejected
    partial: bool  # that segment holds only part of the gene
    snvs: tuple[SnvRow, ...]  # those seen in this biopsy
    svs: tuple[SvRow, ...]

    @property
    def changed(self) -> bool:
        return self.call is not None and self.call.effect != "unchanged"

    @property
    def both_copies_lost(self) -> bool:
        return self.call is not None and self.call.effect == "deletion"

    @property
    def two_hits(self) -> bool:
        """One haplotype is gone, and there is a variant that may harm the other. Phase is not known."""
        one_left = self.call is not None and self.changed and self.call.minor == 0
        # Most of a gene is intron, so an SNV counts only on an annotation's word or a reviewer's.
        vouched = (snv for snv in self.snvs if snv.consequence or snv.status == "accepted")
        return one_left and bool(self.svs or any(map(may_harm, vouched)))

    @property
    def text(self) -> str:
        """For a table's cell: "Loss (1+0); p.Arg175His"."""
        parts = [snv.change for snv in self.snvs] + [sv.type for sv in self.svs]
        if self.call and self.changed:
            copies = f" ({self.call.copies})" if self.call.copies else ""
            parts.insert(0, EFFECT_NAMES[self.call.effect] + copies + (", in part" if self.partial else ""))
        return "; ".join(parts) or ("Unchanged" if self.call else "No call")


@dataclass(frozen=True)
class GeneRow:
    symbol: str
    role: str  # a key of core.case.gene_list.ROLE_NAMES
    contig: int
    chrom: str
    start: int
    end: int
    band: str
    states: tuple[GeneState, ...]  # for each sample

    @property
    def weight(self) -> int:
        """0 deleted, amplified or hit twice; 1 mutated; 2 changed as its role suggests; 3 else; 4 not."""
        return min(self.weight_in(state) for state in self.states)

    def weight_in(self, state: GeneState) -> int:
        effect = state.call.effect if state.call else "unchanged"
        telling = bears_on(effect, self.role)
        reasons = (
            state.both_copies_lost or (telling and effect == "amplification") or (telling and state.two_hits),
            bool(state.svs) or any(may_harm(snv) for snv in state.snvs),
            telling,
            state.changed or bool(state.snvs),
            True,
        )
        return reasons.index(True)


def may_harm(snv: SnvRow) -> bool:
    """True unless every annotated consequence leaves the protein as it is."""
    return not all(any(word in term for word in _HARMLESS) for term in snv.consequence.split("&"))


def gene_rows(result: Result) -> list[GeneRow]:
    """The listed genes on the case's chromosomes, most severe first; none where the assembly has no genes."""
    genome, roles = result.genome, listed_genes(result)
    segments = [segment_rows(result, profile.sample) for profile in result.profiles]
    snvs, svs = _variants_by_gene(result, set(roles))
    contigs = {contig.key: contig_index(genome, contig.key) for contig in genome.contigs}
    rows = []
    for symbol, role in roles.items():
        gene = find_gene(genome, symbol)
        contig = contigs.get(gene.key) if gene else None
        if gene is None or contig is None:
            continue
        states = []
        for sample in range(len(result.samples)):
            call = _most_severe(result, segments, sample, (contig, gene.start, gene.end))
            states.append(
                GeneState(
                    call,
                    partial=call is not None and (call.start > gene.start or call.end < gene.end),
                    snvs=tuple(
                        s for s in snvs[symbol] if (s.samples[sample].alt_count or 0) >= PRESENT_READS
                    ),
                    svs=tuple(s for s in svs[symbol] if (s.samples[sample].score or 0) >= PRESENT_SCORE),
                )
            )
        place = contig, genome.contigs[contig].name, gene.start, gene.end
        rows.append(
            GeneRow(symbol, role, *place, band_range(genome, contig, gene.start, gene.end), tuple(states))
        )
    return sorted(rows, key=lambda row: (row.weight, row.contig, row.start))


def counts_as_somatic(snv: SnvRow) -> bool:
    """A reviewer's word outweighs the flags."""
    return snv.status == "accepted" or not (snv.status == "rejected" or snv.flags or snv.germline)


def _most_severe(
    result: Result, segments: list[list[Call]], sample: int, span: tuple[int, int, int]
) -> Call | None:
    if not segments:
        return None
    edges, (contig, start, end) = result.profiles[sample].segments, span
    rows = np.flatnonzero((edges.contig == contig) & (edges.start <= end) & (edges.end >= start))
    calls = [segments[sample][row] for row in rows if segments[sample][row].status != "rejected"]
    return min(calls, key=lambda call: _BY_WEIGHT.index(call.effect), default=None)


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
        if sv.status != "rejected" and not sv.germline:
            for gene in sv.genes:
                svs[gene].append(sv)
    return snvs, svs
