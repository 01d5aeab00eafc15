"""Each segment as findings see it, and a finding while it is being gathered."""

import weakref
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import NamedTuple

import numpy as np

from core.model.effects import DIRECTIONS, Direction, Effect, effect_of
from core.model.findings import Kind, Priority
from core.model.fit import EVENT_TYPES, SURE, UNKNOWN, UNLIKELY, Doubt, amplified_from
from core.model.gaps import Gaps, gaps_by_segment
from core.model.lineage import Item
from core.model.phasing import is_faint
from core.model.profile import Profile

BY_MARK = (SURE, UNLIKELY, UNLIKELY / 2)  # judgement: for no mark, "?" and "??", in place of a confidence


class Change(NamedTuple):
    """A segment of one sample, changed or not."""

    item: Item
    contig: int
    start: int
    end: int
    effect: Effect
    total: int | None
    minor: int | None
    germline: int
    baseline: int  # total copies where nothing has changed, but for a doubling
    share: float  # of the tumour cells
    copies: float  # in the average tumour cell
    one_haplotype: bool  # in most tumour cells, where the germline has two
    confidence: float  # that its copies are right; 1 where it is unchanged
    presence: float  # that it is changed in its direction; likewise
    may_be_artifact: bool  # and that, or noise, is the only doubt about it
    immune: bool
    faint: bool  # its sample was measured by another biopsy's changes
    by_hand: bool  # the reviewer set its copies
    gaps: Gaps  # of the sample's data, that touch it

    @property
    def sample(self) -> int:
        return self.item.sample

    @property
    def length(self) -> int:
        """Of what was measured."""
        return max(self.measured(self.start, self.end), 1) if self.gaps else self.end - self.start + 1

    @property
    def direction(self) -> Direction | None:
        return DIRECTIONS.get(self.effect)

    @property
    def level(self) -> float:
        """How far it is changed: 1 for one copy in every tumour cell."""
        return abs(self.copies - self.baseline) if self.total != self.baseline else self.share

    def is_of(self, kind: Kind) -> bool:
        """Whether it is itself an amplification, or a deletion. Each copy of a male's X counts as two."""
        if kind != "amplification" or self.direction != "gain" or not self.germline:
            return self.effect == kind
        return 2 * (self.total or 0) >= self.germline * amplified_from(self.baseline > self.germline)

    def overlap(self, start: int, end: int) -> int:
        return max(min(self.end, end) - max(self.start, start) + 1, 0)

    def measured(self, start: int, end: int) -> int:
        """The overlap without its gaps."""
        bare = sum(self.overlap(max(first, start), min(last, end)) for first, last in self.gaps)
        return self.overlap(start, end) - bare


Chromosome = list[list[Change]]  # for each sample that has it and is not excluded, its segments in order


@dataclass(eq=False)
class Draft:
    name: str  # for its id
    kind: Kind
    priority: Priority
    confidence: float
    calls: list[Change] = field(default_factory=list)
    variants: list[Item] = field(default_factory=list)  # doublings too
    genes: tuple[str, ...] = ()
    place: str = ""
    beneath: Kind | None = None
    context: list[Change] = field(default_factory=list)
    out_of_role: bool = False  # a truncation of an oncogene, which seldom drives


def changes_of(profile: Profile) -> list[Change]:
    """Every segment, in genome order. They are kept while the profile lives, as each decision asks again."""
    if (key := id(profile)) not in _known:
        _known[key] = _changes_of(profile)
        weakref.finalize(profile, _known.pop, key, None)
    return _known[key]


_known: dict[int, list[Change]] = {}


def _changes_of(profile: Profile) -> list[Change]:
    segments, calls, fit = profile.segments, profile.calls, profile.fit
    baseline = segments.germline_copies * fit.baseline
    in_tumor = np.nan_to_num(calls.cell_fraction / (fit.purity or 1.0), nan=1.0)
    copies = baseline + np.where(calls.total == UNKNOWN, 0, in_tumor * (calls.total - baseline))
    confidence = np.where(np.isnan(calls.confidence), np.take(BY_MARK, calls.doubt), calls.confidence)
    presence = np.fmax(calls.presence, confidence)
    totals, minors = (
        [None if n == UNKNOWN else n for n in each.tolist()] for each in (calls.total, calls.minor)
    )
    germlines = segments.germline_copies.tolist()
    states = zip(calls.at_baseline.tolist(), calls.type.tolist(), totals, minors, germlines, strict=True)
    effects = [
        "unchanged" if unchanged else effect_of(EVENT_TYPES[kind], total, minor, germline, fit.doubled)
        for unchanged, kind, total, minor, germline in states
    ]
    columns = (
        [Item("call", row, profile.sample) for row in range(len(segments))],
        *(each.tolist() for each in (segments.contig, segments.start, segments.end)),
        *(effects, totals, minors, germlines, baseline.tolist(), in_tumor.tolist(), copies.tolist()),
        ((calls.clonal_minor == 0) & (segments.germline_copies == 2)).tolist(),
        *(np.where(calls.at_baseline, 1.0, each).tolist() for each in (confidence, presence)),
        ((calls.doubt_reasons > 0) & (calls.doubt_reasons & ~int(Doubt.SHORT | Doubt.FAINT) == 0)).tolist(),
        segments.immune.tolist(),
        [is_faint(profile.phasing)] * len(segments),
        calls.manual.tolist(),
        gaps_by_segment(profile),
    )
    return list(map(Change._make, zip(*columns, strict=True)))


def by_chromosome(samples: Iterable[list[Change]]) -> dict[int, Chromosome]:
    found: dict[int, Chromosome] = {}
    for changes in samples:
        for contig, on_contig in groupby(changes, lambda change: change.contig):
            found.setdefault(contig, []).append(list(on_contig))
    return dict(sorted(found.items()))


def by_sample(changes: Iterable[Change]) -> dict[int, list[Change]]:
    """Each sample's, in genome order."""
    found: dict[int, list[Change]] = {}
    for change in sorted(changes, key=lambda change: (change.sample, change.item.row)):
        found.setdefault(change.sample, []).append(change)
    return found


def extent(changes: Sequence[Change]) -> tuple[int, int]:
    return min(change.start for change in changes), max(change.end for change in changes)


def total_length(changes: Iterable[Change]) -> int:
    return sum(change.length for change in changes)


def mean_presence(changes: Sequence[Change]) -> float:
    return sum(change.presence * change.length for change in changes) / total_length(changes)


def plainest_run(changes: Iterable[Change]) -> list[Change]:
    """Those of the biopsy that shows the most of a change, and most surely."""
    return max(by_sample(changes).values(), key=lambda run: sum(each.presence * each.length for each in run))


def in_surest_biopsy(changes: Iterable[Change]) -> float:
    """Biopsies share their artefacts, so several doubtful sightings make no sure one."""
    return max(map(mean_presence, by_sample(changes).values()))
