"""What makes a change the same in two patients: the marks that a case leaves, and those a finding looks for.

A mark has a key, for what must be equal, and two numbers that are compared by a rule. Chromosomes go by
their keys, so their spelling does not matter. docs/cohorts.md has the rules in words.
"""

import hashlib
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from core.base.arrays import Bools, Ints
from core.base.progress import Progress
from core.case.finding_status import status_of
from core.case.result import Result
from core.case.review import ACCEPTED, REJECTED, UNREVIEWED
from core.findings.arms import BROAD_SHARE, arms_of
from core.findings.changes import Change, changes_of, extent, plainest_run, total_length
from core.genome import contig_key
from core.model.findings import LED_BY_VARIANTS, Finding
from core.model.lineage import Item
from core.model.svs import EITHER, LEFT, RIGHT

SIGHTING = np.dtype([("key", "<u8"), ("start", "<i8"), ("end", "<i8"), ("status", "u1")])
SAME_SPAN = 0.5  # judgement: of the longer of two changes, as is usual in comparing copy-number variants
MAX_JUNCTION_SHIFT = 500  # judgement: bases at each end; a caller without split reads is off by hundreds

Rule = Callable[["Mark", Ints, Ints], Bools]


def _overlaps(mark: "Mark", start: Ints, end: Ints) -> Bools:
    shared = np.minimum(end, mark.end) - np.maximum(start, mark.start) + 1
    return np.asarray(shared >= SAME_SPAN * (np.maximum(end - start, mark.end - mark.start) + 1))


def _lies_within(mark: "Mark", start: Ints, end: Ints) -> Bools:
    return (start <= mark.start) & (mark.end <= end)


def _ends_alike(mark: "Mark", start: Ints, end: Ints) -> Bools:
    return np.asarray(np.maximum(abs(start - mark.start), abs(end - mark.end)) <= MAX_JUNCTION_SHIFT)


class Mark(NamedTuple):
    key: int
    start: int = 0
    end: int = 0
    rule: Rule = _lies_within  # which others of its key are the same change


@lru_cache(maxsize=4096)
def key_of(*words: object) -> int:
    return int.from_bytes(hashlib.sha256(ascii(words).encode()).digest()[:8])


