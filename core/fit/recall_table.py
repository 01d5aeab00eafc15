"""What could have been missed: recall by the kind of event, its size and its cell fraction."""

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc

from core.base.arrays import Bools, Floats, Ints
from core.fit.recall import RELIABLE_RECALL, SimulatedEvents
from core.genome import Genome
from core.genome.extent import genome_length
from core.model.noise import MAF_FLOOR
from core.model.phasing import is_faint
from core.model.profile import Profile
from core.model.segments import Segments
from core.segment.artifacts import least_errors
from core.segment.locus_scores import PLACES_A_GENOME
from core.segment.prune import FALSE_PLACE_COST

# Judgement: the commonest events, each with its change to the major and the minor haplotype.
KINDS = {"Loss of one copy": (0, -1), "Gain of one copy": (1, 0), "Copy-neutral LOH": (1, -1)}
DOUBLED_EXCHANGE = "One copy gained, one lost"  # on 2+2 the last kind leaves 3+1, which is no LOH
# Judgement: from an exon's neighbourhood to an arm, in half decades.
SIZES = np.array([1e4, 3e4, 1e5, 3e5, 1e6, 3e6, 1e7, 3e7, 1e8], np.int64)
SHARES = np.arange(1, 11) / 10  # OncoSNP-SEQ2's prevalences: shares of the tumour cells
DRAWS = 40  # judgement, for speed: each rate comes in steps of 2.5%
MIN_BINS = 3  # judgement: a change of one copy on fewer seldom pays for its two edges


@dataclass(frozen=True)
class RecallTable:
    """For an event on an autosome, at a place where loci are as dense as the sample's average."""

    kinds: tuple[str, ...]
    size: Ints  # (sizes,) bases, rising
    cell_fraction: Floats  # (fractions,) of all cells, rising; the last is every tumour cell
    found: Floats  # (kinds, sizes, fractions) how often it stands out from the baseline
    recall: Floats  # (kinds, sizes, fractions) and how often its copies and cell fraction come back too

    @property
    def reliably_found(self) -> Bools:
        return np.asarray(self.found >= RELIABLE_RECALL)

    @property
    def size_names(self) -> list[str]:
        return [size_text(size) for size in self.size.tolist()]

    def smallest_size(self, kind: int, fraction: int = -1) -> int | None:
        """The size from which on such an event is reliably found. None if not even the largest is."""
        missed = np.flatnonzero(~self.reliably_found[kind, :, fraction])
        first = missed[-1] + 1 if len(missed) else 0
        return int(self.size[first]) if first < len(self.size) else None

    def smallest_fraction(self, kind: int, size: int = -1) -> float | None:
        """The cell fraction from which on an event of this size is reliably found."""
        missed = np.flatnonzero(~self.reliably_found[kind, size])
        first = missed[-1] + 1 if len(missed) else 0
        return float(self.cell_fraction[first]) if first < len(self.cell_fraction) else None

    def sentence(self, kind: int) -> str:
        size, fraction = self.smallest_size(kind), self.smallest_fraction(kind)
        if size is None or fraction is None:
            return f"{self.kinds[kind]}: could be missed at any size."
        return (
            f"{self.kinds[kind]}: found from {size_text(size)} in {self.cell_fraction[-1]:.0%} of cells, "
            f"and from {fraction:.0%} of cells at {size_text(int(self.size[-1]))}."
        )


def size_text(bases: int) -> str:
    return f"{bases / 1e6:g} Mb" if bases >= 1e6 else f"{bases / 1e3:g} kb"


def recall_table(genome: Genome, profile: Profile) -> RecallTable | None:
    """About a quarter of a second. None where no autosome was measured.

    With no purity, the fractions run up to every cell.
    """
    segments, fit = profile.segments, profile.fit
    rows = segments.autosomal & (segments.n_bins > 0)
    if not rows.any():
        return None
    fractions, base = SHARES * (fit.purity or 1.0), fit.baseline
    kind, size, fraction = (
        axis.ravel() for axis in np.meshgrid(range(len(KINDS)), SIZES, fractions, indexing="ij")
    )
    major, minor = (base + np.array(list(KINDS.values()))[kind]).T
    blocks, has_loci = _blocks(profile, size)
    shape = len(KINDS), len(SIZES), len(fractions)
    # As in the segmenter: depth must beat the artefacts, and the sites of one place say only so much.
    change = major + minor - 2 * base
    least = least_errors(profile.noise, blocks.n_targets.astype(float), change > 0) * (change != 0)
    allelic = np.sqrt(2 * FALSE_PLACE_COST * np.maximum(size * PLACES_A_GENOME / genome_length(genome), 1))
    events = SimulatedEvents(blocks, fit, major, minor, fraction, least, allelic)
    found, recall = ((r * has_loci).reshape(shape) for r in events.rates(DRAWS))
    kinds = (*list(KINDS)[:-1], DOUBLED_EXCHANGE) if fit.doubled else tuple(KINDS)
    return RecallTable(kinds, SIZES, fractions, found, recall)


def _blocks(profile: Profile, size: Ints) -> tuple[Segments, Floats]:
    """Segments of these sizes with the sample's errors, and the chance that each holds enough loci."""
    segments, noise = profile.segments, profile.noise
    rows = segments.autosomal & (segments.n_bins > 0)
    with_hets = rows & (segments.n_hets > 0)
    territory = segments.length[rows].sum()
    expected_bins = size * segments.n_bins[rows].sum() / territory
    n_targets = np.maximum(size * segments.n_targets[rows].sum() / territory, 1.0)
    n_hets = np.round(size * segments.n_hets[rows].sum() / territory).astype(np.int64)

    systematic = noise.systematic_variance(segments.n_targets[rows].astype(float))
    counting = np.maximum((segments.log2_error[rows] * np.log(2)) ** 2 - systematic, 0)
    per_target = np.average(counting * segments.n_targets[rows], weights=segments.n_targets[rows])
    site_noise = (
        np.average(segments.site_noise[with_hets], weights=segments.n_hets[with_hets])
        if with_hets.any()
        else 1.0
    )
    if is_faint(profile.phasing) and with_hets.any():  # a change of its own would have no phases to borrow
        site_noise = np.median(
            np.maximum(segments.site_noise, segments.maf_error * np.sqrt(segments.n_hets))[with_hets]
        )
    blocks = Segments(
        contig=np.zeros(len(size), np.int32),
        start=np.ones(len(size), np.int64),
        end=size,
        n_hets=n_hets,
        n_bins=np.round(np.maximum(expected_bins, 1)).astype(np.int64),
        autosomal=np.ones(len(size), bool),
        germline_copies=np.full(len(size), 2),
        log2_ratio=np.zeros(len(size)),
        log2_error=np.sqrt(per_target / n_targets + noise.systematic_variance(n_targets)) / np.log(2),
        maf=np.full(len(size), 0.5),
        maf_error=np.sqrt(site_noise**2 / np.maximum(n_hets, 1) + MAF_FLOOR**2),
        site_noise=np.full(len(size), site_noise),
        rank=np.ones(len(size), np.int64),
        n_targets=np.round(n_targets).astype(np.int64),
        covered_share=np.ones(len(size)),
        immune=np.zeros(len(size), bool),
        expected_artifacts=np.zeros(len(size)),
    )
    return blocks, gammainc(MIN_BINS, expected_bins)  # Poisson's upper tail
