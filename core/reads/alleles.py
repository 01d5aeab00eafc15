"""From the scan's leads to the variants that their reads spell.

A lead's reads are laid side by side at it, clipped bases and all, and their consensus is aligned to the
patient's letters. So the pieces into which an aligner broke one change come out as one variant.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from core.base.arrays import Bools, Ints
from core.model.sightings import CLIPPED_BEFORE
from core.reads import read_bases
from core.reads.pairwise import align
from core.reads.read_bases import LANE, QUALITY, READ_OFFSET
from core.reads.region_reads import Reads, joined
from core.reads.repeats import UNKNOWN
from core.reads.vicinity import REACH, Vicinity
from core.reads.votes import ALT, FLANK, Allele, Votes, haplotype_votes, haplotypes, sole_fit

# Judgement: unchanged bases within one variant, between two letters and beside a gap. The letters that a
# deletion-insertion brings seldom match the old ones for longer.
MAX_BETWEEN, MAX_BESIDE_GAP = 4, 9
# Judgement: a change is believed with this many bases aligned on either side, of which this share match.
MIN_ANCHOR, MIN_ANCHOR_MATCH = 12, 0.85
# Judgement: a change is a variant of its own if so many reads have it alone, and this share of the rest.
MIN_ALONE, MIN_ALONE_SHARE = 3, 0.25
MAX_CHANGE = 100  # judgement: bases; a longer one does not fit in a short read
_STACKED = 100  # judgement: bases of the reads on either side of a lead
_LETTERS = np.frombuffer(b"ACGTN", np.uint8)


@dataclass(frozen=True)
class Lead:
    position: int  # 0-based
    size: int  # as in Leads
    lane: int  # of the other letter, where the size is 0


@dataclass(frozen=True)
class Change:
    """These letters in place of the positions [start, stop)."""

    start: int
    stop: int
    letters: Ints

    @property
    def is_one_letter(self) -> bool:
        return self.stop - self.start == len(self.letters) == 1


def changes_at(vicinity: Vicinity, tumors: int, leads: Sequence[Lead]) -> list[Change]:
    """The first files are the tumours. A lead gives nothing if most of its reads have an earlier change."""
    mapped = [each.only(each.mapq >= vicinity.settings.min_mapq) for each in vicinity.reads]
    reads = joined(mapped)
    in_tumor = np.arange(len(reads)) < sum(map(len, mapped[:tumors]))
    normals = ~in_tumor if len(vicinity.piles) > tumors else in_tumor
    placed = [(lead, np.where(in_tumor, _offsets(vicinity, reads, lead), -1)) for lead in leads]
    # A gap shows a change best, then a clip; mismatches may be what is left of either
    placed.sort(
        key=lambda each: (not each[0].size, each[0].size >= CLIPPED_BEFORE, -int(np.sum(each[1] >= 0)))
    )
    found: list[tuple[Change, Bools]] = []
    for lead, offsets in placed:
        explained = np.zeros(len(reads), bool)
        for earlier, carriers in found:
            explained |= carriers & _explains(vicinity, earlier, lead)
        if 2 * np.sum(explained & (offsets >= 0)) >= np.sum(offsets >= 0):
            continue
        change = _spelled(vicinity, reads, normals, np.where(explained, -1, offsets), lead)
        if change and not change.is_one_letter:
            # Once more from all the reads that have it, of which those with the lead may be few
            seen = _votes(vicinity, reads, change)
            again = Lead(change.start, len(change.letters) - (change.stop - change.start), lead.lane)
            if again.size:
                change = (
                    _spelled(vicinity, reads, normals, np.where(seen.allele == ALT, seen.offset, -1), again)
                    or change
                )
            found.append((change, _votes(vicinity, reads, change).allele == ALT))
        elif change:
            found.append((change, offsets >= 0))
    return [change for change, _ in found]


def allele_of(change: Change, letters: Ints, low: int) -> Allele | None:
    """Left-aligned and anchored as in a VCF, against `letters` from `low`. None if they already spell it."""
    start, stop, alt = change.start - low, change.stop - low, list(change.letters)
    first = max(1 - low, FLANK + 1)  # an anchor, and a flank, must be left before it
    while stop > start and alt and letters[stop - 1] == alt[-1]:
        stop, alt = stop - 1, alt[:-1]
    while stop > start and alt and letters[start] == alt[0]:
        start, alt = start + 1, alt[1:]
    if stop == start and not alt:
        return None
    if stop == start or not alt:
        while start > first and letters[start - 1] == (alt[-1] if alt else letters[stop - 1]) != UNKNOWN:
            start, stop, alt = start - 1, stop - 1, [alt[-1], *alt[:-1]] if alt else alt
        start, alt = start - 1, [letters[start - 1], *alt]
    ref_text, alt_text = (
        _LETTERS[np.array(each, int)].tobytes().decode() for each in (letters[start:stop], alt)
    )
    return low + start + 1, ref_text, alt_text


def _offsets(vicinity: Vicinity, reads: Reads, lead: Lead) -> Ints:
    if lead.size:
        return read_bases.gaps_at(reads.data, reads.table, lead.position, lead.size)
    bases = read_bases.bases_at(reads.data, reads.table, lead.position)
    holds = (bases[:, LANE] == lead.lane) & (bases[:, QUALITY] >= vicinity.settings.min_baseq)
    return np.where(holds, bases[:, READ_OFFSET], -1)


def _votes(vicinity: Vicinity, reads: Reads, change: Change) -> Votes:
    middles = [vicinity.letters(change.start, change.stop), change.letters]
    rivals = haplotypes(vicinity, change.start, change.stop, middles)
    return haplotype_votes(rivals, reads, vicinity.settings.min_baseq)


def _explains(vicinity: Vicinity, change: Change, lead: Lead) -> bool:
    """Whether an aligner could have made the lead out of a read that has the change."""
    if lead.size or change.start <= lead.position < change.stop:
        return (
            not change.is_one_letter and change.start - 3 * FLANK <= lead.position <= change.stop + 3 * FLANK
        )
    # The read ran on past the change with no gap, so its letters there are those of a shifted place
    shift = (change.stop - change.start - len(change.letters)) * (1 if lead.position >= change.stop else -1)
    source = lead.position + shift
    is_new = source < change.stop if lead.position >= change.stop else source >= change.start
    near = change.start - 3 * FLANK <= lead.position < change.stop + 3 * FLANK
    return near and shift != 0 and bool(is_new or vicinity.background[source - vicinity.low] == lead.lane)


def _spelled(vicinity: Vicinity, reads: Reads, normals: Bools, offsets: Ints, lead: Lead) -> Change | None:
    """A letter's lead that is part of nothing larger is that letter; a gap's or a clip's is nothing.

    `offsets` has the lead's place in each read, or -1. `normals` marks the reads that show what is inherited.
    """
    alone = None if lead.size else Change(lead.position, lead.position + 1, np.array([lead.lane], np.uint8))
    holding, floor = offsets >= 0, vicinity.settings.min_baseq // 2
    counts = read_bases.stack(reads.data, reads.table[holding], offsets[holding], _STACKED, floor)
    depth = counts.sum(axis=1)
    covered = np.flatnonzero(depth)
    if not len(covered):
        return alone
    letters = np.where(2 * counts.max(axis=1) > depth, counts.argmax(axis=1), UNKNOWN).astype(np.uint8)
    if alone:
        near = letters[_STACKED - MIN_ANCHOR : _STACKED + MIN_ANCHOR + 1]
        own = vicinity.letters(lead.position - MIN_ANCHOR, lead.position + MIN_ANCHOR + 1)
        if np.count_nonzero((near != own) & (near != UNKNOWN)) <= 1:
            return alone
    letters, low = letters[covered[0] : covered[-1] + 1], lead.position - REACH - _STACKED
    place = vicinity.letters(low, lead.position + REACH + _STACKED)
    paired = align(letters, place)
    pieces = _differences(letters, place, paired)
    nearest = _nearest(pieces, _STACKED - covered[0], wants_gap=bool(lead.size))
    group = [] if nearest is None else _chained(pieces, nearest)
    if not group or not _is_anchored(letters, place, paired, group[0].first, group[-1].last):
        return alone

    def change_of(pieces: Sequence[_Piece]) -> Change:
        return Change(
            low + pieces[0].start, low + pieces[-1].stop, letters[pieces[0].first : pieces[-1].last]
        )

    if len(group) > 1:
        parts = [change_of([piece]) for piece in group]
        apart, inherited = _occur_alone(vicinity, reads, normals, change_of(group), parts)
        own_piece = group.index(pieces[nearest or 0])
        separate = apart & (inherited | (np.arange(len(group)) == own_piece))
        group = _chained(group, own_piece, separate.tolist())
    change = change_of(group)
    is_sound = (
        UNKNOWN not in change.letters and max(change.stop - change.start, len(change.letters)) < MAX_CHANGE
    )
    return change if is_sound and not change.is_one_letter else alone


@dataclass(frozen=True)
class _Piece:
    """letters[first:last] stand where place[start:stop] did."""

    first: int
    last: int
    start: int
    stop: int

    @property
    def is_gap(self) -> bool:
        return self.last - self.first != self.stop - self.start


def _differences(letters: Ints, place: Ints, paired: Ints) -> list[_Piece]:
    """Each mismatch and each gap, but for what hangs over the ends."""
    own = np.flatnonzero(paired >= 0)
    theirs = paired[own]
    wrong = (letters[own] != place[theirs]) & (letters[own] != UNKNOWN) & (place[theirs] != UNKNOWN)
    pieces = [
        _Piece(i, i + 1, j, j + 1) for i, j in zip(own[wrong].tolist(), theirs[wrong].tolist(), strict=True)
    ]
    for at in np.flatnonzero((np.diff(own) > 1) | (np.diff(theirs) > 1)):
        pieces.append(_Piece(int(own[at]) + 1, int(own[at + 1]), int(theirs[at]) + 1, int(theirs[at + 1])))
    return sorted(pieces, key=lambda piece: (piece.first, piece.start))


def _nearest(pieces: Sequence[_Piece], offset: int, wants_gap: bool) -> int | None:
    """The piece at an offset in the letters, or near it."""

    def distance(index: int) -> tuple[int, bool]:
        piece = pieces[index]
        away = max(piece.first - offset, offset - piece.last + (not wants_gap), 0)
        return away - FLANK * (wants_gap and piece.is_gap), piece.is_gap

    best = min(range(len(pieces)), key=distance, default=None)
    return None if best is None or distance(best)[0] > FLANK else best


def _chained(pieces: Sequence[_Piece], own: int, separate: Sequence[bool] = ()) -> list[_Piece]:
    """A piece with its close neighbours, up to any that is separate."""
    first = last = own

    def joins(left: int) -> bool:
        one, other = pieces[left : left + 2]
        most = MAX_BESIDE_GAP if one.is_gap or other.is_gap else MAX_BETWEEN
        return other.first - one.last <= most and not any(separate[left : left + 2])

    while first > 0 and joins(first - 1):
        first -= 1
    while last + 1 < len(pieces) and joins(last):
        last += 1
    return list(pieces[first : last + 1])


def _is_anchored(letters: Ints, place: Ints, paired: Ints, first: int, last: int) -> bool:
    matches, known = (paired >= 0) & (letters == place[paired]), letters != UNKNOWN
    for side in (slice(max(first - 2 * FLANK, 0), first), slice(last, last + 2 * FLANK)):
        matched = np.count_nonzero(matches[side] & known[side])
        if matched < max(MIN_ANCHOR, MIN_ANCHOR_MATCH * np.count_nonzero(known[side])):
            return False
    return True


def _occur_alone(
    vicinity: Vicinity, reads: Reads, normals: Bools, whole: Change, parts: Sequence[Change]
) -> tuple[Bools, Bools]:
    """Which parts are also seen without the rest, and which are so in the normal."""
    middles = [vicinity.letters(whole.start, whole.stop), whole.letters] + [
        np.concatenate(
            [vicinity.letters(whole.start, part.start), part.letters, vicinity.letters(part.stop, whole.stop)]
        )
        for part in parts
    ]
    fits = haplotypes(vicinity, whole.start, whole.stop, middles).fits(reads, vicinity.settings.min_baseq)
    _, with_all, *alone = sole_fit(fits)
    is_common = np.sum(alone, axis=1) >= max(MIN_ALONE, MIN_ALONE_SHARE * with_all.sum())
    return is_common, np.sum(np.array(alone) & normals, axis=1) > 1
