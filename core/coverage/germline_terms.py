"""The terms of a sample's noise that come from its alleles, and from the normal."""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools
from core.coverage.allele_noise import with_allele_noise
from core.coverage.foreign import foreign_share
from core.coverage.foreign_alleles import without_foreign
from core.coverage.hets import autosomal
from core.coverage.site_runs import in_runs
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.settings import Sex

MAX_SITES = 400_000  # judgement: more would not sharpen the allelic terms
MAX_FOREIGN_SHARE = 0.85  # judgement: beyond it too little is the patient's to be recovered


def with_germline_terms(noise: Noise, evidence: Evidence, sample: int, hets: Bools, sex: Sex | None) -> Noise:
    """`noise` already holds the scale of the depth."""
    sites, trusted = evidence.sites, autosomal(evidence.genome)
    if not trusted[evidence.bins.contig].any():
        trusted[:] = True
    rows = in_runs(np.flatnonzero(trusted[sites.contig]), MAX_SITES)
    share = foreign_share(sites.tumors[sample, rows], sites.normal[rows], sites.reference_first)
    noise = replace(noise, foreign_share=min(share, MAX_FOREIGN_SHARE))
    chosen = in_runs(np.flatnonzero(hets & trusted[sites.contig]), MAX_SITES)
    tumor = without_foreign(sites, sample, chosen, noise)
    noise = with_allele_noise(noise, tumor, sites.normal[chosen], sites.reference_first)
    if evidence.reference_fraction and sites.reference_first and not evidence.matched:
        noise = replace(noise, reference_fraction=evidence.reference_fraction)
    return noise
