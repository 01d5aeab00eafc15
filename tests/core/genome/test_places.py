from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.base.errors import InputError
from core.genome import band_range, contig_index, find_gene, genes_in, recognize, whole_genome
from core.genome.cancer_genes import cancer_genes
from core.genome.gene_table import genes_by_symbol
from core.genome.typed_locus import completions, parse_locus
from tests.public_data import public

HG38 = whole_genome("GRCh38")


@pytest.mark.parametrize(
    ("assembly", "symbol", "position", "band"),
    [
        ("GRCh38", "TP53", 7_675_088, "17p13.1"),  # R175H
        ("GRCh37", "TP53", 7_578_406, "17p13.1"),
        ("GRCh38", "BRAF", 140_753_336, "7q34"),  # V600E
        ("GRCh37", "BRAF", 140_453_136, "7q34"),
        ("GRCh37", "SOX2", 181_430_500, "3q26.33"),
    ],
)
def test_known_places_lie_in_their_genes_and_bands(assembly, symbol, position, band):
    genome = whole_genome(assembly)
    contig = contig_index(genome, find_gene(genome, symbol).key)
    assert symbol in [gene.symbol for gene in genes_in(genome, contig, position, position)]
    assert band_range(genome, contig, position, position) == band


def test_a_span_names_its_first_and_last_band():
    assert band_range(HG38, 16, 1, 20_000_000) == "17p13.3p11.2"
    assert band_range(recognize({"17": 9000}, "a.bam"), 0, 1, 9000) == ""


def test_every_cancer_gene_has_a_role_and_a_place():
    assert set(cancer_genes().values()) == {"oncogene", "suppressor", "both"}
    assert set(cancer_genes()) <= set(genes_by_symbol("GRCh38"))
    assert set(cancer_genes()) <= set(genes_by_symbol("GRCh37"))


def test_a_case_keeps_the_genes_that_it_was_analyzed_with():
    today = whole_genome("GRCh37")
    assert find_gene(today, "FOXL2") and not find_gene(replace(today, gene_edition=1), "FOXL2")


def test_cancer_genes_agree_with_civic():
    rows = [line.split("\t") for line in public("civic_genes.tsv").read_text().splitlines()[1:]]
    recorded, summarized = {row[0] for row in rows}, {row[0] for row in rows if row[2] == "yes"}
    assert len(recorded & set(cancer_genes())) > 0.8 * len(cancer_genes())
    assert len(summarized & set(cancer_genes())) > 0.9 * len(summarized)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("tp53", (16, 7_661_779, 7_687_538)),
        ("17p13", (16, 1, 10_800_000)),
        ("chr17p13.1", (16, 6_500_001, 10_800_000)),
        ("17p13.3-p13.1", (16, 1, 10_800_000)),
        ("17Q", (16, 25_100_001, 83_257_441)),
        ("chr17:7,668,000-7,690,000", (16, 7_668_000, 7_690_000)),
        ("17\t7690000\t7668000", (16, 7_668_000, 7_690_000)),
        ("17 7.6M", (16, 7_600_000, 7_600_000)),
        ("17: 7.6 – 7.7 Mb", (16, 7_600_000, 7_700_000)),
        ("17:500k-7,5M", (16, 500_000, 7_500_000)),
        ("17:80M-900M", (16, 80_000_000, 83_257_441)),
        (" x ", (22, 1, 156_040_895)),
    ],
)
def test_places_as_people_type_them(text, expected):
    locus = parse_locus(HG38, text)
    assert (locus.contig, locus.start, locus.end) == expected


def test_a_synonym_leads_to_its_gene():
    assert parse_locus(HG38, "Her2").label == completions(HG38, "her2")[0] == "ERBB2"


def test_a_place_that_is_not_there_says_why():
    with pytest.raises(InputError, match="chr17 ends at 83,257,441"):
        parse_locus(HG38, "17:90M")
    with pytest.raises(InputError, match="does not cover"):
        parse_locus(recognize({"1": 248_956_422}, "a.bam"), "TP53")
    with pytest.raises(InputError, match="GRCh37 and GRCh38 only"):
        parse_locus(recognize({"17": 9000}, "a.bam"), "TP53")


def test_a_contig_may_have_colons_in_its_name():
    locus = parse_locus(recognize({"a:1": 900, "b": 900}, "a.bam"), "a:1:5-7")
    assert (locus.contig, locus.start, locus.end) == (0, 5, 7)


def test_completion_puts_cancer_genes_first_and_offers_only_what_parses():
    assert completions(HG38, "tp")[0] == "TP53"
    assert completions(HG38, "17p13") == ["17p13.3", "17p13.2", "17p13.1"]
    offered = [text for typed in ("c", "chr2", "9q", "x") for text in completions(HG38, typed)]
    assert len([parse_locus(HG38, text) for text in offered]) > 50


@given(st.text("chrXpq0179:-,. Mkb²", max_size=14))
def test_any_text_is_a_place_on_the_genome_or_is_refused(text):
    try:
        locus = parse_locus(HG38, text)
    except InputError:
        return
    assert 1 <= locus.start <= locus.end <= HG38.contigs[locus.contig].length
