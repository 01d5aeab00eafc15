"""What the fit says about a sample and about each of its segments."""

from dataclasses import dataclass
from enum import IntFlag, auto

import numpy as np

from core.base.arrays import Bools, Floats, Ints

EVENT_TYPES = (
    "normal",
    "gain/normal",
    "gain/gain",
    "normal/loss",
    "loss/loss",
    "balanced gain/loss",
    "unbalanced gain/loss",
)
DOUBT_MARKS = ("", "?", "??")
UNKNOWN = -1  # a number of copies that the data cannot tell
# Judgement: the confidence under which a call gets "?", and "??", which is more likely wrong than right.
SURE, UNLIKELY = 0.9, 0.5
MAX_CONFIDENCE = 0.995  # judgement: the rest is for what no model foresees
CONFIDENCE_DIGITS = 3  # no effect on results: so that no export rounds one across a mark's limit
IF_EXCLUDED = 0.2  # judgement: the share of plain changes in an excluded sample that are the tumour's
AMPLIFIED, AMPLIFIED_IF_DOUBLED = (
    5,
    9,
)  # judgement: copies from which a gain is an amplification, as in COSMIC
AMPLIFIED_TOLERANCE = 0.25  # judgement: an amplification is right if its total is within this share


class Doubt(IntFlag):
    """Why a call is marked. The bits are stored in case files, so new ones go at the end."""

    NO_PURITY = auto()
    POOR_FIT = auto()
    VAGUE_FRACTION = auto()  # only in a case from before calls had a confidence
    RIVAL_GENOTYPE = auto()
    FAINT = auto()
    SHORT = auto()
    UNRECORDED = auto()  # only in a case of format 1, which kept the mark and not the reason
    IMMUNE_LOCUS = auto()
    TOO_FEW_READS = auto()  # of a segment that is therefore no call
    EXCLUDED = auto()
    OTHER_FIT = auto()


DOUBT_REASONS = {
    Doubt.NO_PURITY: "the purity is not known, so the copies are averaged over all cells",
    Doubt.POOR_FIT: "it fits no genotype well",
    Doubt.VAGUE_FRACTION: "its share of cells is vague",
    Doubt.RIVAL_GENOTYPE: "another genotype could explain it",
    Doubt.FAINT: "it is too faint to be sure of",
    Doubt.SHORT: "it is short enough to be an artefact",
    Doubt.UNRECORDED: "it is faint, short enough to be an artefact, or open to another genotype",
    Doubt.IMMUNE_LOCUS: "depth and alleles here follow a sample's lymphocytes or the patient's HLA type",
    Doubt.TOO_FEW_READS: (
        "it has fewer reads than the normal cells alone would give, so the capture failed here, unless the "
        "purity is higher than fitted"
    ),
    Doubt.EXCLUDED: "the sample failed an identity check",
    Doubt.OTHER_FIT: "another purity and ploidy are possible, and would give other copies",
}


def doubt_level(confidence: Floats | float) -> Ints:
    """The index into DOUBT_MARKS. What has no confidence has no mark."""
    return np.less(confidence, SURE).astype(np.int64) + np.less(confidence, UNLIKELY)


def amplified_from(doubled: bool) -> int:
    return AMPLIFIED_IF_DOUBLED if doubled else AMPLIFIED


@dataclass(frozen=True)
class Fit:
    """One reading of a sample. Purity and ploidy are None where nothing shows them."""

    purity: float | None
    ploidy: float | None  # mean autosomal copies in tumour cells
    shift: float  # added to a segment's log2 ratio, it gives the maypole's x: log2(mean copies / 2)
    doubled: bool
    score: float  # probability relative to the best fit's, which has 1
    purity_error: float = 0.0
    # Of being the true one. A sample's rivals sum to 1. None for a fit set by hand, and in an older case.
    probability: float | None = None
    # 95%, doubt between fits included. Where no tumour is seen, from 0 to the most that could hide.
    purity_interval: tuple[float, float] | None = None

    @property
    def baseline(self) -> int:
        """Copies of each haplotype in a tumour cell where nothing else has changed."""
        return 1 + self.doubled


@dataclass(frozen=True)
class Landscape:
    """Log probability of every reading, relative to the best."""

    purity: Floats  # (purities,)
    shift: Floats  # (shifts,)
    ploidy: Floats  # (purities, shifts)
    doubled: Bools  # (purities, shifts)
    log_score: Floats  # (purities, shifts); -inf where the ploidy is out of range


@dataclass(frozen=True)
class Calls:
    """The state of each segment under one fit. Each array is (segments,); NaN is not estimable."""

    type: Ints  # index into EVENT_TYPES
    at_baseline: Bools  # as the germline, or twice that in a doubled sample: nothing to review
    major: Ints  # copies in the cells that carry the event; UNKNOWN as for minor
    minor: Ints  # UNKNOWN where there are no heterozygous sites to split the total
    total: Ints
    clonal_major: Ints  # copies in most tumour cells
    clonal_minor: Ints
    clonal_total: Ints
    cell_fraction: Floats  # share of all cells; NaN where it is as in the germline and the baseline
    cell_fraction_error: Floats
    confidence: Floats  # the chance that a call's copies are right; NaN at the baseline, and in an older case
    presence: Floats  # the chance that it is gained, lost or out of balance as called, whatever its copies
    doubt: Ints  # index into DOUBT_MARKS
    doubt_reasons: Ints  # bits of Doubt; 0 exactly where there is no mark
    misfit: Floats  # distance from the call's ribbon, in errors
    log2_ratio: Floats  # the maypole's x
    maf: Floats  # the maypole's y: 0.5 where the segment passes as balanced
    maf_error: Floats
    major_ratio: Floats  # haplotype copies averaged over all cells; 1 is unchanged
    minor_ratio: Floats
    major_ratio_error: Floats
    minor_ratio_error: Floats
    rival_major: Ints  # the next-best genotype
    rival_minor: Ints
    rival_cell_fraction: Floats
    rival_probability: Floats
    recall: Floats  # sensitivity: how often a true event like this is found as it is; NaN without a fraction
    manual: Bools  # copies were set by hand


@dataclass(frozen=True)
class ManualCopies:
    """Copies that the reviewer set. They hold through refits, while the segment keeps its edges."""

    contig: int
    start: int
    end: int
    major: int
    minor: int
