"""Writes a small case with a long review, and its JSON, for the present file format.

    python -m tests.core.case.write_fixture

Run it once when the format number rises. The fixtures of released formats are never written again.
"""

import os
from dataclasses import replace
from pathlib import Path

from core.case import edits
from core.case.database import FORMAT
from core.export.reviewed import Reviewed
from core.export.whole_result import write_json
from core.variants.variants import Variants
from tests.core.case.patient import MB, TUMORS, analyzed, call_on, new_case, simulated_snvs, simulated_svs

FIXTURES = Path(__file__).parent / "fixtures"


def review(case):
    def on(chrom):
        return call_on(case.result, chrom)

    case.submit(edits.Decide((on("chr17").id, on("chr8").id, "snv:chr17:7675088:C>T"), "accepted"))
    case.submit(edits.Decide((on("chr3").id, "sv:ins"), "rejected"))
    case.submit(edits.SetNote(on("chr17").id, "Seen in both biopsies"))
    case.submit(edits.SetNote("sv:1-2", "Fusion?"))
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


if __name__ == "__main__":
    os.environ["LOGNAME"] = "reviewer"
    name = f"format-{FORMAT}"
    (FIXTURES / f"{name}.clonelens").unlink(missing_ok=True)
    evidence, result = analyzed(TUMORS, Variants(simulated_snvs(30), simulated_svs()), n_sites=2500)
    small = replace(result, profiles=tuple(map(with_coarse_landscape, result.profiles)))
    with new_case(FIXTURES, (evidence, small), name) as written:
        review(written)
        (FIXTURES / f"{name}.json").write_bytes(write_json(Reviewed.of(written)))
