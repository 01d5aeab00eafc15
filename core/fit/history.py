"""How likely a tumour is to have had the history that a fit gives it, before its segments are weighed.

Any diploid reading has two doubled twins that fit the segments as well: itself times two, and itself with a
copy added to everything. A subclone of half the cells even makes the first fit better. Only what tumours are
like can choose. Nearly every doubled one lost a haplotype somewhere first, and has lost single copies of much
of its genome since. The first twin has changed little since, and the second has lost no haplotype.
"""

import numpy as np

from core.base.arrays import Bools, Floats, Records

USUAL_PURITY = 0.2  # judgement: samples are chosen to be richer than this, so the prior falls off below it
MIN_PARTIAL_DOUBLED_PLOIDY = 2.7  # judgement: on a few chromosomes, one long LOH would pass for a doubling
MAX_UNDOUBLED_PLOIDY = 3.4  # judgement: gains one by one seldom go further
# Tuned on other seeds of the `fits` study: the odds of a doubling, and for each of the genome's shares
# (`core.fit.likelihood.SHARES`) the value under which they fall away. The doubled tumours of the `patients`
# study have 0.44 to 0.75 odd, and 0.16 to 0.45 lost.
DOUBLED_ODDS, USUAL_SHARES = 0.7, {"lost": 0.02, "odd": 0.15, "altered": 0.4}
UNUSUAL_DOUBLING = 0.02  # judgement: so many doubled tumours have next to none of one of those shares
PARTIAL_GENOME_ODDS = 0.05  # judgement: a few chromosomes cannot show that all were doubled
# Judgement: a cell line is pure to within the second, and may have doubled in culture, whatever else it did.
CULTURE_ODDS, CULTURE_IMPURITY = 1.0, 0.02


def is_doubled(shares: Records, ploidy: Floats, whole_genome: bool) -> Bools:
    """By convention: the major haplotype has two copies or more over half of the autosomes."""
    return np.asarray((shares["doubled"] > 0.5) & (whole_genome | (ploidy >= MIN_PARTIAL_DOUBLED_PLOIDY)))


def history_priors(shares: Records, purity: Floats, ploidy: Floats, whole_genome: bool) -> Floats:
    """(2, fits) the log prior of reaching each fit without a doubling, and with one.

    Gains one by one can meet the convention for a doubling too, so some fits have both.
    """
    doubled = is_doubled(shares, ploidy, whole_genome)
    odds = np.full(len(purity), DOUBLED_ODDS)
    for name, usual in USUAL_SHARES.items():
        odds *= 1 - (1 - UNUSUAL_DOUBLING) / (1 + (shares[name] / usual) ** 4)
    odds += CULTURE_ODDS * np.exp(-(((1 - purity) / CULTURE_IMPURITY) ** 2) / 2)
    odds *= 1.0 if whole_genome else PARTIAL_GENOME_ODDS
    without = np.where(~doubled | (ploidy < MAX_UNDOUBLED_PLOIDY), 0.0, -np.inf)
    return np.array([without, np.where(doubled, np.log(odds), -np.inf)])


def purity_prior(purity: Floats) -> Floats:
    """The states of a very impure sample lie so close that they fit anything."""
    return np.asarray(2 * np.minimum(np.log(purity / USUAL_PURITY), 0.0))
