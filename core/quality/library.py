"""Whether the reads are of a kind that CloneLens is made for."""

from collections.abc import Iterator

from core.model.evidence import Evidence
from core.model.qc import QcFinding


def library_findings(evidence: Evidence, sample: int) -> Iterator[QcFinding]:
    for fault in evidence.library_faults:
        if fault.sample in (None, sample):
            whose = "normal" if fault.sample is None else "tumour"
            message = f"The {whose} has {fault.kind.replace('_', ' ')}, which CloneLens does not support."
            yield QcFinding("unsupported_library", "warn", message)
