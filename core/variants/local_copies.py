"""The mixture of cells at a single place: who holds how many copies of it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats, Ints
from core.model.fit import UNKNOWN
from core.model.profile import Profile
from core.model.segments import Segments
from core.model.snvs import GivenCopies, Snvs


@dataclass(frozen=True)
class LocalCopies:
    """Normal cells, tumour cells at the baseline, and tumour cells with the event. Arrays are (places,)."""

    purity: Floats  # 1 where unknown, so that it limits nothing
    germline: Floats  # copies in a normal cell
    doubling: float  # copies of each germline one in a baseline tumour cell
    share: Floats  # of all cells, those with the event; all tumour cells where there is none
    share_error: Floats
    major: Floats
    minor: Floats

    @property
    def mean(self) -> Floats:
        """Copies per cell, over all cells."""
        baseline = (self.purity - self.share) * self.doubling
        return (1 - self.purity + baseline) * self.germline + self.share * (self.major + self.minor)


def copies_at(snvs: Snvs, profiles: Sequence[Profile], sample: int) -> LocalCopies:
    """A table's own copy number, else the profile's, else that of a diploid genome."""
    if snvs.given is not None:
        return given_copies(snvs.given, sample)
    if profiles:
        return called_copies(profiles[sample], snvs.contig, snvs.position)
    return diploid_copies(len(snvs))


def segment_at(segments: Segments, contig: Ints, position: Ints) -> Ints:
    """The segment that holds each place, else the nearest on its contig, else -1."""
    found = np.full(len(contig), -1, np.int64)
    for index in np.unique(segments.contig):
        rows, asked = np.flatnonzero(segments.contig == index), contig == index
        borders = (segments.end[rows[:-1]] + segments.start[rows[1:]]) / 2
        found[asked] = rows[np.searchsorted(borders, position[asked])]
    return found


def diploid_copies(places: int, purity: float = 1.0) -> LocalCopies:
    ones = np.ones(places)
    return LocalCopies(purity * ones, 2 * ones, 1.0, purity * ones, 0 * ones, ones, ones)


def given_copies(given: GivenCopies, sample: int) -> LocalCopies:
    """A table's copy number is taken as clonal."""
    major, minor, normal = (part[sample].astype(float) for part in (given.major, given.minor, given.normal))
    purity = np.ones(len(major)) if given.tumor_content is None else given.tumor_content[sample]
    purity = np.where(purity > 0, purity, 1.0)
    return LocalCopies(purity, normal, 1.0, purity, np.zeros(len(major)), major, minor)


def called_copies(profile: Profile, contig: Ints, position: Ints) -> LocalCopies:
    purity = profile.fit.purity or 1.0
    if not len(profile.segments):
        return diploid_copies(len(contig), purity)
    calls, row = profile.calls, segment_at(profile.segments, contig, position)
    doubling = 2.0 if profile.fit.doubled else 1.0
    germline = np.where(row >= 0, profile.segments.germline_copies[row], 2).astype(float)
    called = (row >= 0) & (calls.total[row] != UNKNOWN)
    total = np.where(called, calls.total[row], germline * doubling)
    # With no heterozygous sites to split the total, one haplotype is taken to be as at the baseline.
    guess = np.minimum(total // 2, (germline - 1).clip(0) * doubling)
    minor = np.where(called & (calls.minor[row] != UNKNOWN), calls.minor[row], guess)
    share = np.where(called, calls.cell_fraction[row], np.nan)
    return LocalCopies(
        purity=np.full(len(contig), purity),
        germline=germline,
        doubling=doubling,
        share=np.fmin(share, purity),
        share_error=np.where(np.isnan(share), 0.0, np.nan_to_num(calls.cell_fraction_error[row])),
        major=total - minor,
        minor=minor,
    )
