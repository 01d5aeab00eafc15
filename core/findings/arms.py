"""Arms and chromosomes that are gained, lost or in LOH, whole across small interruptions."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from core.findings.changes import Change, Chromosome, Draft, by_sample, extent, mean_presence, same_changes
from core.genome import Genome, centromere
from core.genome.landmarks import ACROCENTRIC
from core.model.effects import Direction
from core.model.lineage import Item

BROAD_SHARE = 0.5  # judgement: of an arm, as GISTIC's default has it
WHOLE_ARM = 0.85  # judgement: data never reach an arm's very ends, least of all an exome's
SLIVER_OF_ARM = 0.1  # judgement: a change that reaches less far into an arm is not named after it
# Judgement: an arm is measured from its first data to its last, but never as less than this share of itself.
MIN_MEASURED = 0.7
# Judgement: another biopsy has the change if it covers this much of the longest one's extent.
SAME_ARM = 0.25


class Arm(NamedTuple):
    name: str  # "p", "q", or "" for a chromosome that counts as one arm
    start: int
    end: int
    measured: float  # bases

    def share(self, changes: Sequence[Change]) -> float:
        return sum(change.overlap(self.start, self.end) for change in changes) / self.measured


def arms_of(genome: Genome, segments: Sequence[Change]) -> list[Arm]:
    """Those of one sample's chromosome."""
    contig = genome.contigs[segments[0].contig]
    middle = centromere(genome, segments[0].contig)
    if middle is None:
        spans = [("", 1, contig.length)]
    elif contig.key in (*ACROCENTRIC, "Y") or (genome.assembly or "").startswith("GRCm"):
        spans = [("", *(extent(segments) if contig.key == "Y" else (middle[1], contig.length)))]
    else:
        spans = [("p", 1, middle[0]), ("q", middle[1], contig.length)]
    return [
        Arm(
            name,
            low,
            high,
            max(sum(each.overlap(low, high) for each in segments), MIN_MEASURED * (high - low + 1)),
        )
        for name, low, high in spans
    ]


def arm_drafts(genome: Genome, chromosome: Chromosome, taken: set[Item]) -> Iterator[Draft]:
    arms = {segments[0].sample: arms_of(genome, segments) for segments in chromosome}
    key = genome.contigs[chromosome[0][0].contig].key
    directions: tuple[Direction, ...] = ("loss", "gain", "loh", "imbalance")
    for direction in directions:
        runs = [run for segments in chromosome for run in _stretches(segments, direction)]
        broad = [run for run in runs if _is_broad(run, arms[run[0].sample])]
        for group in same_changes(broad, SAME_ARM):
            own = {change.sample for change in group}
            start, end = extent(group)
            for run in (run for run in runs if run[0].sample not in own and run not in broad):
                if sum(change.overlap(start, end) for change in run) >= SAME_ARM * (end - start):
                    group += run
            # It is named as the biopsy that shows it best has it.
            best = max(by_sample(group).values(), key=lambda run: sum(c.presence * c.length for c in run))
            place = _place(key, arms[best[0].sample], best)
            if calls := [each for each in _without_extremes(group) if each.item not in taken]:
                taken.update(change.item for change in calls)
                yield Draft(
                    f"{direction}:{place}",
                    "arm",
                    "minor" if direction == "imbalance" else "broad",
                    mean_presence(best),
                    calls,
                    place=place,
                )


def _stretches(segments: Sequence[Change], direction: Direction) -> Iterator[list[Change]]:
    """Each stretch in which the changes of this direction most outweigh what lies between them."""
    best, bounds, score, first = 0, (0, 0), 0, 0
    for index, change in enumerate(segments):
        if score <= 0:
            score, first = 0, index
        score += 0 if change.immune else change.length if change.direction == direction else -change.length
        if score > best:
            best, bounds = score, (first, index + 1)
    if best:
        yield from _stretches(segments[: bounds[0]], direction)
        yield [each for each in segments[slice(*bounds)] if each.direction == direction and not each.immune]
        yield from _stretches(segments[bounds[1] :], direction)


def _is_broad(run: Sequence[Change], arms: Sequence[Arm]) -> bool:
    return any(arm.share(run) >= BROAD_SHARE for arm in arms)


def _without_extremes(group: list[Change]) -> Iterator[Change]:
    """An amplicon, or a loss of every copy, within a milder change is an event of its own."""
    for run in by_sample(group).values():
        extreme = [change for change in run if change.effect in ("amplification", "deletion")]
        nested = 2 * sum(each.length for each in extreme) < sum(each.length for each in run)
        yield from (change for change in run if not (nested and change in extreme))


def _place(key: str, arms: Sequence[Arm], run: Sequence[Change]) -> str:
    shares = sorted(((arm.share(run), arm.name) for arm in arms), reverse=True)
    (most, name), (least, other) = shares[0], shares[-1]
    if least >= BROAD_SHARE or not name:
        return "most of " * (least < WHOLE_ARM) + f"chromosome {key}"
    return (
        "most of " * (most < WHOLE_ARM) + key + name + f" and part of {key}{other}" * (least > SLIVER_OF_ARM)
    )
