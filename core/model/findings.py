"""What happened to the tumour: calls and variants, gathered as a cytogeneticist would write them down."""

from dataclasses import dataclass
from typing import Literal

from core.model.lineage import Item

Priority = Literal["key", "broad", "minor"]
PRIORITIES: tuple[Priority, ...] = ("key", "broad", "minor")
Kind = Literal[
    "doubling",
    "near_haploid",
    "amplification",
    "deletion",
    "focal_loss",
    "two_hits",
    "mutation",
    "junction",
    "rearranged",
    "arm",  # or a whole chromosome
    "local",  # any other change of copies
    "excluded",  # all the calls of an excluded sample
    # The last two are in the queue and are no findings. They are never stored.
    "fit",
    "withdrawn",  # what was decided, and is no longer called
]
LED_BY_VARIANTS: tuple[Kind, ...] = ("two_hits", "mutation", "junction")
Part = tuple[Literal["call", "doubling", "snv", "sv"], int, int]  # an Item, as a case stores it


@dataclass(frozen=True)
class Finding:
    """It depends on no decision, so deciding one regroups none."""

    id: str  # it outlasts a refit that leaves the gene or the arm so changed
    kind: Kind
    priority: Priority  # that of its kind
    unsure: bool  # it is then minor, until a reviewer accepts it
    confidence: float | None  # that it is there as titled; None in a case from before calls had one
    parts: tuple[Part, ...]  # the surest first. No item is part of two findings
    genes: tuple[str, ...] = ()  # the cancer genes that it bears on, the best known first
    place: str = ""  # of a broad change: "17p", "most of chromosome 7"
    beneath: Kind | None = None  # of two hits, what its calls would be without its variants
    context: tuple[Part, ...] = ()  # calls of other findings that show it too, or show its second hit

    @property
    def items(self) -> list[Item]:
        return [Item(*part) for part in self.parts]


@dataclass(frozen=True)
class Findings:
    listed: tuple[Finding, ...]  # in the order of review
