"""Every check of whether a sample and its normal are the patient's, and the normal is normal."""

from collections.abc import Iterator

from core.base.arrays import Bools
from core.coverage.sex_chromosomes import unusual_set
from core.genome import band_range
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.normal_changes import NormalChange
from core.model.qc import QcFinding
from core.model.settings import Sex
from core.quality.identity import identity_findings, sex_findings

MAX_NAMED = 4  # no effect on results: places that a message lists
_SETS = {
    "XXY": "two X chromosomes and a Y, as in Klinefelter syndrome",
    "XYY": "one X chromosome and two Y",
    "X0": "one X chromosome and no Y, as in Turner syndrome",
    "XX": "the depth of two X chromosomes but the alleles of one",
}


def patient_findings(
    evidence: Evidence, sample: int, hets: Bools, noise: Noise, inferred: Sex | None, stated: Sex | None
) -> Iterator[QcFinding]:
    identity = list(identity_findings(evidence, sample, hets, noise))
    yield from identity
    if unusual := unusual_set(evidence, sample, hets, noise, inferred):
        message = (
            f"The normal seems to have {_SETS[unusual]}. X and Y are called as {stated or inferred}, "
            "by their change from the normal, so their copies may be off. Check the karyotype."
        )
        yield QcFinding("unusual_sex_chromosomes", "warn", message)
    else:
        yield from sex_findings(evidence, sample, hets, noise, inferred, stated)
    if noise.foreign_in_normal:
        message = (
            f"About {noise.foreign_in_normal:.0%} of the normal's reads seem to come from another person, as "
            "after a transplant: it shows alleles that the tumour lacks. The calls allow for that, but LOH "
            "in a very pure tumour may be missed, and the other person's inherited gains and losses may "
            "show. Use another normal if there is one."
        )
        yield QcFinding("contaminated_normal", "warn", message)
    if noise.tumor_in_normal:
        yield tumor_in_normal_finding(noise.tumor_in_normal, "it leans to the same alleles")
    own = [change for change in noise.normal_changes if _is_own(change)]
    if own and not any(finding.code == "possible_swap" for finding in identity):
        named = "; ".join(_described(evidence, change) for change in own[:MAX_NAMED])
        more = f"; and {len(own) - MAX_NAMED} more" * (len(own) > MAX_NAMED)
        message = (
            f"The normal is itself changed: {named}{more}. That is not called in the tumour, but check any "
            "call in these places. The cause may be a clone in the blood or an inherited change, or, if the "
            "tumour has no change of its own, swapped files."
        )
        yield QcFinding("abnormal_normal", "warn", message)


def _is_own(change: NormalChange) -> bool:
    """Not another person's doing, nor merely a place that is left out."""
    return change.cause != "second_person" and bool(change.depth or change.imbalance)


def _described(evidence: Evidence, change: NormalChange) -> str:
    name, imbalance = evidence.genome.contigs[change.contig].name, change.imbalance
    if not imbalance:
        return f"about {1 - change.depth:.0%} of its cells have lost {name}, if the tumour has kept it"
    place = f"{name}:{change.start / 1e6:.0f}-{change.end / 1e6:.0f} Mb"
    if bands := band_range(evidence.genome, change.contig, change.start, change.end):
        place = bands
    if change.cause == "inherited":
        return f"{place} is out of balance in the tumour too, as in a trisomy"
    kind = "LOH" if change.depth == 1 else "a loss" if change.depth < 1 else "a gain"
    cells = 2 * imbalance if change.depth == 1 else min(2 * abs(change.depth - 1), 1)
    return f"{place} has {kind} in about {cells:.0%} of its cells"


def tumor_in_normal_finding(share: float, seen: str) -> QcFinding:
    message = (
        f"About {share:.0%} of the normal looks like this tumour sample: {seen}. The calls allow for that, "
        "but some mutations may be missed. Use another normal if there is one."
    )
    return QcFinding("tumor_in_normal", "warn", message)
