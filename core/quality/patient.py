"""Every check of whether a sample and its normal are the patient's, and the normal is normal."""

from collections.abc import Iterator

from core.base.arrays import Bools
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.qc import QcFinding
from core.model.settings import Sex
from core.quality.identity import identity_findings, sex_findings


def patient_findings(
    evidence: Evidence, sample: int, hets: Bools, noise: Noise, inferred: Sex | None, stated: Sex | None
) -> Iterator[QcFinding]:
    yield from identity_findings(evidence, sample, noise)
    yield from sex_findings(evidence, sample, hets, inferred, stated)
    if noise.tumor_in_normal:
        yield tumor_in_normal_finding(noise.tumor_in_normal, "it leans to the same alleles")


def tumor_in_normal_finding(share: float, seen: str) -> QcFinding:
    message = (
        f"About {share:.0%} of the normal looks like this tumour sample: {seen}. The calls allow for that, "
        "but some mutations may be missed. Use another normal if there is one."
    )
    return QcFinding("tumor_in_normal", "warn", message)
