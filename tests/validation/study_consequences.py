"""Codon numbers and the hotspot list, against the recurrent mutations of cancerhotspots.org."""

import re
from collections import Counter, defaultdict

from core.genome import contig_index, whole_genome
from core.genome.gene_table import current_symbol, genes_by_symbol
from core.genome.hotspots import placed_hotspots
from core.genome.transcripts import transcript_of
from tests.public_data import public
from tests.scoreboard import Figure, at_least


def substitutions(genome):
    """Contig, positions, gene, usual residue and codon of each missense or nonsense change."""
    for line in public(f"hotspots.{genome.assembly}.tsv").read_text().splitlines():
        chrom, position, ref, _, gene, kind, change, *_ = line.split("\t")
        if kind in ("Missense_Mutation", "Nonsense_Mutation") and (named := re.match(r"(\D)(\d+)", change)):
            positions = range(int(position), int(position) + len(ref))
            yield contig_index(genome, chrom), positions, current_symbol(gene), named[1], int(named[2])


def run():
    for genome in map(whole_genome, ("GRCh37", "GRCh38")):
        rows, differing, residues = list(substitutions(genome)), Counter(), defaultdict(set)
        for contig, positions, gene, residue, codon in rows:
            transcript = transcript_of(genome, contig, gene)
            offsets = map(transcript.coding_offset, positions) if transcript else ()
            differing[gene] += codon not in {offset // 3 + 1 for offset in offsets if offset is not None}
            if len(positions) == 1:
                residues[contig, positions[0]].add(residue)
        print(
            f"{genome.assembly}, of {len(rows):,}, numbered otherwise: {dict(sorted((+differing).items()))}"
        )
        agreeing = 1 - differing.total() / len(rows)
        yield Figure(f"{genome.assembly}: codon numbers that agree", agreeing, "{:.1%}", at_least(0.95))
        checked = [
            theirs == {hotspot.usual}
            for contig, transcript, hotspot in placed_hotspots(genome)
            if hotspot.usual
            and (theirs := {each for at in hotspot.positions(transcript) for each in residues[contig, at]})
        ]
        name = f"{genome.assembly}: usual residues that agree, of {len(checked)} listed codons that it has"
        yield Figure(name, sum(checked) / len(checked), "{:.1%}", at_least(1.0))
    placed = len(genes_by_symbol("GRCh37")) / len(genes_by_symbol("GRCh38"))
    yield Figure("genes of GRCh38 that are placed on GRCh37", placed, "{:.1%}", at_least(0.99))
