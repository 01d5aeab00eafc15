"""What the evidence card shows, whatever is picked."""

from dataclasses import dataclass, field

from app.panels.evidence.markup import Fact

GENES_NAMED, SAMPLES_NAMED = 12, 12


@dataclass(frozen=True)
class CardContent:
    sentence: str
    facts: list[Fact] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    color: str = ""
    status: str = ""  # "" for what cannot be decided
    note: str | None = None  # None for what takes no note
    lead: str = ""  # a line under the sentence, before any warning


def no_normal(hotspot: bool) -> Fact:
    listed = ". A hotspot is listed whatever its share of the reads" * hotspot
    return Fact("Normal", f"None was given, so this could be inherited{listed}", "warn")
