"""Protein changes, hotspots, exons and the burden, as the reviewer meets them."""

import pytest

from app.panels.evidence.facts import card_content
from tests.core.case.named_patient import named


@pytest.fixture
def reviewer(user, case_of):
    user.open(case_of(named()))
    return user


def facts(reviewer):
    return {fact.name: fact.value for fact in card_content(reviewer.document).facts}


def test_hotspots_lead_the_table_and_the_card_names_the_transcript(reviewer):
    table = "SNVs"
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
