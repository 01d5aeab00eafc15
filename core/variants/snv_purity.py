"""Purity from point mutations, for a genome with no copy-number change to show it."""

import numpy as np
from scipy.special import bdtrc, logsumexp, xlog1py, xlogy

from core.base.arrays import Floats
from core.model.profile import Profile
from core.model.snvs import Snvs
from core.variants.local_copies import called_copies

MIN_SNVS = 10  # judgement: fewer show no peak
MIN_READS = 4  # judgement: below it variants are found too rarely to be modelled, so all are cut here
MAX_SNVS = 2000  # judgement: more would not tighten the answer beyond its systematic error
SYSTEMATIC_ERROR = 0.01  # judgement: of the purity, from mapping bias that more SNVs do not remove
PURITIES = np.linspace(0.02, 1, 99)  # judgement: steps as fine as that error
# Judgement: the trunk's share of the SNVs is integrated over these.
CLONAL_SHARES = np.linspace(0.15, 0.99, 8)
SUBCLONES = np.linspace(0.1, 0.8, 8)  # judgement: a subclone's size, as a share of the tumour's cells


def purity_from_snvs(snvs: Snvs, sample: int, profile: Profile | None = None) -> tuple[float, float] | None:
    """The purity and its error, or None with too few SNVs.

    Clonal SNVs on one of two copies have an allele fraction of half the purity. They are fitted as the top
    of a mixture, with one subclone and a thin even spread beneath them.
    """
    alt, depth = snvs.alt_count[sample], snvs.alt_count[sample] + snvs.ref_count[sample]
    usable = (snvs.flags == 0) & ~snvs.is_indel & (alt >= MIN_READS)
    if profile is not None:
        copies = called_copies(profile, snvs.contig, snvs.position)
        usable &= (copies.major == 1) & (copies.minor == 1)
    rows = np.flatnonzero(usable)
    if len(rows) < MIN_SNVS:
        return None
    rows = rows[:: -(-len(rows) // MAX_SNVS)]
    (alt, depth), repeats = np.unique([alt[rows], depth[rows]], axis=1, return_counts=True)

    def log_likelihood(vaf: Floats) -> Floats:
        """(..., snvs), given that the SNV had enough reads to be used."""
        vaf = vaf[..., None]
        return xlogy(alt, vaf) + xlog1py(depth - alt, -vaf) - np.log(bdtrc(MIN_READS - 1, depth, vaf))

    on_grid = log_likelihood(PURITIES / 2)
    on_grid = np.exp(on_grid - on_grid.max(axis=0))
    stray = 0.01 * on_grid.mean(axis=0)
    scores = np.empty((len(PURITIES), len(CLONAL_SHARES), len(SUBCLONES)))
    for index, purity in enumerate(PURITIES):
        subclone = on_grid[np.searchsorted(PURITIES, purity * SUBCLONES)]
        beneath = 0.8 * subclone + 0.2 * on_grid[: index + 1].mean(axis=0)
        share = CLONAL_SHARES[:, None, None]
        scores[index] = np.log(share * on_grid[index] + (1 - share) * beneath + stray) @ repeats
    # The prior favours a large trunk, or the upper tail of one peak would pass for a clone of its own.
    log_posterior = logsumexp(scores + 2 * np.log(CLONAL_SHARES)[:, None], axis=(1, 2))
    posterior = np.exp(log_posterior - logsumexp(log_posterior))
    best = float(PURITIES[posterior.argmax()])
    return best, float(np.sqrt(posterior @ (PURITIES - best) ** 2 + SYSTEMATIC_ERROR**2))
