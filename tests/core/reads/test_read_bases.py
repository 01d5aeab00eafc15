"""The kernels over a region's reads, each against a few plain lines."""

from collections import Counter
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.model.settings import Settings
from core.model.sightings import CLIPPED_BEFORE, CLIPPED_FROM
from core.reads import pairwise, read_bases
from core.reads.alignments import check_alignments
from core.reads.pileup import empty_pileup, pile_up
from core.reads.region import RegionReader
from core.reads.repeats import UNKNOWN
from core.reads.vicinity import vicinity_of
from core.reads.votes import lanes
from tests.core.reads.made import read, write

LOW, WIDTH, FLOOR = 100, 60, 20


@pytest.fixture(scope="module")
def both(tmp_path_factory):
    """The same random reads, as pysam's and as ours."""
    rng, made = np.random.default_rng(4), []
    for i in range(200):
        cigar = [(4, 5), (0, rng.integers(1, 20)), (rng.integers(1, 4), 3), (0, rng.integers(1, 20)), (4, 4)]
        cigar = [(int(code), int(n)) for code, n in cigar[rng.integers(2) : 5 - rng.integers(2)]]
        size = sum(length for code, length in cigar if code in (0, 1, 4))
        bases, quals = "".join(rng.choice(list("AAAACGTN"), size)), rng.choice([5, 30, 30], size).tolist()
        made.append(read(80 + i // 3, bases, name=f"r{i}", cigar=cigar, quals=quals, flag=16 * (i % 2)))
    with RegionReader(check_alignments(write(tmp_path_factory.mktemp("bases") / "a.bam", made))) as reader:
        return made, reader.fetch("chr1", 0, 1000)


def good_bases(each):
    """By position."""
    return {
        position: each.query_sequence[i]
        for i, position in each.get_aligned_pairs(matches_only=True)
        if each.query_qualities[i] >= FLOOR and each.query_sequence[i] != "N"
    }


def operations(each):
    """Each one's code, length, position and offset."""
    position, offset = each.reference_start, 0
    for code, length in each.cigartuples:
        yield code, length, position, offset
        position, offset = position + length * (code in (0, 2, 3)), offset + length * (code in (0, 1, 4))


def test_the_pile(both):
    made, reads = both
    plain = Counter(pair for each in made for pair in good_bases(each).items())
    expected = [[plain[LOW + i, base] for base in "ACGT"] for i in range(WIDTH)]
    assert read_bases.pile(reads.data, reads.table, LOW, WIDTH, FLOOR).tolist() == expected


def test_blemishes(both):
    made, reads = both
    expected = np.full(WIDTH, 0b0011)
    expected[20:30] = read_bases.ANYTHING
    counted = {*range(LOW, LOW + 20), *range(LOW + 30, LOW + WIDTH)}
    plain = [
        sum(base in "GT" and at in counted for at, base in good_bases(each).items())
        + sum(code in (1, 2, 4) and at in counted for code, _, at, _ in operations(each))
        for each in made
    ]
    assert read_bases.blemishes(reads.data, reads.table, LOW, expected, FLOOR, True).tolist() == plain


@pytest.mark.parametrize("place", range(95, 150, 11))
def test_bases_and_gaps_at_a_place_and_their_stack(both, place):
    made, reads = both
    offsets = [{at: i for i, at in each.get_aligned_pairs(True)}.get(place, -1) for each in made]
    found = read_bases.bases_at(reads.data, reads.table, place)
    assert found[:, read_bases.READ_OFFSET].tolist() == offsets
    held = [(each, offset) for each, offset in zip(made, offsets, strict=True) if offset >= 0]
    rows = found[:, read_bases.READ_OFFSET] >= 0
    assert found[rows, read_bases.LANE].tolist() == ["ACGTN".index(r.query_sequence[i]) for r, i in held]
    plain = Counter(
        (i - offset, base)
        for each, offset in held
        for i, base in enumerate(each.query_sequence)
        if each.query_qualities[i] >= FLOOR
    )
    stacked = read_bases.stack(reads.data, reads.table[rows], np.array(offsets)[rows], 9, FLOOR)
    assert stacked.tolist() == [[plain[step, base] for base in "ACGT"] for step in range(-9, 9)]

    def gap(each, size):
        for code, length, at, offset in operations(each):
            kind = {1: length, 2: -length, 4: CLIPPED_FROM if offset else CLIPPED_BEFORE}.get(code)
            if (at, kind) == (place, size):
                return length if size == CLIPPED_BEFORE else offset
        return -1

    for size in (3, -3, CLIPPED_BEFORE, CLIPPED_FROM):
        assert read_bases.gaps_at(reads.data, reads.table, place, size).tolist() == [
            gap(r, size) for r in made
        ]


def test_the_fit_to_a_haplotype(both):
    made, reads = both
    haplotype, low, high, first, stop = "AAACAAGAAAANAATA", 110, 130, 6, 10

    def score(each, shift):
        gains = {
            at: 0
            if "N" in (base, letter) or each.query_qualities[shift + at] < FLOOR
            else 5 * (base == letter) - 4
            for at, letter in enumerate(haplotype)
            if 0 <= shift + at < each.query_length and (base := each.query_sequence[shift + at])
        }
        if not any(first <= at < stop for at in gains):
            return read_bases.NO_FIT
        spans = ((a, b) for a in range(first + 1) for b in range(stop, len(haplotype) + 1))
        return max(sum(gains.get(at, 0) for at in range(a, b)) for a, b in spans)

    plain = [
        max(
            (
                score(each, shift)
                for code, length, at, offset in operations(each)
                if code == 0 and at < high and at + length > low
                for shift in (offset + low - at, offset + high - at - len(haplotype))
            ),
            default=read_bases.NO_FIT,
        )
        for each in made
    ]
    found = read_bases.fit(reads.data, reads.table, lanes(haplotype), (low, high), (first, 8, stop), FLOOR)
    assert found[:, read_bases.SCORE].tolist() == plain


def test_the_tallies_of_a_pileup(both):
    made, reads = both
    pileup, place = empty_pileup(1), 125
    pile_up(vicinity_of(place, place + 1, [reads], 1, False, Settings()), 0, (place + 1, "A", "C"), pileup, 0)
    seen = [(base, each) for each in made if (base := good_bases(each).get(place))]
    sides = Counter((base, each.is_reverse) for base, each in seen)
    assert pileup.orientation[0].tolist() == [[sides[base, side] for side in (False, True)] for base in "AC"]
    assert pileup.fragments[0, 2] == sum(base in "GT" for base, _ in seen)
    ends = [
        (base, (r.is_reverse, r.reference_end if r.is_reverse else r.reference_start)) for base, r in seen
    ]
    copies = Counter(end for base, end in ends if base in "AC")
    share = sum(base == "C" for base, _ in ends) / copies.total()
    by_chance = sum(1 - (1 - share) ** count for count in copies.values())
    assert pileup.distinct[0] == pytest.approx([len({end for base, end in ends if base == "C"}), by_chance])


LETTERS = st.lists(st.integers(0, UNKNOWN), min_size=1, max_size=14)


@settings(max_examples=150, deadline=None)
@given(LETTERS, LETTERS)
def test_an_alignment_is_the_best_there_is(letters, place):
    def gain(i, j):
        is_known = UNKNOWN not in (letters[i], place[j])
        return (pairwise.MATCH if letters[i] == place[j] else pairwise.MISMATCH) * is_known

    def gap(length):
        return pairwise.GAP_OPEN + pairwise.GAP_EXTEND * length if length else 0

    @cache
    def best_after(i, j):
        """Of what follows a pair."""
        onward = (
            gap(a - i - 1) + gap(b - j - 1) + gain(a, b) + best_after(a, b)
            for a in range(i + 1, len(letters))
            for b in range(j + 1, len(place))
        )
        return max([gap(len(letters) - i - 1), *onward])

    starts = (gap(i) + gain(i, j) + best_after(i, j) for i in range(len(letters)) for j in range(len(place)))
    paired = pairwise.align(np.array(letters, np.uint8), np.array(place, np.uint8))
    pairs = [(i, j) for i, j in enumerate(paired.tolist()) if j >= 0]
    own = [-1, *(i for i, _ in pairs), len(letters)]
    score = sum(gain(*pair) for pair in pairs) + sum(map(gap, np.diff(own) - 1))
    score += sum(map(gap, np.diff([j for _, j in pairs]) - 1))
    assert score == max(gap(len(letters)), *starts)
