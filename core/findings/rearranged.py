"""Shattered and much-rearranged chromosomes: many steps of copy number, between pieces of some size."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from core.findings.arms import arms_of
from core.findings.changes import Change, Chromosome, Draft
from core.genome import Genome
from core.model.fit import UNLIKELY
from core.model.lineage import Item

MIN_STEPS = 10  # judgement: the count that surveys of chromothripsis commonly ask for
MIN_STEP = 0.5  # judgement: copies in the average tumour cell. A wave of coverage makes smaller ones
# Judgement: the steps' shorter sides add up to this share of a stretch that is more than interrupted.
MIN_MIXED = 0.25


class _Step(NamedTuple):
    position: int
    chance: float


def shattered_spans(chromosome: Chromosome) -> list[tuple[int, int]]:
    return [(cluster[0].position, cluster[-1].position) for cluster in _clusters(map(_steps, chromosome))]


def rearranged_drafts(genome: Genome, chromosome: Chromosome, taken: set[Item]) -> Iterator[Draft]:
    """At most one. It has every call on the arms concerned, in each biopsy that shows half of the steps.

    A faint biopsy could not show them, and goes with the others.
    """
    steps = [_steps(segments) for segments in chromosome]
    if not (clusters := _clusters(steps)):
        return
    middles = [[step.position for step in cluster[1:-1]] for cluster in clusters]  # one step makes no arm's
    every = arms_of(genome, chromosome[0])
    arms = [arm for arm in every if any(arm.start < at < arm.end for each in middles for at in each)]
    whole = len(arms) != 1 or len(every) == 1
    start, end = (
        (0, genome.contigs[chromosome[0][0].contig].length) if whole else (arms[0].start, arms[0].end)
    )
    calls = [
        change
        for segments, own in zip(chromosome, steps, strict=True)
        if segments[0].faint or 2 * sum(start <= step.position <= end for step in own) >= MIN_STEPS
        for change in segments
        if change.direction
        and not change.immune
        and change.item not in taken
        and 2 * change.overlap(start, end) > change.end - change.start
    ]
    key = genome.contigs[chromosome[0][0].contig].key
    place = f"chromosome {key}" if whole else key + arms[0].name
    confidence = max(sum(step.chance for step in cluster) for cluster in clusters) / MIN_STEPS
    if calls:
        taken.update(change.item for change in calls)
        yield Draft(f"rearranged:{key}", "rearranged", "broad", confidence, calls, place=place)


def _steps(segments: Sequence[Change]) -> list[_Step]:
    """The chance that one is true rests on its shorter side."""
    believed = [each for each in segments if each.presence >= UNLIKELY and not each.immune]
    found = []
    for left, right in pairwise(believed):
        shorter, longer = sorted((left, right), key=lambda change: change.length)
        side = shorter if shorter.direction else longer
        # Within a change of its own direction, a segment is a step only if its copies are right.
        chance = side.confidence if left.direction == right.direction else side.presence
        if abs(left.copies - right.copies) >= MIN_STEP and chance >= UNLIKELY:
            found.append(_Step(right.start, chance))
    return found


def _clusters(by_sample: Iterable[list[_Step]]) -> list[list[_Step]]:
    windows = (own[at : at + MIN_STEPS] for own in by_sample for at in range(len(own) - MIN_STEPS + 1))
    return list(filter(_is_shattered, windows))


def _is_shattered(steps: Sequence[_Step]) -> bool:
    """One step between long pieces, as at a centromere, does not count."""
    pieces = [following.position - step.position for step, following in pairwise(steps)]
    return sum(sorted(map(min, pairwise(pieces)))[:-1]) >= MIN_MIXED * sum(pieces)
