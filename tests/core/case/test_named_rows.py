from dataclasses import replace

import numpy as np
import pytest

from core.case.burden import mutation_burden
from core.case.exon_cover import exon_cover
from core.case.gene_view import gene_rows, is_vouched, may_harm, sv_counts_as_somatic
from core.case.review import REJECTED
from core.case.variant_rows import snv_rows, sv_rows
from core.genome import whole_genome
from tests.core.case.named_patient import NAMED, named
from tests.core.case.patient import call_on, two_biopsies

HG38 = whole_genome("GRCh38")


def named_rows():
    return list(snv_rows(named()[1]))[-len(NAMED) :]


def test_each_kind_of_mutation_reads_plainly():
    assert [
        (row.sentence(0).rpartition(", not seen")[0] or row.sentence(0).rpartition(" in ")[0], row.effect)
        for row in named_rows()
    ] == [
        ("Mutation G>A near TERT", "upstream of gene"),
        ("Deletion p.Glu746_Ala750del in EGFR", "in-frame deletion"),
        ("Mutation p.Val600Lys in BRAF", "missense"),
        ("Insertion p.Glu598_Tyr599ins(12 aa) in FLT3", "in-frame insertion"),
        ("Deletion p.Ser1982ArgfsTer22 in BRCA2", "frameshift"),
        ("Deletion of 12 bases in TP53", "intron"),
        ("Mutation G>T in TP53", "near a splice site, intron"),
        ("Mutation C>T in TP53", "splice donor site"),
    ]


def test_only_a_clear_consequence_is_a_hit():
    verdicts = [(may_harm(row), is_vouched(row)) for row in named_rows()]
    assert verdicts == [(True, True)] * 5 + [(False, False), (True, False), (True, True)]


def test_an_older_case_keeps_its_words():
    row = list(snv_rows(two_biopsies()[1]))[-1]
    assert (row.effect, row.transcript, row.hotspot) == ("missense variant", None, False)


@pytest.mark.parametrize(
    ("gene", "contig", "start", "end", "text"),
    [
        ("EGFR", 6, 55_120_000, 55_155_000, "exons 2 to 7 of 28"),
        ("EGFR", 6, 55_174_772, 55_174_786, "exon 19 of 28"),
        ("EGFR", 6, 55_050_000, 55_060_000, "no exon"),
        ("EGFR", 6, 55_000_000, 55_300_000, "all 28 exons"),
        ("TP53", 16, 7_600_000, 7_671_000, "exons 10 and 11 of 11"),
    ],
)
def test_the_exons_that_a_span_covers(gene, contig, start, end, text):
    assert exon_cover(HG38, contig, gene, (start, end)).text == text
    assert exon_cover(replace(HG38, gene_edition=1), contig, gene, (start, end)) is None


def test_a_focal_call_says_which_exons_it_covers():
    result = named()[1]
    cut, whole, broad = (call_on(result, chrom) for chrom in ("chr2", "chr9", "chr17"))
    assert cut.cut_genes["LRP1B"].text == "at least exons 33 to 91 of 91"  # the next site is a megabase on
    assert whole.exons[0].text == "all 3 exons" and "CDKN2A" not in whole.cut_genes and not broad.exons
    state = next(row for row in gene_rows(result) if row.symbol == "LRP1B").states[0]
    assert state.text.endswith(cut.cut_genes["LRP1B"].text)


def test_a_flagged_junction_counts_only_once_it_is_accepted():
    found, flagged, _ = sv_rows(named()[1])
    assert (found.source, flagged.source, len(flagged.flag_reasons)) == ("Reads", "Caller", 1)
    assert sv_counts_as_somatic(found) and not sv_counts_as_somatic(flagged)
    assert sv_counts_as_somatic(replace(flagged, status="accepted"))
    assert replace(found, type="INV", pos2=found.pos + 300).sentence(0).startswith("Fold-back at chr5")


def test_the_burden_counts_what_is_unflagged_present_and_callable():
    evidence, result = named()
    snvs = result.variants.snvs
    present = np.flatnonzero((snvs.alt_count[0] > 0) & (snvs.flags == 0))
    assert mutation_burden(evidence, result, 0).per_megabase == len(present) / 10
    ref, alt, normal, status = (
        each.copy() for each in (snvs.ref_count, snvs.alt_count, snvs.normal_counts, result.review.snv_status)
    )
    ref[0, present[0]], alt[0, present[0]], normal[present[1]], status[present[2]] = 6, 6, (5, 0), REJECTED
    fewer = replace(
        result,
        variants=replace(
            result.variants, snvs=replace(snvs, ref_count=ref, alt_count=alt, normal_counts=normal)
        ),
        review=replace(result.review, snv_status=status),
    )
    assert mutation_burden(evidence, fewer, 0).mutations == len(present) - 3


def test_no_burden_is_given_without_a_normal_or_enough_to_call():
    evidence, result = named()
    assert "only 500 kb" in mutation_burden(evidence, result, 1).text
    alone = mutation_burden(replace(evidence, matched=False), result, 0)
    assert alone.per_megabase is None and "no matched normal" in alone.text
    assert mutation_burden(*two_biopsies(), 0) is None
