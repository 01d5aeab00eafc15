"""What a change of coding bases does to the protein, in Sequence Ontology terms and as HGVS writes it.

Codons are counted from 0 here, and from 1 in what is returned. Bases are asked for only as they are needed.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

from core.genome.genetic_code import STOP, THREE_LETTERS, UNKNOWN_RESIDUE, possible_residues, residue_of


@dataclass(frozen=True)
class Effect:
    terms: tuple[str, ...]  # the most severe first
    protein_change: str = ""  # "" where a residue that it would name is not known
    codons: range = range(0)  # those changed; for an insertion, the two beside it
    before: str = ""  # the residues of those codons, for a change that keeps the length
    after: str = ""


class _UnknownResidueError(Exception):
    pass


@dataclass(frozen=True)
class CodingChange:
    """Bases [start, stop) give way to `inserted`. Base 0 is the start codon's first, which is left whole."""

    base_at: Callable[[int], str]  # of the spliced transcript; N past its end
    coding_length: int  # with the stop codon
    start: int
    stop: int
    inserted: str

    @property
    def growth(self) -> int:
        return len(self.inserted) - (self.stop - self.start)

    @property
    def stop_codon(self) -> int:
        return self.coding_length // 3 - 1

    def old(self, codon: int) -> str:
        if codon in (0, self.stop_codon):
            return STOP if codon else "M"
        residue = residue_of("".join(map(self.base_at, range(3 * codon, 3 * codon + 3))))
        # A stop within the protein is selenocysteine, or an allele of the patient's own.
        return _known(UNKNOWN_RESIDUE if residue == STOP or codon > self.stop_codon else residue)

    def new(self, codon: int) -> str:
        return _known(residue_of(self.new_bases(codon)))

    def new_bases(self, codon: int) -> str:
        return "".join(map(self._new_base, range(3 * codon, 3 * codon + 3)))

    def _new_base(self, offset: int) -> str:
        if offset < self.start:
            return self.base_at(offset)
        within = offset - self.start
        return self.inserted[within] if within < len(self.inserted) else self.base_at(offset - self.growth)


def effect_on_protein(change: CodingChange) -> Effect:
    """Without the bases, the term that the place and the length alone prove."""
    try:
        reaches_stop = change.stop > 3 * change.stop_codon
        if change.growth % 3 or (reaches_stop and not _keeps_stop(change)):
            return _open_ended(change)
        return _in_frame(change)
    except _UnknownResidueError:
        codons = range(change.start // 3 + 1, max(change.stop - 1, change.start) // 3 + 2)
        if not change.growth or change.stop > 3 * change.stop_codon:
            return Effect(("coding_sequence_variant",), codons=codons)
        return Effect(("frameshift_variant" if change.growth % 3 else _in_frame_term(change),), codons=codons)


def _keeps_stop(change: CodingChange) -> bool:
    return change.stop <= change.coding_length and change.new(change.stop_codon + change.growth // 3) == STOP


def _open_ended(change: CodingChange) -> Effect:
    """The frame or the stop codon is lost, so translation runs on to whatever stop comes next."""
    first = _first_difference(change)
    old, new = change.old(first), change.new(first)
    name, codons = "p." + _named(change, first), range(first + 1, first + 2)
    if old == new:
        return Effect(("stop_retained_variant",), name + "=", codons)
    term = "frameshift_variant" if change.growth % 3 and change.start < 3 * change.stop_codon else "stop_lost"
    if new == STOP:
        return Effect(
            (term, "stop_gained") if term != "stop_lost" else ("stop_gained",), name + "Ter", codons
        )
    ahead = _codons_to_stop(change, first)
    if old == STOP:
        terms = tuple(dict.fromkeys((term, "stop_lost")))
        return Effect(terms, f"{name}{THREE_LETTERS[new]}extTer{ahead or '?'}", codons)
    return Effect((term,), name + (f"{THREE_LETTERS[new]}fsTer{ahead + 1}" if ahead else "fs"), codons)


def _codons_to_stop(change: CodingChange, first: int) -> int | None:
    """None if the known bases end first."""
    ahead = next(step for step in count(1) if STOP in possible_residues(change.new_bases(first + step)))
    return ahead if residue_of(change.new_bases(first + ahead)) == STOP else None


def _in_frame(change: CodingChange) -> Effect:
    growth, touched = change.growth // 3, range(change.start // 3, (change.stop + 2) // 3)
    if not growth and all(change.old(codon) == change.new(codon) for codon in touched):
        term = "stop_retained_variant" if change.stop_codon in touched else "synonymous_variant"
        return Effect((term,), f"p.{_span(change, touched.start, touched.stop)}=")
    # Matching from the start first puts the change as far towards the C terminus as it can go.
    first = _first_difference(change)
    stop = max(touched.stop, first, first - growth)
    while min(stop, stop + growth) > first and change.old(stop - 1) == change.new(stop - 1 + growth):
        stop -= 1
    if change.old(first) == change.new(first):  # an insertion after the stop codon, in effect
        return Effect(("stop_retained_variant",), f"p.{_named(change, first)}=")
    added = "".join(map(change.new, range(first, stop + growth)))
    terms: tuple[str, ...] = (_in_frame_term(change),)
    if STOP in added:
        added, terms = added[: added.index(STOP) + 1], ("stop_gained", *terms[: bool(growth)])
    spelled = "".join(THREE_LETTERS[residue] for residue in added)
    codons = range(first + 1, stop + 1) if stop > first else range(first, first + 2)
    if added == STOP or (stop - first, len(added)) == (1, 1):
        name = _named(change, first) + spelled
    elif stop > first:
        name = _span(change, first, stop) + ("delins" + spelled if added else "del")
    elif _repeats(change, first, added):
        name = _span(change, first - len(added), first) + "dup"
    else:
        name = f"{_span(change, first - 1, first + 1)}ins{spelled}"
    if growth:
        return Effect(terms, "p." + name, codons)
    return Effect(terms, "p." + name, codons, "".join(map(change.old, range(first, stop))), added)


def _in_frame_term(change: CodingChange) -> str:
    if not change.growth:
        return "missense_variant"
    return "inframe_insertion" if change.growth > 0 else "inframe_deletion"


def _first_difference(change: CodingChange) -> int:
    """The stop codon, if there is none before it."""
    codons = range(change.start // 3, change.stop_codon)
    return next((codon for codon in codons if change.old(codon) != change.new(codon)), change.stop_codon)


def _repeats(change: CodingChange, first: int, added: str) -> bool:
    """Whether the residues just before `first` are these."""
    pairs = zip(range(first - 1, -1, -1), reversed(added), strict=False)
    return len(added) <= first and all(change.old(codon) == residue for codon, residue in pairs)


def _span(change: CodingChange, first: int, stop: int) -> str:
    return "_".join(_named(change, codon) for codon in sorted({first, stop - 1}))


def _named(change: CodingChange, codon: int) -> str:
    return f"{THREE_LETTERS[change.old(codon)]}{codon + 1}"


def _known(residue: str) -> str:
    if residue == UNKNOWN_RESIDUE:
        raise _UnknownResidueError
    return residue
