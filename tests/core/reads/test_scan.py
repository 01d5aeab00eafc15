import gzip
import threading
from collections import Counter

import numpy as np
import pysam
import pytest

from core.base.errors import InputError
from core.base.progress import Cancelled, Progress
from core.genome.assemblies import recognize
from core.model.places import KnownSites, Spans
from core.model.settings import Settings
from core.reads.alignments import check_alignments
from core.reads.scan import count_fragments
from core.simulate.tiny import write_tiny
from tests.core.reads import twin
from tests.core.reads.made import CONTIGS, contents, read, scan_files, write


def evenly(step, contigs=CONTIGS, but=range(0)):
    return [
        read(at, contig=i)
        for i, length in enumerate(contigs.values())
        for at in range(0, length - 50, step)
        if i or at not in but
    ]


def letters(position, **counts):
    return [read(position, letter) for letter, count in counts.items() for _ in range(count)]


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    inputs = write_tiny(tmp_path_factory.mktemp("tiny"))
    return inputs.normal, *(tumor.path for tumor in inputs.tumors)


@pytest.fixture(scope="module")
def even(tmp_path_factory):
    return write(tmp_path_factory.mktemp("even") / "normal.bam", evenly(20))


def test_the_result_does_not_depend_on_threads(tiny):
    one, many = (scan_files(*tiny, settings=Settings(threads=threads)) for threads in (1, 7))
    assert one.design == "exome" and not one.notes
    assert contents(one) == contents(many)


def test_cancelling_leaves_no_thread(tiny):
    progress = Progress(lambda stage, fraction: fraction > 0 and progress.stop.set())
    scan_files(tiny[0])  # compiles
    with pytest.raises(Cancelled):
        scan_files(*tiny, progress=progress)
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("scan")]


def test_sites_are_the_normals_two_alleles_and_a_tumors_own(tmp_path):
    normal = [*letters(10, C=9, T=11), *letters(20, G=27, A=3), *letters(30, A=30), *letters(40, A=30)]
    normal += [*letters(50, A=30), *letters(60, A=30)]
    tumor = [*letters(10, C=20), *letters(30, A=40, G=3), *letters(40, A=40, G=2)]
    tumor += [*letters(50, A=140, G=3), *letters(60, T=9)]
    sites = scan_files(write(tmp_path / "n.bam", normal), write(tmp_path / "t.bam", tumor)).sites
    assert sites.position.tolist() == [11, 21, 31, 61]
    assert sites.alleles.tobytes() == b"TCGAAGAT"
    assert sites.normal.tolist() == [[11, 9], [27, 3], [30, 0], [30, 0]]
    assert sites.tumors.tolist() == [[[0, 20], [0, 0], [40, 3], [0, 9]]]


def test_germline_sites_replace_discovery_but_not_nomination(tmp_path):
    normal = write(tmp_path / "n.bam", [*letters(10, C=9, T=11), *letters(20, G=9, A=9), *letters(30, A=9)])
    tumor = write(tmp_path / "t.bam", [*letters(10, C=5), *letters(20, G=9, A=9), *letters(30, A=9, C=9)])
    alleles = np.frombuffer(b"CTAG", np.uint8).reshape(2, 2)
    sites = scan_files(
        normal, tumor, germline=KnownSites(np.zeros(2, int), np.array([11, 900]), alleles)
    ).sites
    assert sites.position.tolist() == [11, 31]
    assert sites.normal.tolist() == [[9, 11], [9, 0]]


def test_a_genomes_bins_follow_its_depth(tmp_path, even):
    deep, shallow = scan_files(even, even), scan_files(write(tmp_path / "n.bam", evenly(80)), even)
    assert deep.design == shallow.design == "genome"
    assert len(deep.bins.start) > 3.5 * len(shallow.bins.start)
    for bins in (deep.bins, shallow.bins):
        assert 195 <= bins.normal.min() <= bins.normal.max() < 240
        assert (bins.end - bins.start + 1).sum() == sum(CONTIGS.values())


def test_a_homozygous_deletion_keeps_its_bins_and_a_gap_does_not(tmp_path, even):
    holed = write(tmp_path / "t.bam", evenly(20, but=range(50_000, 90_000)))
    assert (scan_files(even, holed).bins.tumors == 0).sum() >= 8
    assert len(scan_files(holed, even).bins.start) <= len(scan_files(even, even).bins.start) - 8


def test_a_chromosome_without_a_read_is_missing_and_not_lost(tmp_path, even):
    result = scan_files(even, write(tmp_path / "t.bam", evenly(20, {"chr1": 200_000})))
    assert np.isnan(result.bins.tumors[0]).tolist() == (result.bins.contig == 1).tolist()
    assert any("no reads on chr2" in note for note in result.notes)


