"""Faint samples and phases, in the window, the report and the export."""

import json
from dataclasses import replace

import numpy as np
import pytest

from app.exporting.drawn import draw
from app.panels.clones.words import shares
from app.panels.tracks.points import sample_points
from app.state.selection import GenomeAxis
from core.base.progress import Progress
from core.case import edits
from core.case.derive import first_result
from core.export.reviewed import Reviewed
from core.export.whole_result import write_json
from core.model.settings import Settings
from core.model.variants import no_variants
from core.simulate.counts import Tumor
from tests.core.patients import CHANGES, MB, counted, profiled


@pytest.fixture(scope="module")
def analysis():
    """The second biopsy has lost the other copy of chr3. The third is faint, and the last has no tumour."""
    turned = tuple(replace(each, copies=(0, 2)) if each.contig == 2 else each for each in CHANGES)
    evidence = counted(Tumor(0.8, CHANGES), Tumor(0.6, turned), Tumor(0.05, CHANGES), Tumor(0))
    return evidence, first_result(evidence, Settings(), profiled(evidence, threads=1), no_variants(4))


@pytest.mark.parametrize("reference_first", [True, False])
def test_a_haplotype_keeps_its_color_in_every_biopsy(analysis, reference_first):
    evidence, result = analysis
    evidence = replace(evidence, sites=replace(evidence.sites, reference_first=reference_first))

    def first_haplotype(sample, contig):
        points = sample_points(evidence, result.profiles[sample], GenomeAxis(result.genome), result.profiles)
        return points.baf.y[(evidence.sites.contig[points.site] == contig) & (points.baf.kind == 1)]

    assert np.mean(first_haplotype(0, 16) > 0.5) > 0.95 < np.mean(first_haplotype(1, 16) > 0.5)
    assert np.mean(first_haplotype(0, 2) > 0.5) > 0.95 < np.mean(first_haplotype(1, 2) < 0.5)
    assert not len(first_haplotype(0, 1))


def test_the_tables_claim_no_more_than_the_calls_do(user, case_of, analysis):
    user.open(case_of(analysis))
    remarks = zip(user.column("Calls", "Region"), user.column("Calls", "Remarks"), strict=True)
    assert [region for region, remark in remarks if "mirrored" in remark] == ["chromosome 3"]
    assert set(user.column("Genes", "tumor4")) <= {"No change seen", "No data"}
    user.document.submit(edits.PinFit(0, 0.5, 2.0))
    user.settle()
    genes, texts = user.panel("Genes").listing, user.column("Genes", "tumor1")
    calls = [genes.row(row).states[0].call for row in range(len(texts))]
    doubted = [bool(call and call.in_queue and call.doubt) for call in calls]
    assert any(doubted) and [text.startswith("?") for text in texts] == doubted


def test_a_faint_sample_is_shown_edited_and_exported(user, case_of, analysis):
    user.open(case_of(analysis))
    document, workbench = user.document, user.window.workbench
    for sample in (3, 2):
        document.set_sample(sample)
        for title in workbench.panels.keys() - {"Differences"}:
            workbench.bring_up(title)
            user.settle()
            assert not user.window.grab().isNull()
    trunk, before = document.result.lineage.clones[0], document.profile
    assert "tumor4: not seen, under" in shares(
        document.result.samples, trunk.cell_fraction, trunk.error, trunk.upper_bound
    )

    loh = next(call for call in document.rows.listed(2) if call.chrom == "chr3")
    steps = edits.Split(loh.id, (loh.start + loh.end) // 2), edits.ShiftFit(2, before.fit.shift + 0.005)
    for edit in (*steps, edits.MarkRegion(2, 1, 20 * MB, 60 * MB), edits.PinFit(2, 0.03, 2.0)):
        earlier = document.result
        document.submit(edit)
        user.settle()
        assert document.result is not earlier and document.profile.fit.purity < 0.07
    for _ in range(4):
        user.run("undo")
    assert document.profile.fit == before.fit and len(document.profile.segments) == len(before.segments)

    reviewed = Reviewed.of(user.on_disk())
    assert draw(reviewed, "pdf", "a4", "all", Progress()).startswith(b"%PDF")
    exported = json.loads(write_json(reviewed))
    assert [sample["measured_with"] for sample in exported["samples"]] == [None, None, "tumor1", "tumor1"]
    upper = exported["clones"][0]["cell_fraction_upper"]
    assert upper["tumor3"] is None and 0 < upper["tumor4"] < 0.02
    second = exported["samples"][1]["segments"]
    assert {each["chrom"] for each in second if "tumor1" in each["opposite_haplotype_in"]} == {"chr3"}
