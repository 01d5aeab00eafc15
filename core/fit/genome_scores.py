"""Whole-genome summaries of one sample's copies in most tumour cells."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Literal, NamedTuple

import numpy as np

from core.base.arrays import Bools
from core.fit.observed import enough_genome
from core.genome import bands, centromere
from core.genome.genome import Genome
from core.model.fit import UNKNOWN
from core.model.profile import Profile

ARM_SHARE = 0.8  # judgement: of an arm's measured length that must change for the arm to be called
MIN_ARM = 10_000_000  # judgement: measured bases; the short arms of acrocentric chromosomes have fewer
LONG_LOH = 15_000_000  # by definition of the scar score: bases of LOH that count
# By definition of the scar score: shorter states neither are nor hide an imbalanced end.
MIN_STATE = 1_000_000
LARGE_STATE = 10_000_000  # by definition of the scar score: bases on each side of a large transition
SMALL_STATE = 3_000_000  # by definition of the scar score: shorter states are smoothed away first
# Judgement: bases beyond the centromere and its heterochromatin within which lie an arm's first rows of data.
CENTROMERE_REACH = 8_000_000


@dataclass(frozen=True)
class ArmChange:
    arm: str  # "17p"
    change: Literal["gain", "loss"]


@dataclass(frozen=True)
class ScarScore:
    """The marks that failed homologous recombination leaves on the autosomes."""

    loh: int
    telomeric_imbalance: int
    large_transitions: int

    @property
    def total(self) -> int:
        return self.loh + self.telomeric_imbalance + self.large_transitions


@dataclass(frozen=True)
class GenomeScores:
    """Fractions are of the autosomes' measured length. None is not estimable."""

    fraction_altered: float | None  # not at the baseline: 1+1, or 2+2 after a doubling
    loh_fraction: float | None
    arms: tuple[ArmChange, ...]  # empty where the assembly is unknown
    scar: ScarScore | None  # needs the assembly, and segments over most of the genome


class _State(NamedTuple):
    start: int
    end: int
    total: int
    minor: int

    @property
    def length(self) -> int:
        return self.end - self.start + 1


def genome_scores(genome: Genome, profile: Profile, rejected: Bools | None = None) -> GenomeScores:
    """`rejected` is (segments,): those calls count as unchanged, as do those at immune loci."""
    segments, calls, base = profile.segments, profile.calls, profile.fit.baseline
    rejected = np.zeros(len(segments), bool) if rejected is None else rejected
    rejected = rejected | segments.immune
    total = np.where(rejected, base * segments.germline_copies, calls.clonal_total)
    minor = np.where(rejected, base * (segments.germline_copies == 2), calls.clonal_minor)
    counted = segments.autosomal & (segments.n_bins + segments.n_hets > 0)
    if not counted.any() or not enough_genome(segments):
        return GenomeScores(None, None, (), None)
    weight = segments.length * counted
    altered = (total != 2 * base) | ((minor != base) & (minor != UNKNOWN))
    split = weight * (minor != UNKNOWN)
    knows_loh = split.sum() > weight.sum() / 2
    arms: list[ArmChange] = []
    scars = []
    columns = np.column_stack([segments.start, segments.end, total, minor, base * segments.germline_copies])
    for contig in np.unique(segments.contig[segments.germline_copies > 0]).tolist():
        if (middle := centromere(genome, contig)) is None:
            continue
        rows = segments.contig == contig
        changes, scar = _of_chromosome(
            genome, contig, middle, tuple(map(tuple, columns[rows].astype(int).tolist()))
        )
        arms += changes
        if counted[rows].any():
            scars.append(scar)
    whole = len(scars) >= 15 and knows_loh
    return GenomeScores(
        fraction_altered=float(np.average(altered, weights=weight)),
        loh_fraction=float(np.average((minor == 0) & (total > 0), weights=split)) if knows_loh else None,
        arms=tuple(arms),
        scar=ScarScore(*(sum(part) for part in zip(*scars, strict=True))) if whole else None,
    )


