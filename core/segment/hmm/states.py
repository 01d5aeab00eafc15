"""The hidden states of OncoSNP-SEQ2: a genotype, and the share of the tumour cells that have it."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Floats
from core.model.read_errors import LOST_ALLELE_FRACTION

# OncoSNP-SEQ2's table 2, extended by LOH above two copies and by amplifications. The germline's comes first,
# so that it wins a tie.
GENOTYPES = np.array(
    [
        (1, 1),
        *(
            (total - minor, minor)
            for total in range(8)
            for minor in range(total // 2 + 1)
            if (total, minor) != (2, 1)
        ),
        *((4, 4), (6, 2), (8, 1), (12, 1), (20, 1), (40, 1), (100, 1)),
    ]
)
# OncoSNP-SEQ2's steps of a tenth, moved up so that an event can be clonal.
PREVALENCES = np.arange(10, 0, -1) / 10
# Judgement: log odds against a genome that has one copy more, or fewer, everywhere. Both priors are stated
# for a whole genome and shared among its loci, so the density of SNPs does not matter.
DIPLOID_PRIOR = 8.0
# Judgement: log odds against a genome that is all at the lowest prevalence. It is a Beta density, rising to
# one.
SUBCLONAL_PRIOR = 8.0


@dataclass(frozen=True)
class States:
    """What each state would show. Each array is (genotypes, prevalences)."""

    ratio: Floats  # depth beside the germline's
    maf: Floats
    prior: Floats  # log, for a whole genome

    @classmethod
    def at(cls, purity: float, germline_copies: int) -> "States":
        """On a chromosome with one germline copy, a genotype stands for its total."""
        total, minor = GENOTYPES.sum(axis=1)[:, None], GENOTYPES[:, 1:]
        altered = purity * PREVALENCES
        copies = altered * total + (1 - altered) * germline_copies
        maf = np.divide(
            altered * minor + 1 - altered, copies, out=np.full(copies.shape, 0.5), where=copies > 0
        )
        prior = SUBCLONAL_PRIOR * np.log10(PREVALENCES) - DIPLOID_PRIOR * np.abs(total - germline_copies)
        return cls(
            copies / germline_copies,
            np.clip(LOST_ALLELE_FRACTION + (1 - 2 * LOST_ALLELE_FRACTION) * maf, 0, 0.5),
            prior,
        )