class Marks:
    """Of one result."""

    def __init__(self, result: Result) -> None:
        self.result = result
        self._changes = [changes_of(profile) for profile in result.profiles]
        self._chromosomes = {
            (profile.sample, contig): list(segments)
            for profile in result.profiles
            if not profile.excluded
            for contig, segments in groupby(self._changes[profile.sample], lambda change: change.contig)
        }

    def sought(self, finding: Finding) -> list[Mark]:
        """Another case has the finding if it has any of these."""
        if finding.kind == "excluded":
            return []
        calls = self._calls(finding)
        if finding.kind == "arm":
            return list(self._arms(plainest_run(calls), True))
        if finding.kind in LED_BY_VARIANTS:
            return [mark for item in finding.items for mark in self._variant(item)]
        marks = list(self._named(finding, calls))
        if finding.kind not in ("doubling", "near_haploid", "rearranged"):
            marks += [self._span(run) for run in _runs(calls)]
        return marks

    def left(self, progress: Progress) -> np.ndarray:
        """Every change that was called, whatever finding it went to, and how it was decided: SIGHTINGs."""
        found = {(*mark[:3], status) for mark, status in self._left(progress)}
        return np.array(sorted(found), SIGHTING)

    def _left(self, progress: Progress) -> Iterator[tuple[Mark, int]]:
        result, snvs = self.result, self.result.variants.snvs
        for segments in self._chromosomes.values():
            progress.check()
            changed = [each for each in segments if each.direction]
            runs = [list(run) for way, run in groupby(segments, lambda each: each.direction) if way]
            for run in (*runs, *([each] for each in changed)):
                yield self._span(run), self._status(run)
            for run in _runs(changed):
                yield from ((mark, self._status(run)) for mark in self._arms(run))
        for finding in (each for each in result.findings.listed if each.kind != "excluded"):
            progress.check()
            calls = self._calls(finding)
            status = self._status(calls) if calls else status_of(result.review, finding.parts[0])
            yield from ((mark, status) for mark in self._named(finding, calls))
            yield from ((self._span(run), self._status(run)) for run in _runs(calls) if len(run) > 1)
            for item in (each for each in finding.items if each.kind == "sv"):
                yield from ((mark, status_of(result.review, item)) for mark in self._variant(item))
        # Those that could be a finding under any list of genes, and not a genome's tens of thousands.
        roles, included = result.roles, [not result.is_excluded(at) for at in range(len(result.samples))]
        for row in np.flatnonzero(snvs.alt_count[included].any(axis=0)).tolist():
            if snvs.protein_change[row] or snvs.gene[row] in roles:
                item = Item("snv", row)
                yield from ((mark, status_of(result.review, item)) for mark in self._variant(item))

    def _calls(self, finding: Finding) -> list[Change]:
        return [self._changes[sample][row] for kind, row, sample in finding.parts if kind == "call"]

    def _chromosome(self, contig: int) -> str:
        return self.result.genome.contigs[contig].key

    def _status(self, calls: Sequence[Change]) -> int:
        """That of most of their length."""
        for status in (ACCEPTED, REJECTED):
            so = (each for each in calls if status_of(self.result.review, each.item) == status)
            if 2 * total_length(so) > total_length(calls):
                return status
        return UNREVIEWED

    def _span(self, run: Sequence[Change]) -> Mark:
        return Mark(key_of(run[0].direction, self._chromosome(run[0].contig)), *extent(run), _overlaps)

    def _arms(self, run: Sequence[Change], surely: bool = False) -> Iterator[Mark]:
        """The first and last arm that one sample's calls mostly cover, or `surely` the one covered most."""
        lead = run[0]
        shares = [
            arm.share(run) for arm in arms_of(self.result.genome, self._chromosomes[lead.sample, lead.contig])
        ]
        needed = min(BROAD_SHARE, max(shares)) if surely else BROAD_SHARE
        if arms := [arm for arm, share in enumerate(shares) if share >= needed]:
            yield Mark(key_of("arm", lead.direction, self._chromosome(lead.contig)), arms[0], arms[-1])

    def _named(self, finding: Finding, calls: Sequence[Change]) -> Iterator[Mark]:
        """Where a finding is the same by its title, whatever its edges."""
        kind = finding.beneath or finding.kind
        if kind in ("doubling", "near_haploid"):
            yield Mark(key_of(kind))
        elif kind == "rearranged" and calls:
            yield Mark(key_of(kind, self._chromosome(calls[0].contig)))
        elif kind in ("amplification", "deletion"):
            yield from (Mark(key_of(kind, gene)) for gene in finding.genes)

    def _variant(self, item: Item) -> Iterator[Mark]:
        snvs, svs, row = self.result.variants.snvs, self.result.variants.svs, item.row
        if item.kind == "snv" and snvs.contig[row] >= 0:
            place = self._chromosome(snvs.contig[row]), int(snvs.position[row])
            yield Mark(key_of("snv", *place, snvs.ref[row].upper(), snvs.alt[row].upper()))
        elif item.kind == "sv":
            ends = (
                (svs.chrom, svs.contig, svs.position, svs.side),
                (svs.chrom2, svs.contig2, svs.position2, svs.side2),
            )
            (one, start, side), (other, end, other_side) = sorted(
                (
                    self._chromosome(contig[row]) if contig[row] >= 0 else contig_key(chrom[row]),
                    int(position[row]),
                    int(side[row]),
                )
                for chrom, contig, position, side in ends
            )
            for sides in product(
                *((LEFT, RIGHT) if each == EITHER else (each,) for each in (side, other_side))
            ):
                yield Mark(key_of("sv", one, other, *sides), start, end, _ends_alike)


def _runs(calls: Sequence[Change]) -> list[list[Change]]:
    """Those of each sample, chromosome and direction."""
    runs: dict[object, list[Change]] = {}
    for change in calls:
        runs.setdefault((change.sample, change.contig, change.direction), []).append(change)
    return list(runs.values())
