import numpy as np
import pysam
import pytest

from core.model.settings import Settings
from core.reads.alignments import check_alignments
from core.reads.pileup import empty_pileup, pile_up
from core.reads.region import RegionReader
from core.reads.vicinity import REACH, vicinity_of
from tests.core.reads import twin
from tests.core.reads.made import read, write
from tests.public_data import public

LEFT, REPEAT, RIGHT = "GATCCGTAGCTTAGGCATCGAACTGGTACG", "CACACACA", "TTGACGGATCAGTCCTAGGATTCGAGCTGA"


def piled(path, contig, alleles):
    pileup = empty_pileup(len(alleles))
    with RegionReader(check_alignments(path)) as reader:
        for row, (position, ref, alt) in enumerate(alleles):
            reads = reader.fetch(contig, position - REACH, position + len(ref) + REACH)
            vicinity = vicinity_of(position - 1, position + len(ref), [reads], 1, False, Settings())
            pile_up(vicinity, 0, (position, ref, alt), pileup, row)
    return pileup._replace(fragments=pileup.fragments[:, :2])


def counted(tmp_path, reads, *alleles):
    return piled(write(tmp_path / "reads.bam", reads), "chr1", alleles)


def test_counts_equal_the_plain_twins_on_real_reads():
    path = public("reads/strelka_demo/NA12891_demo20.bam")
    plain = twin.pile(path, Settings())
    positions = [*range(900, 1300, 7), *range(3600, 3700)]
    usual = [max("ACGT", key=lambda base, at=at: plain[0, at - 1, base]) for at in positions]
    alleles = [(at, ref, "TC"[ref == "T"]) for at, ref in zip(positions, usual, strict=True)]
    ours = piled(path, "demo20", alleles)
    assert ours.fragments.sum() > 1000
    assert ours.fragments.tolist() == [[plain[0, at - 1, base] for base in pair] for at, *pair in alleles]


def test_a_fragment_votes_once_and_poor_reads_are_kept_for_the_flags_alone(tmp_path):
    def pair(name, first, second):
        return read(100, first * 50, name=name, flag=0x61, mate=110), read(
            110, second * 50, name=name, flag=0x91, mate=100
        )

    reads = [*pair("agree", "T", "T"), *pair("differ", "T", "A"), read(100), read(100, flag=0x400)]
    reads += [read(100, "T" * 50, mapq=3), read(100, "T" * 50, quals=[5] * 50)]
    pile = counted(tmp_path, reads, (120, "A", "T"), (50_000, "A", "T"))
    assert pile.fragments.tolist() == [[1, 1], [0, 0]]
    assert pile.strand[0].tolist() == [[1, 1], [4, 1]]
    assert (pile.mapping_quality[0, 1, 3], pile.base_quality[0, 1, 5]) == (1, 1)


@pytest.mark.parametrize(("ref", "alt", "operation"), [("GCA", "G", pysam.CDEL), ("G", "GCA", pysam.CINS)])
def test_an_indel_counts_wherever_the_aligner_put_it(tmp_path, ref, alt, operation):
    plain = LEFT + REPEAT + RIGHT
    changed = LEFT[:-1] + alt + plain[len(LEFT) - 1 + len(ref) :]
    added = 2 * (operation == pysam.CINS)
    reads = [read(1000, plain) for _ in range(6)]
    reads += [
        read(1000, changed, cigar=[(0, at), (operation, 2), (0, len(changed) - at - added)])
        for at in (30, 36)
    ]
    reads.append(read(1000, changed[:48], cigar=[(0, 36), (pysam.CSOFT_CLIP, 12)]))
    reads.append(read(1000, plain[:34]))  # ends inside the repeat, so it cannot tell
    assert counted(tmp_path, reads, (1030, ref, alt)).fragments.tolist() == [[6, 3]]


def test_a_substitution_of_two_bases_needs_both(tmp_path):
    reads = [read(1000, LEFT + middle + RIGHT) for middle in ("CC", "CC", "CC", "TT", "TT", "TC")]
    assert counted(tmp_path, reads, (1031, "CC", "TT")).fragments.tolist() == [[3, 2]]


def test_reads_without_bases_count_for_nothing(tmp_path):
    bare = read(100)
    bare.query_sequence = None
    assert not np.any(counted(tmp_path, [bare], (120, "A", "T"), (125, "AA", "A")).fragments)
