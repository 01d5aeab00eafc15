"""Genes where nothing was measured, and calls at immune loci."""

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from core.case import Refused, edits
from core.case.call_rows import call_rows
from core.case.gene_view import gene_rows
from core.export.iscn import iscn_order
from core.export.reviewed import Reviewed
from core.export.tables import gene_table
from core.export.vcf import write_vcf
from core.export.whole_result import write_json
from core.genome import ASSEMBLIES, find_gene, whole_genome
from core.genome.immune_loci import immune_loci, locus_holding
from core.simulate.counts import Assay, Change, Tumor, simulate_counts, table_evidence
from tests.core.case.patient import DOUBLED, MB, TRUNK, call_on, new_case, result_of


def without(evidence, bare):
    sites = evidence.sites
    kept = ~bare(sites.contig, sites.position)
    rows = sites.contig[kept], sites.position[kept], sites.normal[kept], sites.tumors[:, kept]
    return table_evidence(evidence.genome, *rows)


@cache
def with_holes():
    """8q is gained, and nothing is measured around MYC, nor on the end of 17p that holds TP53."""
    evidence = without(
        simulate_counts([Tumor(0.7, TRUNK)], seed=1, assay=Assay(n_sites=20_000)),
        lambda contig, at: (
            ((contig == 7) & (abs(at - 127.7 * MB) < 3 * MB)) | ((contig == 16) & (at < 9 * MB))
        ),
    )
    return evidence, result_of(evidence)


def effects(case):
    table = gene_table(Reviewed.of(case))
    return {row[1]: row[table.header.index("effect")] for row in table.rows}


def test_a_call_claims_no_gene_in_a_gap_even_after_a_split(tmp_path):
    with new_case(tmp_path, with_holes()) as case:
        gain = call_on(case.result, "chr8")
        assert gain.start < 120 * MB and gain.end > 135 * MB
        assert "MYC" not in gain.genes and "MYC" not in gain.sentence and "NBN" in gain.cancer_genes
        states = {gene.symbol: gene.states[0].text for gene in gene_rows(case.result)}
        assert (states["MYC"], states["TP53"], states["NBN"]) == ("No data", "No data", "Gain (2+1)")
        assert [effects(case)[gene] for gene in ("MYC", "TP53", "NBN")] == ["no data", "no data", "gain"]
        split = case.submit(edits.Split(gain.id, 100 * MB))
        assert not any("MYC" in call.genes for call in call_rows(split))


def test_a_case_from_before_gaps_were_kept_exports_as_it_did(tmp_path):
    evidence, result = with_holes()
    old = replace(result, profiles=(replace(result.profiles[0], gaps=None),))
    with new_case(tmp_path, (evidence, old)) as case:
        assert (effects(case)["MYC"], effects(case)["TP53"]) == ("gain", None)


