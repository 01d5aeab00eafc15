"""The terms of a sample's noise that come from its alleles, and from the normal."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools
from core.coverage.allele_noise import with_allele_noise
from core.coverage.foreign import foreign_in_normal, foreign_in_tumor
from core.coverage.foreign_alleles import without_foreign
from core.coverage.normal import despite_foreign
from core.coverage.normal_changes import allelic_changes
from core.coverage.sex_chromosomes import sex_chromosome_changes
from core.coverage.site_runs import in_runs
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.settings import Sex

MAX_SITES = 400_000  # judgement: more would not sharpen the allelic terms


def with_germline_terms(
    noise: Noise, evidence: Evidence, sample: int, hets: Bools, sex: Sex | None, trusted: Bools
) -> Noise:
    """`noise` already holds the scale of the depth. `trusted` is (contigs,): those to measure on."""
    sites = evidence.sites
    noise = replace(
        noise,
        foreign_share=foreign_in_tumor(evidence, sample, trusted),
        foreign_in_normal=foreign_in_normal(evidence, trusted)[0],
    )
    chosen = in_runs(np.flatnonzero(hets & trusted[sites.contig]), MAX_SITES)
    tumor = without_foreign(sites, sample, chosen, noise)
    normal = despite_foreign(sites.normal[chosen].astype(float), noise.foreign_in_normal)
    noise = with_allele_noise(noise, tumor, normal, sites.reference_first)
    if evidence.matched:
        changes = (
            *allelic_changes(evidence, sample, noise, sex),
            *sex_chromosome_changes(evidence, sample, noise, sex),
        )
        return replace(noise, normal_changes=changes)
    if evidence.reference_fraction and sites.reference_first:
        noise = replace(noise, reference_fraction=evidence.reference_fraction)
    return noise
