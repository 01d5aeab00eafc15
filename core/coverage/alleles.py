"""A sample's reads at heterozygous sites, corrected and weighed so that plain binomials fit them."""

import numpy as np

from core.base.arrays import Floats, Ints
from core.coverage.allele_noise import AlleleFractions, expected_fraction
from core.coverage.foreign_alleles import without_foreign
from core.coverage.normal import germline_alleles
from core.model.evidence import Sites
from core.model.noise import Noise

# Judgement: the rescaled normal is this much deeper, as the tumour carries both errors.
NORMAL_PER_TUMOR = 16.0


def effective_alleles(sites: Sites, sample: int, rows: Ints, noise: Noise) -> Floats:
    """(sites, 4) counts for falcon's mixture, all at one depth ratio: the bins speak for depth."""
    tumor = AlleleFractions.of(without_foreign(sites, sample, rows, noise))
    normal_counts, inherited = germline_alleles(sites, sample, rows, noise)
    expected, expected_variance = expected_fraction(noise, AlleleFractions.of(normal_counts), inherited)
    shrink = 1 + 4 * np.maximum(tumor.depth - 1, 0) * (expected_variance + noise.allele_dispersion)
    reads = tumor.depth / shrink * (1 + 1 / NORMAL_PER_TUMOR)
    shares = [
        tumor.fraction,
        1 - tumor.fraction,
        NORMAL_PER_TUMOR * expected,
        NORMAL_PER_TUMOR * (1 - expected),
    ]
    return np.asarray(np.column_stack(shares) * reads[:, None])
