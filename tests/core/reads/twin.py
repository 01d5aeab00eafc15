"""The scanner's slow twin: the same rules, in a few plain lines over pysam."""

from collections import Counter, defaultdict
from dataclasses import replace
from math import comb

import numpy as np
import pysam

from core.base.progress import Progress
from core.genome.genome import Contig, Genome
from core.model.places import KnownSites
from core.reads.alignments import check_alignments, indexed
from core.reads.records import LONG
from core.reads.regions import Plan, count_regions, tally_of


def usable_reads(path, settings, reference=None):
    with pysam.AlignmentFile(str(path), reference_filename=reference and str(reference)) as file:
        for read in file.fetch(until_eof=True):
            if read.reference_id >= 0 and not read.flag & 0xF04 and read.mapping_quality >= settings.min_mapq:
                yield read


def pile(path, settings, reference=None):
    """Counts by (contig, 0-based position, letter). A fragment votes once, unless its mates disagree."""
    votes, waiting = [], defaultdict(list)  # a slice of a BAM may hold one pair twice
    for read in usable_reads(path, settings, reference):
        letters, qualities = read.query_sequence, read.query_qualities
        calls = {
            (read.reference_id, position, letters[i])
            for i, position in (aligned_pairs(read) if letters else ())
            if letters[i] in "ACGT" and (qualities is None or qualities[i] >= settings.min_baseq)
        }
        here, there = read.reference_start, read.next_reference_start
        if mate_is_here(read):
            key = (read.reference_id, read.query_name)
            if mates := waiting[*key, there, here]:
                mates.pop().update(calls)
                continue
            waiting[*key, here, there].append(calls)
        votes.append(calls)
    counts = Counter()
    for calls in votes:
        letters_at = Counter(position for _, position, _ in calls)
        counts.update(call for call in calls if letters_at[call[1]] == 1)
    return counts


def aligned_pairs(read):
    """pysam's own `get_aligned_pairs` takes padding for bases of the read."""
    if not any(operation == pysam.CPAD for operation, _ in read.cigartuples or ()):
        return read.get_aligned_pairs(matches_only=True)
    read.cigartuples = [each for each in read.cigartuples if each[0] != pysam.CPAD]
    return aligned_pairs(read)


def mate_is_here(read):
    return read.is_paired and not read.mate_is_unmapped and read.next_reference_id == read.reference_id


def span(read):
    return sum(length for operation, length in read.cigartuples or () if operation in (0, 2, 3, 7, 8))


def fragment_length(read):
    """Negative where the read's mate stands for the fragment."""
    if mate_is_here(read) and 0 < abs(read.template_length) <= 1000:
        return read.template_length
    return -1 if read.is_paired and not read.mate_is_unmapped and read.is_read2 else span(read)


