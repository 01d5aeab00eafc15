"""How the two sides of a junction make a deletion, a duplication, an inversion or a translocation."""

from dataclasses import replace

from core.genome import contig_key
from core.model.svs import EITHER, LEFT, RIGHT, Breakpoint, SvCandidate

MIN_SV_BASES = 30  # judgement: bases; below it the two breakpoints cannot be told apart
EXACT_SLACK = 10  # judgement: a few bases of homology blur even an exact breakpoint
IMPRECISE_SLACK = 200  # judgement: for a breakpoint placed by discordant pairs alone
MAX_SLACK = 2000  # judgement: a vaguer breakpoint would gather other events' pairs
SIDES_OF = {"DEL": (LEFT, RIGHT), "DUP": (RIGHT, LEFT), "INV": (EITHER, EITHER)}

_SINGLE = "A single breakend, whose other side is unknown"
_REASONS = {
    "INS": "An insertion has no second breakpoint in the reference",
    "CNV": "A change of depth with no junction; the copy-number calls cover it",
}


def junction(name: str, first: Breakpoint, second: Breakpoint, sides_certain: bool = True) -> SvCandidate:
    """Typed by its sides. One chromosome with sides unstated is "BND" until the reads have been seen."""
    if contig_key(first.chrom) != contig_key(second.chrom):
        return SvCandidate(name, "TRA", (first, second), "", sides_certain)
    first, second = sorted((first, replace(second, chrom=first.chrom)), key=lambda end: end.cut)
    kinds = {(LEFT, RIGHT): "DEL", (RIGHT, LEFT): "DUP", (LEFT, LEFT): "INV", (RIGHT, RIGHT): "INV"}
    return _sized(
        SvCandidate(name, kinds.get((first.side, second.side), "BND"), (first, second), "", sides_certain)
    )


def event(name: str, kind: str, first: Breakpoint, second: Breakpoint) -> SvCandidate:
    """A record that states its type. Only an inversion's sides are taken from the breakpoints."""
    if kind in ("BND", "TRA", "CTX", "ITX", "") or (
        kind in SIDES_OF and contig_key(first.chrom) != contig_key(second.chrom)
    ):
        return junction(name, first, second)
    if kind not in SIDES_OF:
        return unmeasured(
            name,
            kind,
            first,
            second,
            _REASONS.get(kind, "Not a deletion, duplication, inversion or translocation"),
        )
    first, second = sorted((first, replace(second, chrom=first.chrom)), key=lambda end: end.cut)
    sides = (first.side, second.side) if kind == "INV" and first.side == second.side else SIDES_OF[kind]
    return _sized(SvCandidate(name, kind, (replace(first, side=sides[0]), replace(second, side=sides[1]))))


def unmeasured(name: str, kind: str, first: Breakpoint, second: Breakpoint, reason: str) -> SvCandidate:
    return SvCandidate(name, kind, (replace(first, side=EITHER), replace(second, side=EITHER)), reason)


def single_breakend(name: str, kind: str, end: Breakpoint, reason: str = _SINGLE) -> SvCandidate:
    """It keeps its side. The second breakpoint repeats the base that is joined."""
    return SvCandidate(
        name, kind, (end, replace(end, cut=end.cut + (end.side == RIGHT), side=EITHER)), reason
    )


def _sized(candidate: SvCandidate) -> SvCandidate:
    first, second = candidate.ends
    if second.cut - first.cut >= MIN_SV_BASES:
        return candidate
    return replace(candidate, unmeasured=f"Shorter than {MIN_SV_BASES} bases, so an indel")