@lru_cache(maxsize=512)  # a rejection leaves all chromosomes but one as they were
def _of_chromosome(
    genome: Genome, contig: int, middle: tuple[int, int], rows: tuple[tuple[int, ...], ...]
) -> tuple[tuple[ArmChange, ...], tuple[int, int, int]]:
    """Its arms' changes and its scars. A row is a segment's _State, and then its total if unchanged."""
    states = [_State(*row[:-1]) for row in rows]
    changes = _arm_changes(genome.contigs[contig].key, states, [row[-1] for row in rows], middle)
    return tuple(changes), _scars(_on_own_arms(states, middle, _centric(genome, contig, middle)), middle)


def _arms(states: list[_State], middle: tuple[int, int]) -> dict[str, list[_State]]:
    """Each state cut down to each arm. One that misses an arm has no length there."""
    return {
        "p": [state._replace(end=max(min(state.end, middle[0]), state.start - 1)) for state in states],
        "q": [state._replace(start=min(max(state.start, middle[1]), state.end + 1)) for state in states],
    }


def _arm_changes(
    key: str, states: list[_State], normal: list[int], middle: tuple[int, int]
) -> list[ArmChange]:
    changes = []
    for arm, parts in _arms(states, middle).items():
        length = np.array([part.length for part in parts])
        excess = np.array([part.total for part in parts]) - normal
        if length.sum() >= MIN_ARM:
            if length[excess > 0].sum() >= ARM_SHARE * length.sum():
                changes.append(ArmChange(key + arm, "gain"))
            elif length[excess < 0].sum() >= ARM_SHARE * length.sum():
                changes.append(ArmChange(key + arm, "loss"))
    return changes


def _smoothed(states: list[_State], shortest: int) -> list[_State]:
    """Drop the short states, and join neighbours that have the same copies."""
    kept = [state for state in states if state.length >= shortest]
    runs = [list(run) for _, run in groupby(kept, key=lambda state: (state.total, state.minor))]
    return [run[0]._replace(end=run[-1].end) for run in runs]


def _centric(genome: Genome, contig: int, middle: tuple[int, int]) -> tuple[int, int]:
    """The stretch in which a break cannot be told from one at the centromere."""
    low, high = middle
    blank = [band for band in bands(genome, contig) if band.stain in ("gvar", "stalk")]
    for band in blank:
        high = band.end if band.start == high + 1 else high
    for band in reversed(blank):
        low = band.start if band.end == low - 1 else low
    return low - CENTROMERE_REACH, high + CENTROMERE_REACH


def _on_own_arms(states: list[_State], middle: tuple[int, int], centric: tuple[int, int]) -> list[_State]:
    """A state that ends at the centromere ends just there, whichever side its last few rows fell on."""
    kept = [state for state in states if state.start < centric[0] or state.end > centric[1]]
    kept = _smoothed(kept, 0)
    for i, (one, other) in enumerate(pairwise(kept)):
        if one.end <= centric[1] and other.start >= centric[0]:
            if one.end > middle[0] - SMALL_STATE:
                kept[i] = kept[i]._replace(end=middle[0])
            if other.start < middle[1] + SMALL_STATE:
                kept[i + 1] = other._replace(start=middle[1])
    return kept


def _scars(states: list[_State], middle: tuple[int, int]) -> tuple[int, int, int]:
    long = _smoothed(states, MIN_STATE)
    if len(long) < 2:
        return 0, 0, 0  # a whole chromosome is gained or lost in cell division, not in repair
    runs = [list(run) for lost, run in groupby(states, key=lambda s: s.minor == 0 and s.total > 0) if lost]
    loh = sum(run[-1].end - run[0].start + 1 > LONG_LOH for run in runs) * any(s.minor > 0 for s in long)

    def imbalanced(state: _State) -> bool:
        return state.minor != UNKNOWN and 2 * state.minor != state.total

    first, last = long[0], long[-1]
    terminal = (imbalanced(first) and first.end <= middle[0]) + (imbalanced(last) and last.start >= middle[1])
    transitions = sum(
        min(one.length, other.length) >= LARGE_STATE and other.start - one.end < SMALL_STATE
        for parts in _arms(states, middle).values()
        for one, other in pairwise(_smoothed(parts, SMALL_STATE))
    )
    return int(loh), int(terminal), int(transitions)
