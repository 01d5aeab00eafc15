"""Protein changes, hotspots, exons and the burden, as the reviewer meets them."""

from dataclasses import replace

import numpy as np
import pytest

from app.panels.evidence.facts import card_content
from core.case.variant_rows import FLAG_WORDS
from core.model.lineage import Item
from core.model.snvs import Flag
from core.simulate.counts import Assay, Tumor, simulate_counts
from tests.core.case.named_patient import named, result_of


@pytest.fixture
def reviewer(user, case_of):
    user.open(case_of(named()))
    return user


def facts(reviewer):
    return {fact.name: fact.value for fact in card_content(reviewer.document).facts}


def test_hotspots_lead_the_table_and_the_card_names_the_transcript(reviewer):
    table = "Mutations"
    assert reviewer.column(table, "Remarks")[:5] == ["Hotspot"] * 4 + [""]
    assert reviewer.column(table, "Change")[:2] == ["p.Glu746_Ala750del", "p.Val600Lys"]
    reviewer.click_row(table, 0)
    assert facts(reviewer)["Transcript"] == "NM_005228.5, exon 19 of 28"
    assert facts(reviewer)["Place"] == "chr7:55,174,771 · del 15 bases"


def test_exons_junctions_and_the_burden_are_told(reviewer):
    calls = "Calls"
    assert reviewer.column(calls, "Genes")[0].startswith("LRP1B ex. 33–91")
    reviewer.click_row(calls, 0)
    assert facts(reviewer)["Covers"].startswith("LRP1B: at least exons 33 to 91 of 91")
    assert reviewer.column("SVs", "Source") == ["Reads", "Caller", "Caller"]
    assert "4.0 mutations per Mb" in reviewer.window.workbench.bring_up("Sample").reader.toPlainText()


def with_snvs(result, **columns):
    return replace(result.variants, snvs=replace(result.variants.snvs, **columns))


def test_every_flag_has_a_word_for_the_table():
    assert set(FLAG_WORDS) == set(Flag)


def test_a_flagged_mutation_gives_its_reason_and_no_share_of_cells(user, case_of):
    evidence, result = named()
    flags = np.where(np.arange(len(result.variants.snvs)) == 0, int(Flag.SLIPPAGE), 0)
    user.open(case_of((evidence, result_of(evidence, with_snvs(result, flags=flags)))))
    assert user.column("Mutations", "Remarks")[-1] == "Slippage"
    user.document.select_items([Item("snv", 0)])
    assert card_content(user.document).sentence.endswith(", flagged")


def test_with_no_normal_and_no_call_the_case_opens_on_a_hotspot_that_could_be_inherited(user, case_of):
    evidence = simulate_counts((Tumor(0.7, ()),) * 2, seed=1, sex="female", assay=Assay(n_sites=20_000))
    result = result_of(evidence, with_snvs(named()[1], normal_counts=None))
    user.open(case_of((replace(evidence, matched=False), result)))
    user.press("N")  # past the fit, which mutations alone leave in doubt
    assert user.document.selection.kind == "snv"
    assert "could be inherited. A hotspot" in facts(user)["Normal"]


def test_the_table_of_svs_says_what_was_not_sought(user, case_of):
    evidence, result = named()
    evidence = replace(evidence, design="genome")
    user.open(case_of((evidence, result_of(evidence, result.variants))))
    footnote = user.window.workbench.bring_up("SVs").footnote
    assert footnote.isVisible() and "Balanced rearrangements" in footnote.text()