def fragment_middles(path, settings, reference=None):
    """Counts by (contig, 0-based position)."""
    counts = Counter()
    for read in usable_reads(path, settings, reference):
        if (length := fragment_length(read)) >= 0:
            counts[read.reference_id, read.reference_start + length // 2] += 1
    return counts


def letters_by_tile(piles):
    """Counts by (contig, tile, whether G or C) of the positions, each by what most of its bases are."""
    lead = Counter()
    for counts in piles:
        for (contig, position, letter), reads in counts.items():
            lead[contig, position] += reads if letter in "GC" else -reads
    return Counter((contig, position // 128, by > 0) for (contig, position), by in lead.items() if by)


def starts_by_tile(path, settings, reference=None):
    """Counts by (contig, tile, whether usable) of the reads that pass every other filter."""
    return Counter(
        (read.reference_id, read.reference_start // 128, read.mapping_quality >= settings.min_mapq)
        for read in usable_reads(path, replace(settings, min_mapq=0), reference)
    )


def library_tally(path, settings, reference=None):
    """Reads that are long, spliced and without qualities; fragments, their twins and their neighbours."""
    tally, seen = np.zeros(6, int), set()
    for read in usable_reads(path, settings, reference):
        spliced = any(operation == pysam.CREF_SKIP for operation, _ in (read.cigartuples or ())[1:-1])
        long = (read.query_length or (0 if spliced else span(read))) > 1000
        tally[:3] += long, spliced, read.query_qualities is None
        if 0 < (length := fragment_length(read)) <= 1000:
            kind, start = (read.reference_id, length, read.is_reverse), read.reference_start
            tally[3:] += 1, (kind, start) in seen, (kind, start - 1) in seen
            seen.add((kind, start))
    return tally.tolist()


def sites(piles, matched):
    """{(contig, 0-based position): (two letters, each sample's two counts)} from the samples' piles."""
    by_place = defaultdict(lambda: np.zeros((len(piles), 4), int))
    letters = defaultdict(set)
    for counts in piles:
        for contig, position, letter in counts:
            letters[contig, position].add(letter)
    for sample, counts in enumerate(piles):
        for (contig, position, letter), reads in counts.items():
            if len(letters[contig, position]) > 1:
                by_place[contig, position][sample, "ACGT".index(letter)] = reads
    found = {place: _two_alleles(counts, matched) for place, counts in by_place.items()}
    return {
        place: ("".join("ACGT"[lane] for lane in lanes), by_place[place][:, lanes].tolist())
        for place, lanes in found.items()
        if lanes
    }


def _two_alleles(counts, matched):
    guide = counts[0] if matched else counts.sum(axis=0)
    first, second = np.argsort(-guide, kind="stable")[:2]
    if matched and guide[second] >= 2 and 10 * guide[second] >= guide.sum():
        return [first, second]
    if matched and guide.sum() < 3:
        return None
    candidates = [
        (reads, lane)
        for tumor in counts[int(matched) :].tolist()
        for lane, reads in enumerate(tumor)
        if lane != first and reads >= 3 and 50 * reads >= sum(tumor)
        if reads > 12 or comb(sum(tumor), reads) * 5e-4**reads < 1e-5
    ]
    return [first, max(candidates, key=lambda candidate: candidate[0])[1]] if candidates else None


def every_contig(file):
    return Genome(
        None, tuple(Contig(name, name, size) for name, size in zip(file.names, file.lengths, strict=True))
    )


def assert_counts_agree(path, settings, reference=None):
    """Every base at and beside each covered position, and each fragment's place. Returns the twin's pile."""
    file = indexed(check_alignments(path, reference), Progress())
    expected = pile(path, settings, reference)
    expected = Counter({key: reads for key, reads in expected.items() if key[1] < file.lengths[key[0]]})
    covered = np.array([contig << 32 | position + 1 for contig, position, _ in expected], np.int64)
    places = np.unique(np.concatenate([covered - 1, covered, covered + 1]))
    bases, middles = Counter(), Counter()
    for pair in ("AC", "GT"):
        alleles = np.tile(np.frombuffer(pair.encode(), np.uint8), (len(places), 1))
        known = KnownSites(places >> 32, places & 0xFFFFFFFF, alleles)
        plan = Plan([file], every_contig(file), settings, tile_bits=0, matched=True, germline=known)
        middles.clear()
        for region in count_regions(plan, "", Progress()):
            for position, _, _, first, second in region.sites.tolist():
                bases[region.contig, position, pair[0]] += first
                bases[region.contig, position, pair[1]] += second
            for position, count in zip(region.tiles.tolist(), region.fragments[0].tolist(), strict=True):
                middles[region.contig, position] += count
    assert not +bases - expected and not expected - bases
    wanted = fragment_middles(path, settings, reference)
    assert dict(+middles) == {key: count for key, count in wanted.items() if key[1] < file.lengths[key[0]]}
    assert_traits_agree(file, settings, expected, reference)
    return expected


def assert_traits_agree(file, settings, expected_pile, reference):
    for tile_bits in (0, 7):
        regions = list(count_regions(Plan([file], every_contig(file), settings, tile_bits), "", Progress()))
        letters, starts = Counter(), Counter()
        for region in regions:
            tiles = (region.tiles >> 7 - tile_bits).tolist()
            for found, rows in ((letters, region.letters), (starts, region.starts)):
                for row, column in zip(*np.nonzero(rows), strict=True):
                    found[region.contig, tiles[column], row == 0] += int(rows[row, column])
        assert letters == letters_by_tile([expected_pile])
        assert starts == starts_by_tile(file.path, settings, reference)
        assert tally_of(regions, 0)[LONG:].tolist() == library_tally(file.path, settings, reference)
