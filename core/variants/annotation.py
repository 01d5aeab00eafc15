"""Names each small variant: its gene, consequence, protein change and transcript; and marks hotspots."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from core.base.progress import Progress
from core.genome import Genome
from core.genome.cancer_genes import cancer_genes
from core.genome.transcripts import transcript_of, transcripts
from core.model.snvs import Snvs
from core.reads.local_bases import local_bases
from core.reads.sample_reads import SampleReads
from core.variants.at_hotspots import Alleles, is_hotspot
from core.variants.consequences import TERMS, GeneModel
from core.variants.gene_names import gene_at

FLANK = 1000  # judgement: bases up- and downstream that are named after a gene, as its promoter is


class Named(NamedTuple):
    gene: str = ""
    consequence: str = ""
    protein_change: str = ""
    transcript: str = ""
    hotspot: bool = False


class _ContigGenes:
    def __init__(self, genome: Genome, contig: int) -> None:
        self.genome, self.contig = genome, contig
        self.models = [GeneModel(each) for each in transcripts(genome, contig)]
        self.starts = np.array([each.transcript.start - FLANK for each in self.models])
        self.ends = np.array([each.transcript.end + FLANK for each in self.models])

    def name(self, alleles: Alleles, base_at: Callable[[int], str], stated: str) -> Named:
        """After the gene that it harms most; of equals, a cancer gene, else the shortest."""
        if ranked := sorted(self._on_each(alleles, base_at, stated)):
            return ranked[0][1]
        gene = gene_at(self.genome, self.contig, alleles[0])
        if not gene:
            return Named(consequence="intergenic_variant" if self.models else "")
        return Named(gene, "gene_variant" if transcript_of(self.genome, self.contig, gene) else "")

    def _on_each(
        self, alleles: Alleles, base_at: Callable[[int], str], stated: str
    ) -> Iterator[tuple[tuple[int, ...], Named]]:
        position, ref, _ = alleles
        for index in ((self.starts < position + len(ref)) & (self.ends >= position)).nonzero()[0].tolist():
            model = self.models[index]
            transcript, effect = model.transcript, model.effect(*alleles, base_at)
            hotspot = is_hotspot(model, alleles, effect, stated)
            severity, listed = TERMS.index(effect.terms[0]), transcript.gene in cancer_genes()
            yield (
                (not hotspot, severity, not listed, transcript.end - transcript.start),
                Named(
                    transcript.gene, "&".join(effect.terms), effect.protein_change, transcript.name, hotspot
                ),
            )


def annotate(
    snvs: Snvs,
    genome: Genome,
    reference: Path | None,
    tumors: Sequence[SampleReads],
    normal: SampleReads | None,
    progress: Progress,
) -> Snvs:
    """A row that has a consequence or a protein change is a caller's, and keeps its names and transcript."""
    named, genes_of = [], cache(partial(_ContigGenes, genome))
    with local_bases(genome, reference, tumors, normal) as base_at:
        for row, (contig, position) in enumerate(
            zip(snvs.contig.tolist(), snvs.position.tolist(), strict=True)
        ):
            progress.report("Naming the mutations", row / len(snvs))
            transcript = snvs.transcript[row] if snvs.transcript else ""
            theirs = ours = Named(snvs.gene[row], snvs.consequence[row], snvs.protein_change[row], transcript)
            if contig >= 0:
                ref = snvs.ref[row]
                letter: Callable[[int], str] = partial(base_at, contig)
                if reference and any(letter(at) != base for at, base in enumerate(ref, position)):
                    letter = _unknown  # it was called on another sequence, whose codons these are not
                ours = genes_of(contig).name((position, ref, snvs.alt[row]), letter, theirs.consequence)
            if theirs.consequence or theirs.protein_change or not ours.consequence:
                ours = theirs._replace(gene=theirs.gene or ours.gene, hotspot=ours.hotspot)
            named.append(ours)
    return replace(
        snvs,
        gene=tuple(each.gene for each in named),
        consequence=tuple(each.consequence for each in named),
        protein_change=tuple(each.protein_change for each in named),
        transcript=tuple(each.transcript for each in named),
        hotspot=np.array([each.hotspot for each in named], bool),
    )


def _unknown(_position: int) -> str:
    return "N"
