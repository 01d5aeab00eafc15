"""What a scan saw that may be a small variant. It leads back to the reads, and is not kept in the case."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.model.read_errors import ErrorRates

# By definition, in place of a gap's size: reads are clipped before the position, or from it on
CLIPPED_BEFORE, CLIPPED_FROM = 1 << 20, 1 + (1 << 20)


@dataclass(frozen=True)
class Leads:
    """Sorted by contig and position. The files are the tumours, then the normal if there is one."""

    contig: Ints  # (leads,)
    position: Ints  # (leads,) 1-based: of a changed letter, or the first after a gap opens
    size: Ints  # (leads,) 0 for a letter, else the bases inserted, minus those deleted, or a clip's code
    letters: Ints  # (2, leads) the usual letter and the other, in ASCII; 0 for a gap or a clip
    ref: Ints  # (files, leads) reads without it
    alt: Ints  # (files, leads)
    error: Floats  # (files, leads) the rate at which that library shows such a thing by mistake
    favor: Floats  # (leads,) odds for a variant and against error, which these counts do not show

    def __len__(self) -> int:
        return len(self.position)

    def only(self, rows: Bools | Ints) -> "Leads":
        return Leads(*(getattr(self, field.name)[..., rows] for field in fields(self)))


def joined_leads(parts: Sequence[Leads]) -> Leads:
    """At least one part. They need not be sorted."""
    leads = Leads(*(np.hstack([getattr(part, field.name) for part in parts]) for field in fields(Leads)))
    return leads.only(np.lexsort((leads.size, leads.position, leads.contig)))


@dataclass(frozen=True)
class Sightings:
    leads: Leads
    rates: ErrorRates  # its files are in the leads' order
