from dataclasses import replace

import pytest

from core.case import edits
from core.model.evidence import Source
from core.model.sources import file_digest
from tests.core.case.patient import AWKWARD, call_on, new_case, renamed, two_biopsies


@pytest.fixture(scope="session")
def reviewed_case(tmp_path_factory):
    """In the first sample, chr17 is accepted with a note, chr8 rejected and chr5 set by hand."""
    folder = tmp_path_factory.mktemp("reviewed")
    (counts := folder / "counts.csv").write_text("the input")
    evidence, result = renamed(two_biopsies(), AWKWARD, "1-2")
    source = Source("counts", None, str(counts), counts.stat().st_size, file_digest(counts))
    with new_case(folder, (replace(evidence, sources=(source,)), result)) as case:
        case.submit(edits.Decide((call_on(result, "chr17").id, call_on(result, "chr9").id), "accepted"))
        case.submit(edits.Decide((call_on(result, "chr8").id, "snv:chr1:2003000:C>T", "sv:ins"), "rejected"))
        case.submit(edits.SetCopies(call_on(result, "chr5").id, 1, 0))
        for event in (call_on(result, "chr17").id, "snv:chr17:7675088:C>T", "sv:1-2"):
            case.submit(edits.SetNote(event, AWKWARD))
        case.submit(edits.RenameClone("B", AWKWARD))
    return case
