from contextlib import ExitStack
from dataclasses import replace

import numpy as np
import pytest

from core.base.progress import Progress
from core.formats.snv_vcf import SnvCandidate
from core.genome import contig_index, recognize, whole_genome
from core.genome.genetic_code import reverse_complement
from core.model.snvs import snvs_from_table
from core.reads.sample_reads import sample_reads
from core.variants.annotation import annotate
from core.variants.at_hotspots import turned_at_hotspots
from tests.core.reads import made
from tests.public_data import public

HG19, CHR7 = whole_genome("GRCh37"), {"chr7": 159_138_663}
# GRCh37's chr7 at EGFR's codons 742 to 756 and BRAF's 602 to 597, each by its first position
EGFR = 55_242_454, "GTCGCTATCAAGGAATTAAGAGAAGCAACATCTCCGAAAGCCAAC"
BRAF = 140_453_129, reverse_complement("CTAGCTACAGTGAAATCT")
V600E, V600K = (140_453_136, "A", "T"), (140_453_136, "AC", "TT")


def snvs_of(*variants, chrom="7", genome=HG19):
    counts = np.ones((1, len(variants)), int)
    position, ref, alt = zip(*variants, strict=True)
    blank = snvs_from_table(tuple(map(str, variants)), counts, counts, counts > 0, None)
    contig = np.full(len(variants), contig_index(genome, chrom))
    return replace(blank, contig=contig, position=np.array(position), ref=ref, alt=alt)


def names(snvs):
    return list(zip(snvs.gene, snvs.consequence, snvs.protein_change, snvs.hotspot.tolist(), strict=True))


def changed(stretch, position, ref, alt):
    start, bases = stretch
    return start, bases[: position - start] + alt + bases[position - start + len(ref) :]


@pytest.fixture
def reads(tmp_path):
    with ExitStack() as stack:

        def opened(*stretches):
            records = [made.read(start - 1, bases) for start, bases in stretches for _ in range(5)]
            path = made.write(tmp_path / f"{len(list(tmp_path.iterdir()))}.bam", records, CHR7)
            return stack.enter_context(sample_reads(path, None, HG19))

        yield opened


def test_the_normal_spells_the_codons_on_both_strands(reads):
    snvs = snvs_of(
        (55_242_464, "AGGAATTAAGAGAAGC", "A"),
        (55_242_467, "AATTAAGAGAAG", "AGC"),
        (55_242_468, "A", "G"),
        V600E,
        V600K,
    )
    named = annotate(snvs, HG19, None, [], reads(EGFR, BRAF), Progress())
    assert names(named) == [
        ("EGFR", "inframe_deletion", "p.Glu746_Ala750del", True),
        ("EGFR", "inframe_deletion", "p.Leu747_Ala750delinsPro", True),
        ("EGFR", "synonymous_variant", "p.Glu746=", False),
        ("BRAF", "missense_variant", "p.Val600Glu", True),
        ("BRAF", "missense_variant", "p.Val600Lys", True),
    ]
    assert named.transcript[::4] == ("NM_005228.5", "NM_004333.6")


def test_a_tumor_spells_them_where_the_normal_has_no_reads(reads):
    named = annotate(snvs_of(V600K), HG19, None, [reads(changed(BRAF, *V600K))], reads(EGFR), Progress())
    assert named.protein_change == ("p.Val600Lys",)


def test_a_codon_that_the_patient_has_in_two_forms_is_not_guessed(reads):
    normal = reads(EGFR, changed(EGFR, 55_242_481, "A", "G"))
    named = annotate(snvs_of((55_242_482, "C", "T")), HG19, None, [], normal, Progress())
    assert names(named) == [("EGFR", "coding_sequence_variant", "", False)]


def test_the_reference_spells_them_unless_it_contradicts_the_variant(tmp_path):
    genome, fasta = recognize({"17": 81_195_210}, "a.bam"), tmp_path / "a.fa"
    fasta.write_text(">chr17\n" + "N" * 7_578_404 + "gcg\n")
    snvs = snvs_of(
        (7_578_406, "C", "T"), (7_578_407, "A", "T"), (7_578_450, "C", "T"), chrom="17", genome=genome
    )
    assert annotate(snvs, genome, fasta, [], None, Progress()).protein_change == ("p.Arg175His", "", "")


def test_with_no_bases_the_place_gives_the_term_and_no_residue():
    snvs = snvs_of(
        V600E, (140_453_135, "C", "T"), (55_242_470, "TA", "T"), (55_100_000, "A", "C"), (100, "A", "C")
    )
    assert names(annotate(snvs, HG19, None, [], None, Progress())) == [
        ("BRAF", "coding_sequence_variant", "", True),
        ("BRAF", "coding_sequence_variant", "", False),  # silent, if the residue is the usual one
        ("EGFR", "frameshift_variant", "", False),
        ("EGFR", "intron_variant", "", False),
        ("", "intergenic_variant", "", False),
    ]


def test_a_promoter_hotspot_is_a_change_from_the_usual_base():
    snvs = snvs_of((1_295_228, "G", "A"), (1_295_228, "A", "G"), (1_295_349, "A", "G"), chrom="5")
    assert names(annotate(snvs, HG19, None, [], None, Progress())) == [
        ("TERT", "upstream_gene_variant", "", hotspot) for hotspot in (True, False, False)
    ]


def test_a_callers_own_annotation_wins(reads):
    theirs = {"consequence": ("missense_variant",), "protein_change": ("p.V640E",), "transcript": ("ENST1",)}
    named = annotate(replace(snvs_of(V600E), **theirs), HG19, None, [], reads(BRAF), Progress())
    assert (*names(named)[0], *named.transcript) == ("BRAF", "missense_variant", "p.V640E", True, "ENST1")


def test_an_assembly_without_genes_is_left_unannotated():
    mouse = whole_genome("GRCm39")
    assert names(annotate(snvs_of(V600E, genome=mouse), mouse, None, [], None, Progress())) == [
        ("", "", "", False)
    ]


@pytest.mark.parametrize(
    "true", [[V600E], [V600K], [V600E, (140_453_137, "C", "T")], [(140_453_135, "C", "T")]]
)
def test_a_hotspot_that_outnumbers_the_usual_allele_is_turned_round(reads, true):
    mutant = BRAF
    for each in true:
        mutant = changed(mutant, *each)
    right = [SnvCandidate("chr7", *each) for each in true]
    wrong = [replace(each, ref=each.alt, alt=each.ref) for each in right]
    tumors, silent = [reads(BRAF, mutant, mutant, mutant, mutant, mutant)], true[0][0] == 140_453_135
    assert turned_at_hotspots(wrong, HG19, tumors) == (wrong if silent else right)
    assert turned_at_hotspots(right, HG19, tumors) == right


def test_real_reads_of_a_tumor_alone_name_its_egfr_mutation():
    with sample_reads(public("reads/egfr_l861q/tumor.bam"), None, HG19) as tumor:
        named = annotate(snvs_of((55_259_524, "T", "A")), HG19, None, [tumor], None, Progress())
    assert names(named) == [("EGFR", "missense_variant", "p.Leu861Gln", True)]
