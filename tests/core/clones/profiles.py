"""Profiles with the calls that a test states, on chromosomes of 100 Mb."""

from dataclasses import dataclass, fields

import numpy as np

from core.clones.infer import infer_lineage
from core.model.fit import EVENT_TYPES, Calls, Doubt, Fit
from core.model.lineage import Item
from core.model.noise import Noise
from core.model.profile import Profile
from core.model.segments import Segments
from core.model.variants import no_variants
from tests.core.clones.tables import no_evidence

MB = 1_000_000
CONTIGS = 8


@dataclass
class Called:
    contig: int
    copies: tuple[int, int]
    fraction: float
    start: float = 0  # in Mb
    end: float = 100
    error: float = 0.005
    doubt: int = 0
    recall: float = 1.0


def profiles_of(*samples, purity=None, doubled=()):
    """A profile for each list of Called. Purity is a sample's largest fraction unless given."""
    return tuple(
        _profile(index, called, purity[index] if purity else None, index in doubled)
        for index, called in enumerate(samples)
    )


def _profile(sample, called, purity, doubled):
    purity = purity or max((each.fraction for each in called), default=None)
    base = (2, 2) if doubled else (1, 1)
    rows = []
    for contig in range(CONTIGS):
        edge = 0
        for each in sorted((each for each in called if each.contig == contig), key=lambda each: each.start):
            rows += [Called(contig, base, purity if doubled else np.nan, edge, each.start), each]
            edge = each.end
        rows.append(Called(contig, base, purity if doubled else np.nan, edge, 100))
    rows = [row for row in rows if row.end > row.start]

    def column(name):
        return np.array([getattr(row, name) for row in rows])

    def record(kind, **given):
        return kind(**{field.name: np.ones(len(rows)) for field in fields(kind)} | given)

    major, minor = column("copies").T
    segments = record(
        Segments,
        contig=column("contig"),
        start=(column("start") * MB + 1).astype(int),
        end=(column("end") * MB).astype(int),
        n_bins=((column("end") - column("start")) * 1000).astype(int),
        germline_copies=np.full(len(rows), 2),
        immune=np.zeros(len(rows), bool),
        log2_ratio=np.nan_to_num(column("fraction")) * (major + minor - sum(base)),
    )
    calls = record(
        Calls,
        type=np.where((major == 1) & (minor == 1), 0, EVENT_TYPES.index("unbalanced gain/loss")),
        at_baseline=(major == base[0]) & (minor == base[1]),
        major=major,
        minor=minor,
        total=major + minor,
        cell_fraction=column("fraction"),
        cell_fraction_error=column("error"),
        doubt=column("doubt"),
        doubt_reasons=(column("doubt") > 0) * Doubt.FAINT,
        recall=column("recall"),
    )
    fit, noise = Fit(purity, 2.0, 0.0, doubled, 1.0), Noise(1.0, 0.0, (), (), 0.5, 0.0, 0.0)
    return Profile(sample, "falcon", "female", noise, segments, None, (fit,), fit, calls)


def call(profiles, sample, contig, at=50):
    """The Item of the segment that holds this megabase."""
    segments = profiles[sample].segments
    here = (segments.contig == contig) & (segments.start <= at * MB) & (segments.end >= at * MB)
    return Item("call", int(np.flatnonzero(here)[0]), sample)


def lineage_from(profiles, guidance=None, previous=None, variants=None, evidence=None):
    count = len(profiles)
    return infer_lineage(
        evidence or no_evidence(count), profiles, variants or no_variants(count), guidance, previous
    )


def edges(lineage):
    return {clone.id: lineage.parent_id(index) for index, clone in enumerate(lineage.clones)}


LOSS, GAIN, LOH = (1, 0), (2, 1), (2, 0)


def branched():
    """A trunk on contigs 0 and 1, a branch that shrinks on contig 2, and one that appears on 3 and 4."""
    primary = [Called(0, LOSS, 0.7), Called(1, LOH, 0.71), Called(2, GAIN, 0.45)]
    relapse = [Called(0, LOSS, 0.8), Called(1, LOH, 0.79), Called(2, GAIN, 0.15)]
    return profiles_of(primary, [*relapse, Called(3, GAIN, 0.6), Called(4, LOSS, 0.61)])
