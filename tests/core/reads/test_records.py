import numpy as np
import pysam
import pytest
from hypothesis import given
from hypothesis import strategies as st

from core.model.settings import Settings
from core.reads import record_buffer, regions
from tests.core.reads.made import read, write
from tests.core.reads.twin import assert_counts_agree

ONE_THREAD = Settings(threads=1)
cigars = st.lists(st.tuples(st.sampled_from([0, 0, 0, 1, 2, 3, 4, 6, 7, 8]), st.integers(1, 40)), max_size=5)


@st.composite
def fragments(draw):
    start = draw(st.sampled_from([0, regions.WINDOW - 90])) + draw(st.integers(0, 120))
    starts = [start, start + draw(st.integers(0, 70))]
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    size = draw(st.sampled_from([0, 100, 333, 1000, 1001]))
    ends = []
    for i in range(draw(st.sampled_from([1, 2, 2, 2]))):
        cigar = [*draw(cigars), (0, draw(st.integers(1, 60)))]
        length = sum(size for operation, size in cigar if operation in (0, 1, 4, 7, 8))
        flag = draw(st.sampled_from([1] * 12 + [0, 0x9, 0x5, 0x101, 0x201, 0x401, 0x801])) | 0x40 << i
        ends.append(
            read(
                starts[i],
                "".join(rng.choice(list("AAAACGTNR"), length)),
                flag=flag,
                cigar=cigar,
                mapq=draw(st.sampled_from([19, 20, 60, 60, 255])),
                quals=rng.choice([2, 19, 20, 40, 40], length).tolist(),
                mate=starts[1 - i],
                size=-size if i else size,
            )
        )
    return ends


@given(st.lists(fragments(), min_size=1, max_size=12), st.sampled_from([7, 100, 60_000]))
def test_counts_equal_the_twins_over_cigars_overlaps_and_block_edges(tmp_path_factory, pairs, block):
    for number, ends in enumerate(pairs):
        for end in ends:
            end.query_name = f"{number}:with-a-long-tail-in-common"
    reads = [end for ends in pairs for end in ends]
    assert_counts_agree(write(tmp_path_factory.mktemp("bam") / "a.bam", reads, block=block), ONE_THREAD)


def test_overlapping_mates_vote_once_and_not_at_all_where_they_disagree(tmp_path):
    first = read(10, "AAAA", flag=0x41, mate=11, quals=[30, 30, 30, 2])
    second = read(11, "ACGG", flag=0x81, mate=10)
    counts = assert_counts_agree(write(tmp_path / "a.bam", [first, second]), ONE_THREAD)
    assert counts == {(0, 10, "A"): 1, (0, 11, "A"): 1, (0, 13, "G"): 1, (0, 14, "G"): 1}


def test_a_pile_deeper_than_sixteen_bits_and_than_a_buffer_is_counted_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(record_buffer, "BATCH", 1 << 16)
    edge = regions.WINDOW - 2
    reads = [read(edge, "ACG", name=str(i), flag=0x41, mate=edge + 1, size=4) for i in range(66_000)]
    reads += [read(edge + 1, "CGT", name=str(i), flag=0x81, mate=edge, size=-4) for i in range(0, 66_000, 9)]
    counts = assert_counts_agree(write(tmp_path / "a.bam", reads), ONE_THREAD)
    assert counts[0, edge + 1, "C"] == 66_000


@pytest.mark.parametrize("kind", ["bam", "cram"])
def test_a_long_read_runs_through_windows_and_regions_with_its_cigar_in_a_tag(tmp_path, kind):
    cigar = [(0, 1), (1, 1)] * 34_000 + [(3, 600_000), (0, 500)]
    bases = "".join(np.random.default_rng(1).choice(list("ACGT"), 68_500))
    path = write(tmp_path / "a.bam", [read(5, bases, cigar=cigar), read(40_000)], {"chr1": 700_000})
    if kind == "cram":
        cram = tmp_path / "a.cram"
        pysam.view("-O", "cram,no_ref", "-o", str(cram), str(path), catch_stdout=False)
        path = cram
    assert assert_counts_agree(path, Settings(threads=2)).total() == 34_550
