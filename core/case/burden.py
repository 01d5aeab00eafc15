"""Mutations per megabase of what was deep enough to call one in."""

from dataclasses import dataclass

import numpy as np

from core.case.result import Result
from core.case.review import REJECTED
from core.case.wording import size_text
from core.genome import masked
from core.genome.coordinates import MEGABASE
from core.model.evidence import Evidence
from core.model.snvs import MIN_CALLABLE_DEPTH, MIN_CALLABLE_NORMAL
from core.variants.exclusion import shows_variant

MIN_CALLABLE_BASES = MEGABASE  # judgement: in less, a mutation or two decides between low and high
MIN_PURITY = 0.2  # judgement: below it, many of a tumour's mutations have too few reads to be called


@dataclass(frozen=True)
class Burden:
    """Silent and non-coding mutations count too, so it is not an assay's validated TMB."""

    callable_bases: int
    mutations: int | None = None  # None where no rate can be given
    caveat: str = ""  # why there is none, or why it may be too low

    @property
    def per_megabase(self) -> float | None:
        return None if self.mutations is None else self.mutations * MEGABASE / self.callable_bases

    @property
    def text(self) -> str:
        """ "4.2 mutations per Mb (147 in 35 Mb covered well)"."""
        if (rate := self.per_megabase) is None:
            return f"Mutations per Mb cannot be given: {self.caveat}"
        number = "Under 0.1" if 0 < rate < 0.05 else f"{rate:.{1 if rate < 99.95 else 0}f}"
        basis = f"{self.mutations:,} in {size_text(self.callable_bases)} covered well"
        return f"{number} mutations per Mb ({basis})" + (self.caveat and f"; {self.caveat}")


def mutation_burden(evidence: Evidence, result: Result, sample: int) -> Burden | None:
    """None where no reads were scanned, in a case before format 5, and for an excluded sample."""
    if not evidence.callable_bases or result.is_excluded(sample):
        return None
    bases, snvs = int(evidence.callable_bases[sample]), result.variants.snvs
    if not evidence.matched:
        return Burden(bases, caveat="with no matched normal, inherited variants cannot be told apart")
    if bases < MIN_CALLABLE_BASES:
        enough = f"only {size_text(bases)} is" if bases else "nothing is"
        return Burden(bases, caveat=f"{enough} covered well, and {size_text(MIN_CALLABLE_BASES)} is needed")
    ref, alt = snvs.ref_count[sample], snvs.alt_count[sample]
    kept = (snvs.flags == 0) & (result.review.snv_status != REJECTED) & (snvs.contig >= 0)
    kept &= shows_variant(ref, alt) & (ref + alt >= MIN_CALLABLE_DEPTH)
    if snvs.normal_counts is not None:
        kept &= snvs.normal_counts.sum(axis=1) >= MIN_CALLABLE_NORMAL
    position = snvs.position[kept]
    mutations = int(np.sum(~masked(result.genome, snvs.contig[kept], position, position)))
    purity = result.profiles[sample].fit.purity
    if purity is None:
        return Burden(bases, mutations, "the purity is not known, so the true rate may be higher")
    return Burden(
        bases, mutations, "few cells are tumour, so the true rate may be higher" * (purity < MIN_PURITY)
    )
