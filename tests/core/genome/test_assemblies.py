from dataclasses import replace

import numpy as np
import pytest

from core.base.errors import InputError
from core.genome import (
    ASSEMBLIES,
    centromere,
    contig_index,
    contig_key,
    genes,
    masked,
    masks,
    pseudoautosomal,
    recognize,
    recognize_positions,
    whole_genome,
)
from core.genome.assemblies import BIOUTILS_NAMES, MAX_CONTIGS, chromosome_lengths
from core.genome.cancer_genes import cancer_genes
from core.genome.transcripts import transcript_of

ACCESSORIES = (
    "chrM", "MT", "chr1_KI270706v1_random", "chrUn_KI270302v1", "chr6_GL000250v2_alt", "GL000207.1", "hs37d5",
    "chrEBV", "NC_007605", "HLA-A*01:01:01:01", "chr6_apd_hap1", "chrUn_JTFH01000001v1_decoy",
    "NW_003315905.1",
)  # fmt: skip


def keys(genome):
    return [contig.key for contig in genome.contigs]


@pytest.mark.parametrize("name", ["1", "chr1", "Chr01", "CHR1", "NC_000001.10", "CM000663.2", " 1 ", "1.0"])
def test_spellings_of_a_chromosome_share_a_key(name):
    assert contig_key(name) == "1"


@pytest.mark.parametrize("assembly", BIOUTILS_NAMES.values())
def test_accessions_agree_with_ncbi(assembly):
    from bioutils.assemblies import get_assembly

    chromosomes = [
        each for each in get_assembly(assembly)["sequences"] if each["name"] in keys(whole_genome("GRCh38"))
    ]
    assert len(chromosomes) == 24
    for each in chromosomes:
        assert contig_key(each["refseq_ac"]) == contig_key(each["genbank_ac"]) == each["name"]


@pytest.mark.parametrize("assembly", ASSEMBLIES)
def test_an_assembly_is_known_by_its_lengths_and_keeps_only_chromosomes(assembly):
    lengths = {f"chr{key}": length for key, length in sorted(chromosome_lengths(assembly).items())}
    assert recognize(lengths | dict.fromkeys(ACCESSORIES, 5000), "a.bam") == whole_genome(assembly)


def test_lengths_identify_chromosomes_of_any_name():
    genome = recognize({"GRCh38#0#seventeen": chromosome_lengths("GRCh38")["17"]}, "a.bam")
    assert (genome.assembly, keys(genome)) == ("GRCh38", ["17"])


def test_one_wrong_length_makes_the_assembly_unknown():
    assert recognize({**chromosome_lengths("GRCh37"), "2": 1000}, "a.bam").assembly is None


def test_an_unknown_genome_keeps_any_name_but_no_accessory():
    names = ["X", "LG10", "LG2", "2L", "a:b", "10", *ACCESSORIES]
    assert keys(recognize(dict.fromkeys(names, 900), "a.bam")) == ["2L", "10", "a:b", "LG2", "LG10", "X"]


def test_a_draft_genome_is_fitted_on_its_scaffolds_up_to_the_limit():
    assert keys(recognize({"scaffold_2": 9, "scaffold_1": 9, "chrM": 9}, "a.bam")) == [
        "scaffold_1",
        "scaffold_2",
    ]
    with pytest.raises(InputError, match="limit"):
        recognize({f"scaffold_{i}": 9 for i in range(MAX_CONTIGS + 1)}, "a.bam")


def test_23_is_x_in_a_human_and_an_autosome_in_a_dog():
    assert contig_index(whole_genome("GRCh37"), "23") == contig_index(whole_genome("GRCh37"), "chrX") == 22
    assert keys(recognize_positions({"22": 9, "23": 9}, "t.tsv")) == ["22", "X"]
    assert keys(recognize({"23": 9, "38": 9, "X": 9}, "dog.bam")) == ["23", "38", "X"]
    assert contig_index(whole_genome("GRCm39"), "20") == 19


def test_a_named_genome_must_fit_the_input():
    assert recognize(chromosome_lengths("GRCh37"), "a.bam", "hg19").assembly == "GRCh37"
    assert recognize(chromosome_lengths("GRCh37"), "a.bam", "unknown").assembly is None
    with pytest.raises(InputError, match="those of GRCh37"):
        recognize(chromosome_lengths("GRCh37"), "a.bam", "GRCh38")
    with pytest.raises(InputError, match="past the end of 1"):
        recognize_positions({"1": 249_200_000}, "t.tsv", "GRCh38")
    with pytest.raises(InputError, match="no assembly called"):
        recognize_positions({"1": 9}, "t.tsv", "hg17")


@pytest.mark.parametrize("assembly", ASSEMBLIES)
def test_positions_that_run_to_the_ends_prove_an_assembly(assembly):
    last = {key: length - 150_000 for key, length in chromosome_lengths(assembly).items()}
    assert recognize_positions(last, "t.tsv").assembly == assembly


@pytest.mark.parametrize(
    "last", [{"1": 5_000_000}, {"17": 81_000_000}, {"1": 249_200_000, "LG2": 9}, {"9": 145_000_000}]
)
def test_other_positions_prove_nothing(last):
    assert recognize_positions(last, "t.tsv").assembly is None


@pytest.mark.parametrize("assembly", ["GRCh37", "GRCh38"])
def test_masks_cover_each_centromere_and_no_gene(assembly):
    genome = whole_genome(assembly)
    for contig in range(24):
        spans = [(gene.start, gene.end) for gene in genes(replace(genome, gene_edition=1), contig)]
        drivers = (
            transcript_of(genome, contig, g.symbol)
            for g in genes(genome, contig)
            if g.symbol in cancer_genes()
        )
        starts, ends = np.array(spans + [each.coding for each in drivers if each]).T
        low, high = centromere(genome, contig)
        assert not masked(genome, contig, starts, ends).any()
        assert (
            sum(max(0, min(high, end) - max(low, start)) for start, end in masks(genome, contig))
            > (high - low) / 3
        )


def test_masked_takes_a_contig_for_each_span():
    contig, start = np.array([0, 0, 0, 1, 1]), np.array([5, 10_001, 123_000_000, 123_000_000, 93_000_000])
    assert masked(whole_genome("GRCh38"), contig, start, start).tolist() == [True, False, True, False, True]
    assert not masked(recognize({"1": 10**9, "2": 10**9}, "a.bam"), contig, start, start).any()


@pytest.mark.parametrize("assembly", ASSEMBLIES)
def test_only_x_and_y_have_pseudoautosomal_regions(assembly):
    genome = whole_genome(assembly)
    having = [contig.key for index, contig in enumerate(genome.contigs) if pseudoautosomal(genome, index)]
    assert having == ["X", "Y"]


def test_pseudoautosomal_regions_count_from_one():
    assert pseudoautosomal(whole_genome("GRCh38"), 22)[0] == (10_001, 2_781_479)
