"""The terms of a sample's noise that come from its alleles, and from the normal."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools
from core.coverage.allele_noise import with_allele_noise
from core.coverage.hets import autosomal
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.settings import Sex

MAX_SITES = 400_000  # judgement: more would not sharpen the allelic terms
SITES_A_RUN = 1000  # judgement: sites are thinned in runs of ten windows, so that neighbours stay neighbours


def with_germline_terms(noise: Noise, evidence: Evidence, sample: int, hets: Bools, sex: Sex | None) -> Noise:
    """`noise` already holds the scale of the depth."""
    sites, trusted = evidence.sites, autosomal(evidence.genome)
    if not trusted[evidence.bins.contig].any():
        trusted[:] = True
    chosen = np.flatnonzero(hets & trusted[sites.contig])
    if len(chosen) > MAX_SITES:  # runs of neighbours, from all over the genome
        chosen = chosen[np.arange(len(chosen)) // SITES_A_RUN % (1 + len(chosen) // MAX_SITES) == 0]
    noise = with_allele_noise(
        noise, sites.tumors[sample, chosen], sites.normal[chosen], sites.reference_first
    )
    if evidence.reference_fraction and sites.reference_first and not evidence.matched:
        noise = replace(noise, reference_fraction=evidence.reference_fraction)
    return noise
