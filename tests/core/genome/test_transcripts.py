import numpy as np
import pytest

from core.genome import contig_index, find_gene, whole_genome
from core.genome.cancer_genes import cancer_genes
from core.genome.hotspots import at_hotspot, hotspots, placed_hotspots
from core.genome.transcripts import transcript_of

HG19, HG38 = whole_genome("GRCh37"), whole_genome("GRCh38")


def transcript(genome, symbol):
    return transcript_of(genome, contig_index(genome, find_gene(genome, symbol).key), symbol)


@pytest.mark.parametrize(
    ("symbol", "name", "places", "codon", "exon", "exons"),
    [
        ("TP53", "NM_000546.6", (7_578_406, 7_675_088), 175, 5, 11),
        ("BRAF", "NM_004333.6", (140_453_136, 140_753_336), 600, 15, 18),
        ("EGFR", "NM_005228.5", (55_259_515, 55_191_822), 858, 21, 28),
        ("JAK2", "NM_004972.4", (5_073_770, 5_073_770), 617, 14, 25),
    ],
)
def test_known_places_have_their_codons_and_exons(symbol, name, places, codon, exon, exons):
    for genome, position in zip((HG19, HG38), places, strict=True):
        found = transcript(genome, symbol)
        assert (found.name, len(found.exons), found.exons_in(position, position)) == (name, exons, [exon])
        assert found.coding_offset(position) // 3 + 1 == codon
        assert found.coding_position(found.coding_offset(position)) == position


@pytest.mark.parametrize("genome", [HG19, HG38])
def test_every_cancer_gene_has_whole_codons_within_its_span(genome):
    for symbol in cancer_genes():
        gene, found = find_gene(genome, symbol), transcript(genome, symbol)
        assert found.coding_length % 3 == 0
        assert gene.start <= found.start <= found.coding[0] < found.coding[1] <= found.end <= gene.end


def test_hotspots_count_along_the_same_codons_on_both_assemblies():
    assert len(placed_hotspots(HG19)) == len(placed_hotspots(HG38)) == sum(map(len, hotspots().values()))
    for symbol in hotspots():
        assert transcript(HG19, symbol).coding_length == transcript(HG38, symbol).coding_length


def test_a_position_is_at_a_hotspot_in_a_listed_codon_or_promoter_base():
    contig = np.array([6, 6, 6, 4, 16, -1])
    position = np.array(
        [140_453_136, 55_259_524, 55_259_530, 1_295_228, 7_579_472, 0]
    )  # TP53 P72 is inherited
    assert at_hotspot(HG19, contig, position).tolist() == [True, True, False, True, False, False]
    assert not at_hotspot(whole_genome("GRCm39"), contig, position).any()
