"""Arms and chromosomes that are gained, lost or in LOH, whole across small interruptions."""

from collections.abc import Callable, Collection, Iterator, Sequence
from typing import NamedTuple, get_args

from core.findings.changes import (
    Change,
    Chromosome,
    Draft,
    by_sample,
    extent,
    mean_presence,
    plainest_run,
    total_length,
)
from core.genome import Genome, centromere
from core.genome.landmarks import ACROCENTRIC
from core.model.effects import Direction
from core.model.findings import Priority
from core.model.lineage import Item

BROAD_SHARE = 0.5  # judgement: of an arm, as GISTIC's default has it
WHOLE_ARM = 0.85  # judgement: data never reach an arm's very ends, least of all an exome's
SLIVER_OF_ARM = 0.1  # judgement: a change that reaches less far into an arm is not named after it
# Judgement: an arm is measured from its first data to its last, but never as less than this share of itself.
MIN_MEASURED = 0.7
SAME_ARM = 0.5  # judgement: another biopsy has the change if it covers this much of the longest one's extent
SOME_OF_ARM = 0.3  # judgement: and has it in part, though as a finding of its own, from this much
# Judgement: a change of under half a copy a cell, and one of over three quarters, are in different clones.
FAINT_LEVEL, FULL_LEVEL = 0.5, 0.75
GAP_COST = 2  # judgement: an interruption is small if it is under half as long as each side that it parts
MIN_LAYER = 0.25  # judgement: a smaller share of a stretch, at another level, only interrupts it


class Arm(NamedTuple):
    name: str  # "p", "q", or "" for a chromosome that counts as one arm
    start: int
    end: int
    measured: float  # bases

    def share(self, changes: Sequence[Change]) -> float:
        return sum(change.measured(self.start, self.end) for change in changes) / self.measured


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
    return [Arm(name, low, high, _measured(segments, low, high)) for name, low, high in spans]


def _measured(segments: Sequence[Change], low: int, high: int) -> float:
    """The bases of an arm that have data, scaled up where those reach over too little of it."""
    on_arm = [each for each in segments if each.overlap(low, high)]
    if not on_arm:
        return high - low + 1
    reach = min(on_arm[-1].end, high) - max(on_arm[0].start, low) + 1
    return max(sum(each.measured(low, high) for each in on_arm), 1) * max(
        MIN_MEASURED * (high - low + 1) / reach, 1
    )


def arm_drafts(
    genome: Genome, chromosome: Chromosome, taken: set[Item], rearranged: Collection[Change]
) -> Iterator[Draft]:
    """A call that a gene's finding has taken still counts towards its arm. One in `rearranged` does not."""
    arms = {segments[0].sample: arms_of(genome, segments) for segments in chromosome}
    key = genome.contigs[chromosome[0][0].contig].key
    for direction in get_args(Direction):
        stretches = [run for segments in chromosome for run in _layers(segments, direction)]
        runs = [own for run in stretches if (own := [each for each in run if each not in rearranged])]
        runs.sort(key=lambda run: (run[0].faint, -total_length(run)))
        while longest := next((run for run in runs if is_broad(run, arms[run[0].sample])), None):
            group = longest + _in_other_biopsies(longest, runs, SAME_ARM)
            runs = [run for run in runs if run[0] not in group]
            best = plainest_run(group)  # which it is named after
            if calls := [each for each in _without_extremes(group) if each.item not in taken]:
                taken.update(change.item for change in calls)
                place = _place(key, arms[best[0].sample], best)
                priority: Priority = "minor" if direction == "imbalance" else "broad"
                draft = Draft(
                    f"{direction}:{place}", "arm", priority, mean_presence(best), calls, place=place
                )
                draft.context = _in_other_biopsies(group, stretches, SOME_OF_ARM, reaching=True)
                yield draft


def _in_other_biopsies(
    group: Sequence[Change], runs: Sequence[list[Change]], share: float, reaching: bool = False
) -> list[Change]:
    """Their runs that lie mostly within the group, or only reach into it, where those cover this share of it.

    A faint biopsy shows what it can, so any share will do.
    """
    (start, end), own = extent(group), by_sample(group)
    enough = share * max(map(total_length, own.values()))

    def within(run: Sequence[Change]) -> int:
        return sum(change.measured(start, end) for change in run)

    inside = [run for run in runs if 2 * within(run) > (0 if reaching else total_length(run))]
    others = by_sample(change for run in inside for change in run if change.sample not in own)
    return [change for run in others.values() if run[0].faint or within(run) >= enough for change in run]


def _layers(segments: Sequence[Change], direction: Direction) -> Iterator[list[Change]]:
    """A subclone's loss of a chromosome, and the whole tumour's loss of one arm of it, are two stretches."""
    for run in _stretches(segments, lambda each: each.direction == direction):
        if total_length(each for each in run if each.level < FAINT_LEVEL) < MIN_LAYER * total_length(run):
            yield run
            continue
        yield [each for each in run if each.level < FULL_LEVEL]
        spanned = segments[segments.index(run[0]) : segments.index(run[-1]) + 1]
        yield from _stretches(spanned, lambda each: each.direction == direction and each.level >= FULL_LEVEL)


def _stretches(segments: Sequence[Change], counts: Callable[[Change], bool]) -> Iterator[list[Change]]:
    """Each stretch in which the changes that count most outweigh what lies between them."""
    waiting = [[each for each in segments if not each.immune]]
    while waiting:
        part, best, low, high, score, first = waiting.pop(), 0, 0, 0, 0, 0
        for index, change in enumerate(part):
            if score <= 0:
                score, first = 0, index
            score += change.length if counts(change) else -GAP_COST * change.length
            if score > best:
                best, low, high = score, first, index + 1
        if best:
            yield list(filter(counts, part[low:high]))
            waiting += part[:low], part[high:]


def is_broad(run: Sequence[Change], arms: Sequence[Arm]) -> bool:
    return any(arm.share(run) >= BROAD_SHARE for arm in arms)


def _without_extremes(group: list[Change]) -> Iterator[Change]:
    """An amplicon, or a loss of every copy, within a milder change is an event of its own."""
    for run in by_sample(group).values():
        extreme = [change for change in run if change.effect in ("amplification", "deletion")]
        nested = 2 * total_length(extreme) < total_length(run)
        yield from (change for change in run if not (nested and change in extreme))


def _place(key: str, arms: Sequence[Arm], run: Sequence[Change]) -> str:
    shares = sorted(((arm.share(run), arm.name) for arm in arms), reverse=True)
    (most, name), (least, other) = shares[0], shares[-1]
    if least >= BROAD_SHARE or not name:
        return "most of " * (least < WHOLE_ARM) + f"chromosome {key}"
    return (
        "most of " * (most < WHOLE_ARM) + key + name + f" and part of {key}{other}" * (least > SLIVER_OF_ARM)
    )
