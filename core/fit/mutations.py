"""The point mutations' vote on a fit: a score for every purity and shift, and whether they contradict one."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats, Records
from core.fit.mutation_levels import SCATTER, VOTER, Likelihoods, likelihoods, thinned, voters
from core.fit.mutation_mixture import major_copies, score_mixtures
from core.model.fit import Fit
from core.model.mutation_reads import MutationReads
from core.model.segments import Segments

# Judgement: the SNVs share their errors, so however many there are, they count as no more than these.
MAX_VOTES = 80
UNRELATED = 1e-3  # judgement: the chance that the SNVs follow no fit, being artefacts or another sample's
# For the `mutation_votes` study: a log score that artefacts or inherited variants alone stay under.
CLEAR_PEAK = 5.0
MIN_SNVS = 10  # judgement: fewer show no peak, and contradict nothing
BEYOND_ERRORS = 2.5  # judgement: errors by which an SNV must pass a peak to lie beyond it
# Judgement: a fit is contradicted if more than this share lie above its highest peaks, or if, of so many or
# more, under this share reach the middle of its one-copy peak, as half of the clonal ones should.
MAX_EXCEEDING, MIN_SNVS_FOR_TRUNK, MIN_REACHING = 0.25, 30, 0.02


@dataclass(frozen=True)
class MutationVotes:
    """One sample's SNVs, ready to be scored."""

    count: int  # of the SNVs that vote, which of many thousands are a sample
    voters: Records  # rows of VOTER that stand for them
    likelihoods: Likelihoods | None  # None with no voters
    matched: bool

    @classmethod
    def of(cls, segments: Segments, mutations: MutationReads | None) -> "MutationVotes":
        if mutations is None or not len(found := voters(segments, mutations)):
            return cls(0, np.zeros(0, VOTER), None, True)
        some = thinned(found)
        return cls(len(found), some, likelihoods(some, mutations.matched), mutations.matched)

    def log_scores(self, purity: Floats, shift: Floats) -> Floats:
        """The SNVs' log likelihood under each pair, over that of a spread with no peak.

        It is 0 with no SNVs, and never under log(UNRELATED).
        """
        if (table := self.likelihoods) is None:
            return np.zeros(len(purity))
        weight = self.count / (1 + self.count / MAX_VOTES) / len(self.voters)
        tables = table.at_level, table.seen, table.noise, table.stray, table.stray_share
        pairs = np.ascontiguousarray(purity, float), np.ascontiguousarray(shift, float)
        scores = score_mixtures(self.voters, *tables, weight, *pairs)
        return np.asarray(np.logaddexp(scores + np.log1p(-UNRELATED), np.log(UNRELATED)))

    def exceeding(self, fit: Fit) -> float:
        """The share of SNVs with more reads than every major copy in every tumour cell could give."""
        if fit.purity is None or not self.count:
            return 0.0
        unit, found = fit.purity / 2 ** (1 + fit.shift), self.voters.view(np.recarray)
        major = major_copies(self.voters, fit.purity, unit)
        highest = (np.maximum(major, 1) * unit / found.ratio).clip(max=1)
        error = np.sqrt(highest * (1 - highest) / found.depth + (SCATTER * highest) ** 2)
        return float(np.mean((found.alt - 0.5) / found.depth > highest + BEYOND_ERRORS * error))

    def contradiction(self, fit: Fit) -> str | None:
        """A sentence on how the SNVs speak against this fit, if they do."""
        if fit.purity is None or self.count < MIN_SNVS:
            return None
        if (share := self.exceeding(fit)) > MAX_EXCEEDING:
            return (
                f"{share:.0%} of the point mutations are in more reads than {fit.purity:.0%} purity allows, "
                "so the purity may be higher."
            )
        levels = self.voters["alt"] / self.voters["depth"] * self.voters["ratio"]
        reaching = np.mean(levels >= fit.purity / 2 ** (1 + fit.shift) * (1 - SCATTER))
        if self.matched and self.count >= MIN_SNVS_FOR_TRUNK and reaching < MIN_REACHING:
            return (
                f"At {fit.purity:.0%} purity next to none of the point mutations would be in every tumour "
                "cell, so the purity may be lower."
            )
        return None