def test_a_sparse_table_keeps_a_gene_near_its_rows_and_a_panel_does_not():
    evidence = simulate_counts([Tumor(0.7, TRUNK)], seed=1, assay=Assay(n_sites=20_000))
    myc = find_gene(evidence.genome, "MYC")
    sparse = without(
        evidence, lambda contig, at: (contig == 7) & (at > myc.start - MB // 2) & (at < 132 * MB)
    )
    assert "MYC" in call_on(result_of(sparse), "chr8").cancer_genes
    sites = sparse.sites
    # Twenty rows to an exon, which ends where the first of them was.
    place = np.arange(len(sites.position)) - np.searchsorted(sites.contig, sites.contig)
    position = sites.position[np.arange(len(place)) - place % 20] + 10 * (place % 20)
    panel = table_evidence(sparse.genome, sites.contig, position, sites.normal, sites.tumors)
    assert "MYC" not in call_on(result_of(panel), "chr8").cancer_genes


@cache
def with_immune_calls():
    """The tumour's cells have no depth at TRB, nor in the HLA region."""
    genome = whole_genome("GRCh38")
    loci = [(5, immune_loci(genome, 5)[0]), (6, immune_loci(genome, 6)[1])]
    changes = tuple(Change(contig, locus.start, locus.end, (0, 0)) for contig, locus in loci)
    evidence = simulate_counts([Tumor(0.7, TRUNK + changes)], seed=1, assay=Assay(n_sites=90_000))
    return evidence, result_of(evidence)


def test_a_call_at_an_immune_locus_is_named_for_it_and_is_no_event(tmp_path):
    with new_case(tmp_path, with_immune_calls()) as case:
        hla, trb = call_rows(case.result)[-2:]
        assert trb.sentence == (
            "Lower depth at the T-cell receptor beta locus (TRB): "
            "rearranged in lymphocytes, not a tumour change"
        )
        assert (trb.region, hla.region) == ("TRB locus", "HLA region") and "true HLA loss" in hla.sentence
        assert all(case.result.lineage.events.of(call.item) < 0 for call in (hla, trb))
        with pytest.raises(Refused, match="immune locus"):
            case.submit(edits.MoveToClone((hla.id,), "A"))
        segments = json.loads(write_json(Reviewed.of(case)))["samples"][0]["segments"]
        assert [each["immune_locus"] for each in segments if each["immune_locus"]] == ["HLA", "TRB"]

        def reported():
            reviewed = Reviewed.of(case)
            found = any(call.id == hla.id for call in iscn_order(reviewed.segments[0]))
            return found, write_vcf(reviewed).count(b"\timmune_locus\t")

        assert reported() == (False, 2)
        case.submit(edits.Decide((hla.id,), "accepted"))
        assert reported() == (True, 1)


@pytest.mark.parametrize("assembly", ASSEMBLIES)
def test_the_immune_loci_lie_in_order_on_their_chromosomes(assembly):
    genome, seen = whole_genome(assembly), set()
    for index, contig in enumerate(genome.contigs):
        edges = [edge for locus in immune_loci(genome, index) for edge in (locus.start, locus.end)]
        assert edges == sorted(edges) and all(edge < contig.length for edge in edges)
        seen |= {locus.symbol for locus in immune_loci(genome, index)}
    assert seen >= {"IGH", "IGK", "IGL"}


@pytest.mark.parametrize("assembly", ["GRCh37", "GRCh38"])
def test_the_immune_loci_hold_the_genes_that_lie_within_them(assembly):
    genome = whole_genome(assembly)
    for symbol, locus in {"HLA-A": "HLA", "HLA-DPB1": "HLA", "PRSS1": "TRB", "PRAME": "IGL"}.items():
        gene = find_gene(genome, symbol)
        assert locus_holding(genome, int(gene.key) - 1, gene.start, gene.end).symbol == locus


@cache
def with_a_failed_gene(doubled=False):
    """The tumour is 60% pure, and has no reads around RB1."""
    tumor = replace(DOUBLED, purity=0.6) if doubled else Tumor(0.6, TRUNK)
    evidence = simulate_counts([tumor], seed=1, assay=Assay(n_sites=20_000))
    sites, gene = evidence.sites, find_gene(evidence.genome, "RB1")
    failed = (sites.contig == 12) & (abs(sites.position - (gene.start + gene.end) / 2) < MB)
    evidence = table_evidence(
        evidence.genome, sites.contig, sites.position, sites.normal, sites.tumors * ~failed[:, None]
    )
    return evidence, result_of(evidence)


@pytest.mark.parametrize("doubled", [False, True])
def test_too_few_reads_are_listed_as_no_call_and_never_as_unchanged(tmp_path, doubled):
    with new_case(tmp_path, with_a_failed_gene(doubled)) as case:
        (place,) = (call for call in call_rows(case.result) if call.too_few_reads)
        assert place.sentence.startswith("Too few reads to tell at 13q14") and "(RB1" in place.sentence
        assert not (place.in_queue or place.part_of_doubling or place.copies)
        state = next(gene.states[0] for gene in gene_rows(case.result) if gene.symbol == "RB1")
        assert (state.text, effects(case)["RB1"]) == ("Too few reads to tell", "too few reads")
        reviewed = Reviewed.of(case)
        segments = json.loads(write_json(reviewed))["samples"][0]["segments"]
        assert [each["id"] for each in segments if each["too_few_reads"]] == [place.id]
        assert place not in reviewed.kept_calls()
        with pytest.raises(Refused, match="too few reads"):
            case.submit(edits.Decide((place.id,), "accepted"))


def test_too_few_reads_become_a_deletion_at_a_higher_purity(tmp_path):
    with new_case(tmp_path, with_a_failed_gene()) as case:
        result = case.submit(edits.PinFit(0, 1.0, None))
        assert effects(case)["RB1"] == "deletion" and not any(
            call.too_few_reads for call in call_rows(result)
        )
