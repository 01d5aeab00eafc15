"""Shattered and much-rearranged chromosomes: many steps of copy number, close together."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from core.findings.arms import arms_of
from core.findings.changes import Change, Chromosome, Draft
from core.genome import Genome
from core.model.fit import UNLIKELY
from core.model.lineage import Item

MIN_STEPS = 10  # judgement: the count that surveys of chromothripsis commonly ask for
MAX_STEP_GAP = 15_000_000  # judgement: steps further apart belong to separate events
MIN_STEP = 0.5  # judgement: copies in the average tumour cell. A wave of coverage makes smaller ones


def rearranged_drafts(genome: Genome, chromosome: Chromosome, taken: set[Item]) -> Iterator[Draft]:
    """At most one. It has every call on the arms concerned, in each biopsy that shows half of the steps."""
    steps = [_steps(segments) for segments in chromosome]
    clusters = [cluster for each in steps for cluster in _clusters(each) if len(cluster) >= MIN_STEPS]
    if not clusters:
        return
    places = [place for cluster in clusters for place, _ in cluster]
    every = arms_of(genome, chromosome[0])
    arms = [arm for arm in every if sum(arm.start < place < arm.end for place in places) > len(clusters)]
    whole = len(arms) != 1 or len(every) == 1
    start, end = (
        (0, genome.contigs[chromosome[0][0].contig].length) if whole else (arms[0].start, arms[0].end)
    )
    calls = [
        change
        for segments, own in zip(chromosome, steps, strict=True)
        if 2 * sum(start <= place <= end for place, _ in own) >= MIN_STEPS
        for change in segments
        if change.direction
        and not change.immune
        and change.item not in taken
        and 2 * change.overlap(start, end) >= change.length
    ]
    key = genome.contigs[chromosome[0][0].contig].key
    place = f"chromosome {key}" if whole else key + arms[0].name
    # It is so if enough of the steps are true, and the surest of them will do.
    confidence = max(sorted(chance for _, chance in cluster)[-MIN_STEPS] for cluster in clusters)
    if calls:
        taken.update(change.item for change in calls)
        yield Draft(f"rearranged:{key}", "rearranged", "broad", confidence, calls, place=place)


def _steps(segments: Sequence[Change]) -> list[tuple[int, float]]:
    """Each one's place, and the chance that it is true, which rests on the shorter side."""
    believed = [each for each in segments if each.presence >= UNLIKELY and not each.immune]
    found = []
    for left, right in pairwise(believed):
        shorter, longer = sorted((left, right), key=lambda change: change.length)
        side = shorter if shorter.direction else longer
        # Within a change of its own direction, a segment is a step only if its copies are right.
        chance = side.confidence if left.direction == right.direction else side.presence
        if abs(left.copies - right.copies) >= MIN_STEP and chance >= UNLIKELY:
            found.append((right.start, chance))
    return found


def _clusters(steps: list[tuple[int, float]]) -> list[list[tuple[int, float]]]:
    found: list[list[tuple[int, float]]] = []
    for step in steps:
        if not found or step[0] - found[-1][-1][0] > MAX_STEP_GAP:
            found.append([])
        found[-1].append(step)
    return found
