import numpy as np
import pysam
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from core.base.errors import InputError
from core.base.progress import Progress
from core.reads.alignments import check_alignments, indexed
from core.reads.region import RegionReader
from tests.core.reads.made import CONTIGS, contents, read, scan_files, write

CIGARS = ([(0, 50)], [(4, 7), (0, 20), (2, 9), (0, 23)], [(5, 3), (0, 20), (1, 5), (0, 20), (4, 5)])


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder, rng = tmp_path_factory.mktemp("region"), np.random.default_rng(1)
    genome = {name: "".join(rng.choice(list("ACGT"), length)) for name, length in CONTIGS.items()}
    (folder / "ref.fa").write_text("".join(f">{name}\n{bases}\n" for name, bases in genome.items()))
    reads = []
    for i in range(9000):
        contig, position = i % 2, int(rng.integers(60_000))
        bases = list(genome[f"chr{contig + 1}"][position : position + 50])
        bases[rng.integers(50)] = "T"
        cigar = [(0, 20), (3, 30_000), (0, 30)] if i % 900 == 0 else CIGARS[max(i % 20 - 17, 0)]
        flag = int(rng.choice([0, 16, 0x400, 0x800]))
        made = read(position, "".join(bases), name=f"r{i}", contig=contig, cigar=cigar, flag=flag)
        made.set_tags([("XB", [1, 2, 300]), ("XI", 70_000), *([("SA", f"chr2,{i}")] if i % 3 else [])])
        reads.append(made)
    write(folder / "a.bam", reads, block=3000)
    pysam.view("-T", f"{folder}/ref.fa", "-o", f"{folder}/a.cram", f"{folder}/a.bam", catch_stdout=False)
    pysam.index(f"{folder}/a.cram")
    (folder / "equal.bam").write_bytes(pysam.calmd("-eb", f"{folder}/a.bam", f"{folder}/ref.fa"))
    pysam.index(f"{folder}/equal.bam")
    return folder


REGIONS = st.tuples(st.sampled_from(list(CONTIGS)), st.integers(0, 95_000), st.integers(1, 3000))


@pytest.mark.parametrize("name", ["a.bam", "a.cram", "equal.bam"])
@settings(max_examples=12, deadline=None)
@given(regions=st.lists(REGIONS, max_size=8), ascending=st.booleans())
def test_regions_in_any_order_hold_what_pysam_fetches(folder, name, regions, ascending):
    file = indexed(check_alignments(folder / name, folder / "ref.fa"), Progress())
    with RegionReader(file) as reader, pysam.AlignmentFile(folder / "a.bam") as oracle:
        for contig, low, length in sorted(regions) if ascending else regions:
            ours = [
                (r.name, r.start, r.end, r.flag, r.cigar, r.bases.tobytes().decode(), r.text_tag("SA"))
                for r in reader.fetch(contig, low, low + length)
            ]
            theirs = [
                (
                    *(r.query_name, r.reference_start, r.reference_end, r.flag, r.cigartuples),
                    *(r.query_sequence, dict(r.get_tags()).get("SA")),
                )
                for r in oracle.fetch(contig, low, low + length)
            ]
            assert ours == theirs


def test_columns_give_clips_and_gaps(tmp_path):
    path = write(tmp_path / "a.bam", [read(100 + i, cigar=cigar) for i, cigar in enumerate(CIGARS)])
    with RegionReader(check_alignments(path)) as reader:
        reads = reader.fetch("chr1", 0, 500)
        assert len(reader.fetch("chr2", 0, 500)) == len(reader.fetch("other", 0, 500)) == 0
    assert [reads.left_clip.tolist(), reads.right_clip.tolist()] == [[0, 7, 3], [0, 0, 5]]
    assert reads.longest_gap.tolist() == [0, 9, 5]
    assert len(set(reads.name_key)) == 1


def test_bases_written_as_equal_signs_are_scanned_as_their_letters(folder):
    plain, equal = (
        scan_files(folder / name, folder / name, reference=folder / "ref.fa")
        for name in ("a.bam", "equal.bam")
    )
    assert len(plain.sites.position) > 20
    assert contents(plain) == contents(equal)


def test_equal_signs_with_no_reference_ask_for_one(folder):
    with pytest.raises(InputError, match="--reference"):
        scan_files(folder / "equal.bam", folder / "a.bam")
