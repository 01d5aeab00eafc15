"""Writes the present format's schema, and two small cases with their JSON, which hold every stored record.

    python -m tests.core.case.write_fixture

Run it once when the format number rises. It replaces no file.
"""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from core.case import edits
from core.case.derive import first_result
from core.case.migrations import FORMAT
from core.export.reviewed import Reviewed
from core.export.whole_result import write_json
from core.fit.refit import with_fit
from core.model.evidence import GeneCoverage, Source
from core.model.library import LibraryFault
from core.model.lineage import RemovedCluster
from core.model.normal_changes import NormalChange
from core.model.qc import QcFinding
from core.model.svs import SvFlag
from core.model.variants import Variants
from core.simulate.counts import Assay, Change, Tumor, simulate_counts
from core.variants.sv_edges import with_junctions
from tests.core.case.patient import (
    DOUBLED,
    MB,
    TUMORS,
    analyzed,
    call_on,
    clones_only,
    new_case,
    result_of,
    simulated_snvs,
    simulated_svs,
)
from tests.core.case.stored_records import schema

FIXTURES = Path(__file__).parent / "fixtures"


def review(case):
    def on(chrom):
        return call_on(case.result, chrom)

    case.submit(edits.Decide((on("chr17").id, on("chr8").id, "snv:chr17:7675088:C>T"), "accepted"))
    case.submit(edits.Decide((on("chr3").id, "sv:ins"), "rejected"))
    case.submit(edits.SetNote(on("chr17").id, "Seen in both biopsies"))
    case.submit(edits.SetNote("sv:1-2", "Fusion?"))
    case.submit(edits.SetTier("finding:two_hits:TP53", "1A"))
    case.submit(edits.ConfirmFit(0), defer=True)
    case.follow_clones()
    case.submit(edits.RenameSample(1, "relapse"))
    for refit in (
        edits.ChooseFit(0, case.result.profiles[0].rivals[1]),
        edits.ShiftFit(0, 0.3),
        edits.Anchor(on("chr8").id),
    ):
        case.submit(refit)
        case.undo()
    case.submit(edits.PinFit(1, 0.62, None))
    whole = on("chr8")
    case.submit(edits.Split(whole.id, 100 * MB))
    left, right = (call.id for call in Reviewed.of(case).segments[0] if call.chrom == "chr8" and call.listed)
    case.submit(edits.Merge((left, right)))
    case.undo()
    case.submit(edits.MoveBreakpoint(right, 110 * MB))
    case.submit(edits.MarkRegion(0, 1, 20 * MB, 60 * MB))
    case.submit(edits.SetCopies(on("chr2").id, 2, 1))
    case.submit(edits.MoveToClone((on("chr2").id, "sv:1-2"), "B"))
    case.submit(edits.RenameClone("B", "resistant"))
    case.submit(edits.ChooseTree(0))
    case.submit(edits.SetGeneList("ours", (("TP53", "suppressor"), ("MYC", "oncogene"))))
    case.undo()
    case.redo()
    case.submit(edits.SignOff("Reviewer"))
    case.submit(edits.Reopen("A second look"))
    case.submit(edits.SignOff("Reviewer"))


def with_coarse_landscape(profile):
    """At full size it would be most of the file."""
    grids = {
        name: grid[(slice(None, None, 4),) * grid.ndim] for name, grid in vars(profile.landscape).items()
    }
    return replace(profile, landscape=replace(profile.landscape, **grids))


def usual():
    snvs = simulated_snvs(30)
    named = tuple("NM_000546.6" * (gene == "TP53") for gene in snvs.gene)
    snvs = replace(snvs, transcript=named, hotspot=np.array(named) != "")
    svs = replace(
        simulated_svs(),
        flags=np.array([0, 0, SvFlag.CALLER_FILTER], np.int32),
        from_reads=np.array([True, False, False]),
        claim=("", "J", ""),
        inserted=np.array([0, 0, 300]),
    )
    evidence, result = analyzed(TUMORS, Variants(snvs, svs), n_sites=2500)
    evidence, profiles = replace(evidence, callable_bases=(30 * MB, 29 * MB)), result.profiles
    return evidence, first_result(
        evidence, result.settings, with_junctions(evidence, profiles, svs), result.variants
    )


def rare():
    """A doubled biopsy and one with no purity, on no named assembly, with what tables and panels leave."""
    faint = Tumor(0.7, (Change(6, 30 * MB, 34 * MB, (14, 1)),))
    evidence = simulate_counts([DOUBLED, faint], seed=1, sex="male", assay=Assay(n_sites=1500))
    ratios = np.zeros((2, 1), np.float32)
    evidence = replace(
        evidence,
        genome=replace(evidence.genome, assembly=None),
        sources=(Source("counts", None, "counts.csv", 1, "0" * 64),),
        gene_coverage=GeneCoverage(np.zeros(1, np.int64), ratios, ratios + 0.1, 4.0),
        bins=replace(evidence.bins, baseline=evidence.bins.normal.copy()),
        baseline_name="File4",
        library_faults=(LibraryFault(None, "unmarked_duplicates", 0.2),),
    )
    result = result_of(evidence, clones_only()[1].variants)
    removed = RemovedCluster(np.array([0.2, 0.2]), np.array([0.01, 0.01]), 2, "No tree has room for it.")
    lost_y = NormalChange(23, 1, 57 * MB, 0.4, 0.0, "clone")
    doubled, other = result.profiles
    stranger = QcFinding("different_individuals", "fail", "They seem to come from two people.")
    other = replace(
        other, noise=replace(other.noise, normal_changes=(lost_y,)), qc=(stranger,), excluded=True
    )
    lineage = replace(result.lineage, removed=(removed,))
    return evidence, replace(result, profiles=(doubled, with_fit(other, other.fit)), lineage=lineage)


def rare_review(case):
    """It ends unsigned, with an edit to redo."""
    case.submit(edits.IncludeSample(1, "The genotypes were checked"))
    case.submit(edits.ExcludeSample(1))
    for edit in (edits.PinSex("female"), edits.SwitchMethod("hmm")):
        case.submit(edit)
        case.undo()
    case.submit(edits.SetAssembly("GRCh38"))
    case.submit(edits.Decide(("S1:doubling",), "accepted"))
    case.submit(edits.SetNote("S1:doubling", "Agrees with flow cytometry"))
    case.undo()


def write_case(name, analysis, reviewing):
    evidence, result = analysis
    small = replace(result, profiles=tuple(map(with_coarse_landscape, result.profiles)))
    with new_case(FIXTURES, (evidence, small), name) as case:
        reviewing(case)
        (FIXTURES / f"{name}.json").write_bytes(write_json(Reviewed.of(case)))


if __name__ == "__main__":
    os.environ["LOGNAME"] = "reviewer"
    with (FIXTURES / f"format-{FORMAT}.schema.json").open("x") as file:
        print(json.dumps(schema(), indent=1), file=file)
    write_case(f"format-{FORMAT}", usual(), review)
    write_case(f"format-{FORMAT}-rare", rare(), rare_review)
