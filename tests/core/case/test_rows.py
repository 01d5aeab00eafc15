import pytest

from core.case import wording
from core.case.call_rows import call_rows
from core.case.edits import Decide, SetCopies
from core.case.gene_view import gene_rows
from core.case.ids import id_of, item_of
from core.case.variant_rows import snv_row, sv_row
from core.genome import Contig, Genome, whole_genome
from core.model.effects import effect_of
from core.model.lineage import Item
from tests.core.case.patient import MB, call_on, clones_only, two_biopsies


@pytest.mark.parametrize(
    ("state", "text"),
    [
        ((1, 0, 2, False), "Loss of one copy of 17p (TP53) in 70% of cells"),
        ((0, 0, 2, False), "Loss of both copies of 17p (TP53) in 70% of cells"),
        ((0, 0, 1, False), "Loss of the only copy of 17p (TP53) in 70% of cells"),
        ((2, 0, 1, False), "Gain of one copy of 17p (TP53) in 70% of cells"),
        ((2, 0, 2, False), "Copy-neutral loss of heterozygosity of 17p (TP53) in 70% of cells"),
        ((3, 0, 2, False), "Gain of one copy of 17p (TP53), with loss of heterozygosity, in 70% of cells"),
        ((50, None, 2, False), "Amplification of 17p (TP53) to 50 copies in 70% of cells"),
        ((3, 1, 2, True), "Loss of one of the four copies of 17p (TP53) in 70% of cells"),
        ((4, 1, 2, True), "Allelic imbalance of 17p (TP53) in 70% of cells"),
        ((8, 2, 2, True), "Gain of four copies of 17p (TP53) in 70% of cells"),
    ],
)
def test_a_call_in_plain_words(state, text):
    change = wording.change_text(effect_of("", *state), *state)
    assert wording.sentence(change, wording.named_place("17p", ["TP53"]), 0.7) == text


def test_a_region_gets_its_shortest_fair_name():
    human, other = whole_genome("GRCh38"), Genome(None, (Contig("2L", "2L", 9000),))
    assert wording.region_name(human, 6, MB, 158 * MB) == "chromosome 7"
    assert wording.region_name(human, 12, 19 * MB, 114 * MB) == "13q"
    assert wording.region_name(human, 8, 21_900_000, 22_100_000) == "9p21.3"
    assert wording.region_name(other, 0, 1, 5000) == "2L:1-5,000"


def test_the_queue_starts_with_amplified_and_deleted_cancer_genes():
    calls = call_rows(two_biopsies()[1], 0)
    assert [(call.effect, call.genes[0]) for call in calls[:2]] == [
        ("amplification", "EGFR"),
        ("deletion", "CDKN2A"),
    ]
    assert call_on(two_biopsies()[1], "chr17").bands == "17p13.3p11.2"


def test_ids_and_items_translate_both_ways():
    result = two_biopsies()[1]
    for item in (Item("call", 3, 1), Item("doubling", 0, 1), Item("snv", 7), Item("sv", 1)):
        assert item_of(result, id_of(result, item)) == item
    assert item_of(result, "S3:doubling") is item_of(result, "snv:none") is item_of(result, "") is None


def test_the_gene_view_puts_losses_of_both_copies_first_and_drops_what_was_rejected(case):
    genes = {gene.symbol: gene for gene in gene_rows(case.result)}
    assert {symbol for symbol, gene in genes.items() if gene.weight == 0} >= {"TP53", "CDKN2A", "EGFR"}
    assert genes["CDKN2A"].states[0].both_copies_lost
    assert genes["TP53"].states[0].two_hits
    assert genes["TP53"].states[0].text == "Loss (1+0); p.Arg175His"
    assert [state.text for state in genes["PTEN"].states] == ["Loss (1+0)", "Unchanged"]
    assert genes["ALK"].states[1].text == "TRA"
    case.submit(Decide((genes["PTEN"].states[0].call.id, snv_row(case.result, 89).id), "rejected"))
    case.submit(SetCopies(genes["EGFR"].states[0].call.id, 1, 1))
    genes = {gene.symbol: gene.states[0] for gene in gene_rows(case.result)}
    assert (genes["PTEN"].changed, genes["TP53"].two_hits, genes["EGFR"].changed) == (False, False, False)


def test_variants_in_words_tell_absent_from_unmeasured():
    result, table = two_biopsies()[1], clones_only()[1]
    assert snv_row(result, 89).sentence(0).startswith("Mutation p.Arg175His in TP53 in ")
    assert snv_row(table, 2).sentence(0) == "Mutation m2, not seen here"
    assert snv_row(table, 1).sentence(1) == "Mutation m1, not measured here"
    assert sv_row(result, 2).sentence(0).endswith("not measured")
