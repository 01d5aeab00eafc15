"""Our own FASTA reader, BAM header and indexes, against htslib's."""

import gzip

import numpy as np
import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.errors import InputError
from core.base.progress import Progress
from core.reads import fasta, index_builder
from core.reads.alignments import check_alignments, indexed
from core.reads.bgzf import MAX_BLOCK
from core.reads.header import read_header
from core.reads.reference import open_reference
from core.reads.region import RegionReader
from core.simulate.bam import bgzf_blocks
from tests.core.reads.made import read, write

LENGTHS = {"chr1": 3_000_000, "empty": 1000, "chr2": 400_000_000}


def packed(content, size):
    """In blocks of this size, each followed by an empty one."""
    end = bgzf_blocks(b"")
    return b"".join(bgzf_blocks(content[at : at + size]) + end for at in range(0, len(content), size))


@settings(max_examples=60, deadline=None)
@given(
    st.lists(st.text("ACGTNacgt", min_size=1, max_size=200), min_size=1, max_size=4),
    st.integers(1, 70),
    st.sampled_from(["\n", "\r\n", " \n"]),
    st.sampled_from(["", "\n", "\n\n"]),
    st.sampled_from([0, 37]),
    st.integers(0, 210),
)
def test_a_fasta_reads_as_in_htslib(tmp_path_factory, sequences, width, end, last, block, start):
    path, lines = tmp_path_factory.mktemp("fasta") / "ref.fa", []
    for number, bases in enumerate(sequences):
        lines += [f">c{number} a > b", *(bases[at : at + width] for at in range(0, len(bases), width))]
    content = (end.join(lines) + last).encode()
    path.write_bytes(packed(content, block) if block else content)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(fasta, "_BATCH", MAX_BLOCK if block else 13)
        own = open_reference(path)
    assert list(path.parent.iterdir()) == [path]
    with pysam.FastaFile(str(path)) as twin:  # which leaves its indexes beside the file
        for ours in (own, open_reference(path)):
            assert (list(ours.references), list(ours.lengths)) == (twin.references, twin.lengths)
            assert [ours.fetch(name) for name in ours.references] == sequences
            assert ours.fetch("c0", start, start + 80) == twin.fetch("c0", start, start + 80)


@pytest.mark.parametrize(
    "text",
    [
        ">a\nACGT\nAC\nACGT\n",
        ">a\nAC\nACGT\n",
        ">a\nAC GT\nACGT\n",
        ">a\nAC\n\nAC\n",
        ">a\nAC\r\nAC\nAC\n",
        ">a\nAC\n>b",
    ],
)
def test_a_ragged_fasta_is_refused(tmp_path, text):
    (path := tmp_path / "ref.fa").write_bytes(text.encode())
    with pytest.raises(InputError, match=r"ref\.fa: it cannot be indexed.*lines differ in length"):
        open_reference(path)


def test_old_mac_line_ends_are_named(tmp_path):
    (path := tmp_path / "ref.fa").write_bytes(b">a\rACGT\r")
    with pytest.raises(InputError, match="carriage return"):
        open_reference(path)


def test_a_fasta_that_no_longer_fits_its_index_gives_no_wrong_bases(tmp_path):
    (path := tmp_path / "ref.fa").write_bytes(packed(b">a\nACGT\nACGT\n>b\nTT\n", 99))
    pysam.faidx(str(path))
    path.write_bytes(packed(b">a\nACGT\n>b\nTT\n", 99))
    with pytest.raises(InputError, match="a cannot be read from it"):
        open_reference(path).fetch("a")


def scattered():
    """Dense and sparse stretches, reads over many windows, unmapped ones, and one larger than a block."""
    rng, reads = np.random.default_rng(1), []
    for contig, reach in ((0, 40_000), (0, 2_000_000), (2, 390_000_000)):
        for start in rng.integers(0, reach, 1200).tolist():
            skip, flag = int(rng.choice([1, 1, 1, 20_000, 700_000])), int(rng.choice([0] * 9 + [4]))
            cigar = [(0, 25), (3, skip), (0, 25)]
            reads.append(read(start, name=f"r{len(reads)}", contig=contig, cigar=cigar, flag=flag))
    reads.append(read(5000, "ACGT" * 40_000, name="long"))
    reads.sort(key=lambda each: (each.reference_id, each.reference_start))
    return [*reads, read(-1, name="nowhere", contig=-1, flag=4)]


@pytest.mark.parametrize("block", [0, 1001])
def test_a_built_index_leads_htslib_and_us_to_the_same_reads(tmp_path, monkeypatch, block):
    monkeypatch.setattr(index_builder, "_BATCH", MAX_BLOCK)
    path = write(tmp_path / "a.bam", scattered(), LENGTHS, index=False, sort=False)
    if block:  # records, and the header, then run across blocks
        path.write_bytes(packed(gzip.decompress(path.read_bytes()), block))
    file = indexed(check_alignments(path), Progress())
    pysam.index(str(path), str(tmp_path / "twin"))
    index_builder.write_bai(path)
    rng = np.random.default_rng(2)
    regions = [(name, low, low + 9000) for name, size in LENGTHS.items() for low in rng.integers(0, size, 30)]
    regions += [("chr1", 0, 1), ("chr1", 16_383, 16_385), ("chr2", 0, 400_000_000)]
    found = []
    for index in (tmp_path / "twin", file.index.path, tmp_path / "a.bam.bai"):
        with pysam.AlignmentFile(str(path), index_filename=str(index)) as twin:
            names = [[each.query_name for each in twin.fetch(*region)] for region in regions]
            found.append((names, twin.get_index_statistics(), twin.nocoordinate))
    assert found[0] == found[1] == found[2] and sum(map(len, found[0][0])) > 3000
    for each in (file, check_alignments(path)):
        with RegionReader(each) as reader:
            for region, names in zip(regions, found[0][0], strict=True):
                reads = reader.fetch(*region)
                assert {one.name for one in reads.usable()} <= set(names) <= {one.name for one in reads}


def test_a_header_reads_as_in_htslib(tmp_path):
    contigs = {f"scaffold:{number}": number + 1 for number in range(9000)}
    path = write(tmp_path / "a.bam", [read(0, "A")], contigs, header={"CO": ["Zoë"]})
    header = read_header(path)
    with pysam.AlignmentFile(str(path)) as twin:
        assert (header.names, header.lengths, header.text) == (
            twin.references,
            twin.lengths,
            str(twin.header),
        )
    assert gzip.decompress(path.read_bytes())[header.size + 36 :].startswith(b"r")