def test_a_captures_bins_follow_its_targets_and_leave_out_stray_reads(tmp_path):
    contigs = {"chr1": 9_000_000}
    on_target = [read(at + i) for at in (10_000, 500_000) for i in range(300)]
    path = write(tmp_path / "n.bam", on_target + evenly(30_000, contigs), contigs)
    result = scan_files(path, path)
    assert result.design == "panel"
    assert result.bins.normal.tolist() == [300, 300]
    assert (result.bins.end - result.bins.start < 800).all()


def test_given_targets_bound_bins_and_sites(tmp_path):
    path = write(tmp_path / "n.bam", [*evenly(20), *letters(1000, C=9), *letters(9000, C=9)])
    targets = Spans(np.array([0, 0, 1]), np.array([900, 1000, 5000]), np.array([1100, 1300, 5400]))
    result = scan_files(path, path, targets=targets)
    assert result.sites.position.tolist() == [1001]
    assert (result.bins.start.tolist(), result.bins.end.tolist()) == ([769, 4865], [1408, 5504])


def test_a_capture_beside_a_whole_genome_is_remarked_on(tmp_path, even):
    capture = write(tmp_path / "t.bam", [read(i, contig=i % 2) for i in range(600)])
    assert any("whole genome" in note for note in scan_files(even, capture).notes)


def test_without_a_normal_the_length_stands_in(even):
    result = scan_files(None, even)
    assert (result.bins.normal == result.bins.end - result.bins.start + 1).all()
    assert result.bins.tumors.sum() == len(evenly(20))


def test_fragments_over_given_bins_equal_the_twins(tiny):
    file = check_alignments(tiny[0])
    genome = recognize(dict(zip(file.names, file.lengths, strict=True)), file.path)
    by_bin = Counter()
    for (contig, position), count in twin.fragment_middles(file.path, Settings()).items():
        by_bin[contig, position // 77] += count
    contig, number = np.array(sorted(by_bin)[::2]).T
    bins = Spans(contig, 77 * number + 1, 77 * number + 77)
    expected = [by_bin[key] for key in sorted(by_bin)[::2]]
    assert count_fragments([file], genome, bins, Settings(), Progress()).tolist() == [expected]
    assert scan_files(None, file.path, bins=bins).bins.tumors.tolist() == [expected]


def test_contigs_are_matched_across_spellings_and_orders(tmp_path, even):
    reads = evenly(20)
    for each in reads:
        each.reference_id = 1 - each.reference_id
    other = write(tmp_path / "t.bam", reads, {"2": 100_000, "1": 200_000})
    assert contents(scan_files(even, other)) == contents(scan_files(even, even))


@pytest.mark.parametrize("packed", [False, True])
def test_a_reference_gives_gc_and_the_first_allele(tmp_path, packed):
    fasta = tmp_path / "ref.fa"
    fasta.write_text(f">1\n{'acgg' * 50_000}\n>2\n{'N' * 50_000}{'AT' * 25_000}\n")
    if packed:
        pysam.tabix_compress(str(fasta), str(fasta := tmp_path / "ref.fa.gz"))
    path = write(tmp_path / "n.bam", [*evenly(100), *letters(161, C=4, T=9)])
    result = scan_files(path, path, reference=fasta)
    assert result.sites.reference_first and result.sites.normal.tolist() == [[4, 9]]
    assert set(result.bins.gc[result.bins.contig == 0]) == {0.75}
    np.testing.assert_array_equal(result.bins.gc[result.bins.contig == 1][[0, -1]], [np.nan, 0])
    assert not list(tmp_path.glob("*.fai"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "not a FASTA"),
        (">chr1\nACGT\n".encode("utf-16"), "byte-order mark"),
        (gzip.compress(b">chr1\nACGT\n", mtime=0), "compressed with gzip"),
        (b">chr1\nACGT\n", "another build.*4 bases here and 200,000"),
        (b">other\nACGT\n", "none of the reads' contigs"),
        (b">chr1\nAC\nACGT\nAC\n", "differ in length"),
    ],
)
def test_a_bad_reference_is_refused(tmp_path, even, content, cause):
    (tmp_path / "ref.fa").write_bytes(content)
    with pytest.raises(InputError, match=f"ref.fa: .*{cause}"):
        check_alignments(even, tmp_path / "ref.fa")


def test_when_filters_take_every_read_each_is_named_with_its_count(tmp_path, even):
    reads = [read(5, mapq=3), read(6, mapq=0), read(7, flag=0x400), read(8, flag=0x100)]
    with pytest.raises(InputError, match=r"1 secondary.*1 marked as duplicates, 2 below.*--min-mapq"):
        scan_files(even, write(tmp_path / "t.bam", reads))
    notes = scan_files(even, write(tmp_path / "u.bam", [*reads, read(9)])).notes
    assert "Most of the 5 reads of u.bam were left out" in notes[0]


def test_bases_that_all_fail_their_filter_are_remarked_on(tmp_path):
    normal = write(tmp_path / "n.bam", letters(10, C=9, T=11))
    tumor = write(tmp_path / "t.bam", [read(10, "C", quals=[5])] * 20)
    assert [note for note in scan_files(normal, tumor).notes if "t.bam" in note and "--min-baseq" in note]
