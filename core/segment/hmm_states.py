"""The hidden states of OncoSNP-SEQ2: a genotype, and the share of the tumour cells that have it."""

from dataclasses import dataclass

import numpy as np

from core.arrays import Floats

# The germline's comes first, so that it wins a tie.
# LOH above two copies, and amplifications, extend the paper's table.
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
PREVALENCES = np.arange(10, 0, -1) / 10
READ_ERROR = 0.003
# Both priors are stated for a whole genome and shared among its loci, so the density of SNPs does not matter.
DIPLOID_PRIOR = 8.0  # log odds against a genome that has one copy more, or fewer, everywhere
SUBCLONAL_PRIOR = 8.0  # and against one that is all at the lowest prevalence: a Beta density, rising to one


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
        return cls(copies / germline_copies, np.clip(READ_ERROR + (1 - 2 * READ_ERROR) * maf, 0, 0.5), prior)
