"""Shattered and much-rearranged chromosomes: many steps of copy number, close together."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from core.findings.arms import arms_of
from core.findings.changes import Change, Chromosome, Draft
from core.genome import Genome
from core.model.fit import UNLIKELY
from core.model.lineage import Item

MIN_STEPS = 10  # judgement: the count that surveys of chromothripsis commonly ask for
MAX_STEP_GAP = 15_000_000  # judgement: steps further apart belong to separate events
MIN_STEP = 0.5  # judgement: copies in the average tumour cell. A wave of coverage makes smaller ones
# Judgement: with less than this share away from its commonest level, a stretch is only interrupted.
MIN_MIXED = 0.2


class _Step(NamedTuple):
    position: int
    chance: float
    copies: int  # after it


def rearranged_drafts(genome: Genome, chromosome: Chromosome, taken: set[Item]) -> Iterator[Draft]:
    """At most one. It has every call on the arms concerned, in each biopsy that shows half of the steps.

    A faint biopsy could not show them, and goes with the others.
    """
    steps = [_steps(segments) for segments in chromosome]
    windows = (own[at : at + MIN_STEPS] for own in steps for at in range(len(own) - MIN_STEPS + 1))
    clusters = list(filter(_is_shattered, windows))
    if not clusters:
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
        and 2 * change.overlap(start, end) >= change.length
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
            found.append(_Step(right.start, chance, round(right.copies)))
    return found


def _is_shattered(steps: Sequence[_Step]) -> bool:
    lengths = Counter[int]()
    for step, following in pairwise(steps):
        if following.position - step.position > MAX_STEP_GAP:
            return False
        lengths[step.copies] += following.position - step.position
    return max(lengths.values()) <= (1 - MIN_MIXED) * lengths.total()
