"""The depth of X and Y, and what it says of the normal: a lost Y, an unusual set, DNA of the other sex."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Floats
from core.base.statistics import robust_sd
from core.coverage.hets import MIN_FEMALE_DEPTH, MIN_X_LOCI, autosomal, on_target, outside_pars
from core.genome.coordinates import by_contig
from core.genome.landmarks import pseudoautosomal
from core.model.evidence import Evidence
from core.model.noise import Noise
from core.model.normal_changes import Cause, NormalChange
from core.model.settings import Sex

LEVEL_QUANTILE = 0.85  # judgement: high, so that rows off the targets, or left out as shallow, matter little
MAX_LEVEL_BINS = 200_000  # judgement: more would not sharpen the autosomes' level
# Judgement: a Y has reads in so many places of this size, and in this share of as many as X. A female's reads
# reach a few by mistake.
PLACE, MIN_Y_PLACES, MIN_Y_SHARE = 100_000, 8, 0.04
MAX_Y_HETS = 0.2  # judgement: of its rows. With more, the reads are of two chromosomes
KIT_ERROR = 0.1  # judgement: of a sex chromosome's natural-log depth, beyond the autosomes' scatter
POOR_KIT = -0.3, 0.5  # judgement: the mean and deviation of Y's in the half of all kits that capture it badly
LEVEL_ERRORS = 3.5  # judgement: errors by which a chromosome's depth must depart from the usual
WAVE_ERROR = 0.05  # judgement: of the natural log of Y's ratio against X's, beyond counting
# Judgement: the odds that a Y lost from the blood needs against one gained by the tumour. A slight loss is
# common with age, and needs only to be the likelier.
MIN_LOSS_ODDS, SLIGHT_LOSS = 3.0, 0.75
MAX_ABSENT_Y, MIN_PRESENT_Y, MIN_DOUBLE_Y = 0.1, 0.4, 1.6  # judgement: copies, by depth
MAX_UNEXPLAINED = 0.4  # judgement: of the log ratio that a person of the other sex would give


@dataclass(frozen=True)
class SexDepth:
    """One sex chromosome outside the pseudoautosomal regions."""

    contig: int
    copies: float  # in the normal, by its depth against the autosomes'
    tumor_copies: float
    ratio: float  # the tumour's reads over the normal's, against the autosomes'
    ratio_error: float  # of its natural log, from counting
    error: float  # of the natural log of copies, as capture differs between chromosomes


def sex_depths(
    evidence: Evidence, sample: int, depth_scale: float
) -> tuple[SexDepth | None, SexDepth | None]:
    """X and Y. None for one with too few rows to tell."""
    genome, bins = evidence.genome, evidence.bins
    normal, tumor, length = bins.normal, bins.tumors[sample], bins.end - bins.start + 1
    counted = on_target(bins) & np.isfinite(tumor)
    if evidence.design == "genome":
        counted &= normal + tumor > 0
    on_x, on_y = (counted & outside_pars(genome, key, bins.contig, bins.start) for key in "XY")
    usual = np.flatnonzero(counted & autosomal(genome)[bins.contig])
    usual = usual[:: 1 + len(usual) // MAX_LEVEL_BINS]
    if on_x.sum() < MIN_X_LOCI or len(usual) < MIN_X_LOCI:
        return None, None

    def level(counts: Floats, rows: np.ndarray) -> float:
        return float(np.quantile(counts[rows] / length[rows], LEVEL_QUANTILE)) + 1e-9

    levels = np.log([level(normal, rows) for rows in by_contig(usual, bins.contig)])
    error = float(np.hypot(robust_sd(levels - np.median(levels)), KIT_ERROR))
    one_copy, one_in_tumor = level(normal, usual) / 2, level(tumor, usual) / 2

    def measured(rows: Bools) -> SexDepth:
        in_tumor, in_normal = float(tumor[rows].sum()) + 0.5, float(normal[rows].sum()) + 0.5
        return SexDepth(
            contig=int(bins.contig[rows][0]),
            copies=level(normal, rows) / one_copy,
            tumor_copies=level(tumor, rows) / one_in_tumor,
            ratio=in_tumor / in_normal / depth_scale,
            ratio_error=float(np.sqrt(1 / in_tumor + 1 / in_normal)),
            error=error,
        )

    x_places, y_places = (len(np.unique(bins.start[rows] // PLACE)) for rows in (on_x, on_y))
    return measured(on_x), measured(on_y) if y_places >= max(MIN_Y_PLACES, MIN_Y_SHARE * x_places) else None


def sex_chromosome_changes(
    evidence: Evidence, sample: int, noise: Noise, sex: Sex | None
) -> Iterator[NormalChange]:
    """`noise` holds the foreign shares."""
    foreign = noise.foreign_share or noise.foreign_in_normal
    if not evidence.matched or sex is None or (sex == "female" and not foreign):
        return
    x, y = sex_depths(evidence, sample, noise.depth_scale)
    if x is None:
        return
    if foreign and (changes := _of_other_sex(evidence, x, y, noise, sex)):
        yield from changes
    elif sex == "male" and y and (kept := _kept_y(x, y)) < 1:
        yield _whole(evidence, y.contig, kept, "clone")
        for start, end in pseudoautosomal(evidence.genome, x.contig):  # these held some of Y's reads
            yield NormalChange(x.contig, start, end, 0.0, 0.0, "clone")


def _of_other_sex(
    evidence: Evidence, x: SexDepth, y: SexDepth | None, noise: Noise, sex: Sex
) -> list[NormalChange]:
    """A second person of the other sex moves X and Y by known amounts. It is assumed if they so moved."""

    def depth(step: float) -> float:
        return (1 + step * noise.foreign_in_normal) / (1 + step * noise.foreign_share)

    depths = {x: depth(-0.5)} if sex == "female" else {x: depth(1), y: depth(-1)} if y else {x: depth(1)}
    if sex == "female" and y:  # a Y settles it, whatever the tumour has done to X
        fits = max(y.copies, y.tumor_copies) > max(noise.foreign_share, noise.foreign_in_normal) / 3
    else:  # either will do, as the tumour may have changed the other
        fits = any(
            abs(np.log(each.ratio * expected)) < MAX_UNEXPLAINED * abs(np.log(expected))
            for each, expected in depths.items()
        )
    return [_whole(evidence, each.contig, depths[each], "second_person") for each in depths if fits]


def _kept_y(x: SexDepth, y: SexDepth) -> float:
    """The share of the normal's cells that still have their Y, or 1.

    More Y in the tumour is a gain there or a loss in the blood. The sample whose Y is the likelier depth for
    one copy has kept it. That depth varies with the kit, and X shows some of how.
    """
    unchanged = min(x.ratio, 1.0)  # the ratio of a single copy: X is more often gained than lost
    kept = unchanged / y.ratio
    if -np.log(kept) < LEVEL_ERRORS * np.hypot(y.ratio_error, WAVE_ERROR):
        return 1.0
    in_tumor = np.log(y.tumor_copies / unchanged / np.sqrt(x.copies))
    levels = np.array([in_tumor, in_tumor + np.log(kept)])
    kits = (0, y.error), POOR_KIT
    lost, gained = np.sum([np.exp(-(((levels - mean) / sd) ** 2) / 2) / sd for mean, sd in kits], axis=0)
    return kept if lost > (1 if kept > SLIGHT_LOSS else MIN_LOSS_ODDS) * gained else 1.0


def _whole(evidence: Evidence, contig: int, depth: float, cause: Cause) -> NormalChange:
    """All of Y, or X between its pseudoautosomal regions."""
    length = evidence.genome.contigs[contig].length
    pars = pseudoautosomal(evidence.genome, contig) if evidence.genome.contigs[contig].key == "X" else ()
    start = max((high + 1 for _, high in pars if high < length / 2), default=1)
    end = min((low - 1 for low, _ in pars if low > length / 2), default=length)
    return NormalChange(contig, start, end, float(depth), 0.0, cause)


def unusual_set(evidence: Evidence, sample: int, hets: Bools, noise: Noise, inferred: Sex | None) -> str:
    """ "XXY", "XYY" or "X0" where the normal plainly has that, "XX" for two alike, else nothing."""
    sites = evidence.sites
    if not evidence.matched or inferred is None or noise.foreign_in_normal:
        return ""
    x, y = sex_depths(evidence, sample, noise.depth_scale)
    on_y = outside_pars(evidence.genome, "Y", sites.contig, sites.position)
    if x is None or (evidence.design == "table" and hets.mean() > 0.5):
        return ""  # a table of heterozygous sites has only false ones on a lone chromosome
    if evidence.design == "table" and hets[on_y].sum() > MAX_Y_HETS * on_y.sum():
        y = None
    has_y = y is not None and y.copies > MIN_PRESENT_Y
    if inferred == "female":
        return "XXY" if has_y else ""
    plain = np.log(2) > LEVEL_ERRORS * x.error  # else depth cannot tell one copy from two
    if plain and x.copies > 2 * MIN_FEMALE_DEPTH:
        return "XXY" if has_y else "XX"
    if plain and y and min(y.copies, y.copies / x.copies) > MIN_DOUBLE_Y:
        return "XYY"
    return "X0" if plain and y and max(y.copies, y.tumor_copies) < MAX_ABSENT_Y else ""
