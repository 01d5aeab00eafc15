"""What is picked, and what part of the genome is in view. Every panel shows the same of each."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.base.arrays import Floats, Ints
from core.genome.genome import Genome


@dataclass(frozen=True)
class Selection:
    """Events of one kind by their identifiers, the one that leads first; or one clone; or nothing.

    A "call" may be any segment, an unchanged one too. Where whole findings are picked, the one event is the
    first finding's leading part in the current biopsy, if it has any there.
    """

    kind: Literal["call", "snv", "sv", "clone", ""] = ""
    ids: tuple[str, ...] = ()
    findings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.ids:
            object.__setattr__(self, "kind", "")

    @property
    def id(self) -> str | None:
        return self.ids[0] if self.ids else None

    @property
    def targets(self) -> tuple[str, ...]:
        """What an edit of all that is picked names."""
        return self.findings or self.ids

    @property
    def clone(self) -> str | None:
        return self.id if self.kind == "clone" else None


@dataclass(frozen=True)
class Place:
    """A stretch of one contig, 1-based and inclusive."""

    contig: int
    start: int
    end: int


Span = tuple[float, float]  # left and right on the genome axis


class GenomeAxis:
    """The contigs laid end to end. Base p of a contig lies from its offset + p - 1 to its offset + p."""

    narrowest = 40  # bases in a view

    def __init__(self, genome: Genome) -> None:
        self.genome = genome
        self.edges = np.cumsum([0.0] + [contig.length for contig in genome.contigs])
        self.whole: Span = (0.0, max(float(self.edges[-1]), 1.0))

    def middles(self, contig: Ints, position: Ints | Floats) -> Floats:
        return self.edges[contig] + position - 0.5

    def spans(self, contig: Ints, start: Ints, end: Ints) -> tuple[Floats, Floats]:
        return self.edges[contig] + start - 1, self.edges[contig] + end

    def span(self, place: Place) -> Span:
        offset = float(self.edges[place.contig])
        return offset + place.start - 1, offset + place.end

    def contig_span(self, contig: int) -> Span:
        return float(self.edges[contig]), float(self.edges[contig + 1])

    def contig_at(self, x: float) -> int:
        return int(np.clip(np.searchsorted(self.edges, x, "right") - 1, 0, len(self.edges) - 2))

    def position_at(self, x: float, contig: int) -> int:
        return int(np.clip(np.floor(x - self.edges[contig]) + 1, 1, self.genome.contigs[contig].length))

    def only_contig(self, span: Span) -> int | None:
        """The contig that fills all but a sliver of the span."""
        contig = self.contig_at(sum(span) / 2)
        left, right = self.contig_span(contig)
        return contig if min(right, span[1]) - max(left, span[0]) > 0.9 * (span[1] - span[0]) else None

    def place(self, span: Span) -> Place:
        """The part of the span that lies on the contig at its middle."""
        contig = self.contig_at(sum(span) / 2)
        return Place(contig, self.position_at(span[0], contig), self.position_at(span[1] - 1e-3, contig))

    def around(self, place: Place, room: float) -> Span:
        """A view of the place, with `room` bases on each side, that stays on its contig."""
        left, right = self.span(place)
        low, high = self.contig_span(place.contig)
        return self.bounded((max(left - room, low), min(right + room, high)))

    def bounded(self, span: Span) -> Span:
        width = min(max(span[1] - span[0], self.narrowest), self.whole[1])
        left = min(max((span[0] + span[1] - width) / 2, 0.0), self.whole[1] - width)
        return left, left + width

    def point_name(self, x: float) -> str:
        contig = self.contig_at(x)
        prefix = f"{self.genome.contigs[contig].name}:" if self.genome.positioned else "locus "
        return f"{prefix}{self.position_at(x, contig):,}"
