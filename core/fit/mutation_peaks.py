"""The SNVs' allele fractions on each common genotype, and the peaks that the fit in use predicts there."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats
from core.fit.mutation_levels import inherited_from
from core.model.profile import Profile

MIN_SHARE = 0.03  # judgement: a genotype with less of the SNVs is not common
MIXED = (0.2, 0.8)  # judgement: a change in such a share of the tumour leaves its segment no one genotype
MAX_MAJOR = 6  # judgement: an amplification's peaks run together


@dataclass(frozen=True)
class GenotypePeaks:
    major: int
    minor: int
    fractions: Floats  # (snvs,)
    peaks: Floats  # the fractions of an SNV on 1, 2... major copies in every tumour cell; none with no purity
    hidden_from: float | None  # with no normal, about where inherited variants begin, which are left out


def genotype_peaks(profile: Profile) -> list[GenotypePeaks]:
    """The genotype with the most SNVs comes first."""
    mutations, segments, calls, purity = (
        profile.mutations,
        profile.segments,
        profile.calls,
        profile.fit.purity,
    )
    if mutations is None or not len(segments):
        return []
    share = calls.cell_fraction / (purity or 1.0)
    whole = ~((share > MIXED[0]) & (share < MIXED[1])) & (segments.germline_copies == 2)
    whole &= (calls.clonal_minor >= 0) & (calls.clonal_major >= 1) & (calls.clonal_major <= MAX_MAJOR)
    row, fractions = segments.at(mutations.contig, mutations.position), mutations.alt_count / mutations.depth
    kept = (row >= 0) & whole[row]
    if not mutations.matched:
        limit = inherited_from(segments.maf[row], mutations.depth)
        kept &= fractions <= limit
    genotype = np.where(kept, calls.clonal_major[row] * (MAX_MAJOR + 1) + calls.clonal_minor[row], 0)
    counts, found = np.bincount(genotype[kept], minlength=1), []
    for each in np.argsort(-counts, kind="stable")[: np.sum(counts > MIN_SHARE * kept.sum())].tolist():
        (major, minor), these = divmod(each, MAX_MAJOR + 1), genotype == each
        peaks = clonal_fractions(major, minor, purity) if purity else np.zeros(0)
        hidden_from = None if mutations.matched else float(np.median(limit[these]))
        found.append(GenotypePeaks(major, minor, fractions[these], peaks, hidden_from))
    return found


def clonal_fractions(major: int, minor: int, purity: float) -> Floats:
    return np.arange(1.0, major + 1) * purity / (2 * (1 - purity) + purity * (major + minor))
