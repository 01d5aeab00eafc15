import gzip
import os
import shutil
import socket
import struct

import numpy as np
import pysam
import pytest

from core.base.errors import InputError
from core.base.progress import Cancelled, Progress
from core.model.settings import Settings
from core.reads.alignments import check_alignments, indexed, is_alignment
from core.reads.region import RegionReader
from core.reads.scan import scan
from core.simulate.bam import bgzf_blocks
from tests.core.reads.made import CONTIGS, contents, read, scan_files, with_new_checksums, write
from tests.core.reads.twin import every_contig


def some_reads(seed=0, count=6000):
    rng = np.random.default_rng(seed)
    bases = "".join(rng.choice(list("ACGT"), 10_000))
    places = rng.integers(0, 9900, count).tolist()
    return [read(9 * at, bases[at : at + 50], name=f"r{i}", contig=i % 2) for i, at in enumerate(places)]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    """A folder with a.bam, a.cram, their indexes and ref.fa."""
    folder = tmp_path_factory.mktemp("original")
    write(folder / "a.bam", some_reads(), header={"RG": [{"ID": "1", "SM": "Zoë"}, {"ID": "2", "SM": "Zoë"}]})
    (folder / "ref.fa").write_text(
        "".join(f">{name}\n{'ACGT' * (size // 4)}\n" for name, size in CONTIGS.items())
    )
    to_cram(folder / "a.bam", folder / "a.cram", folder / "ref.fa")
    return folder


def to_cram(bam, cram, reference):
    """Its header points at a reference that is no longer there."""
    gone = shutil.copy(reference, reference.with_name("gone.fa"))
    pysam.view(
        "-O", "cram,seqs_per_slice=500", "-T", str(gone), "-o", str(cram), str(bam), catch_stdout=False
    )
    pysam.index(str(cram))
    gone.unlink()
    gone.with_suffix(".fa.fai").unlink()


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "données du patient")


@pytest.fixture(scope="module")
def clean(original):
    return contents(scan_files(original / "a.bam", original / "a.bam", reference=original / "ref.fa"))


def scanned(path):
    return contents(scan_files(path, path, reference=path.with_name("ref.fa")))


def test_files_are_known_by_content(folder):
    assert check_alignments((folder / "a.bam").rename(folder / "a.txt")).sample == "Zoë"
    (folder / "counts.bam").write_text("@HD\tVN:1.6\nCONTIG\tPOSITION\tREF_COUNT\tALT_COUNT\n1\t5\t3\t4\n")
    known = [is_alignment(folder / name) for name in ("a.txt", "a.cram", "ref.fa", "counts.bam", "none")]
    assert known == [True, True, False, False, False]


@pytest.mark.parametrize(("name", "index"), [("a.bam", "a.bai"), ("a.cram", "a.crai"), ("a.bam", "a.csi")])
def test_an_index_serves_in_the_short_spelling_and_when_older_than_its_file(folder, clean, name, index):
    (folder / f"{name}.{index[2:].replace('csi', 'bai')}").unlink()
    pysam.index(*["-c"] * index.endswith("csi"), str(folder / name), str(folder / index))
    os.utime(folder / index, (0, 0))
    assert check_alignments(folder / name, folder / "ref.fa").index.path == folder / index
    assert scanned(folder / name) == clean


@pytest.mark.parametrize("name", ["a.bam", "a.cram"])
def test_a_missing_index_is_built_once_and_away_from_the_file(folder, clean, name):
    next(folder.glob(f"{name}.*ai")).unlink()
    before = set(folder.iterdir())
    assert check_alignments(folder / name, folder / "ref.fa").index is None
    assert scanned(folder / name) == clean
    with RegionReader(check_alignments(folder / name, folder / "ref.fa")) as reader:
        assert len(reader.fetch("chr2", 0, CONTIGS["chr2"])) == 3000
    assert set(folder.iterdir()) == before


def test_an_index_is_built_with_no_home_to_keep_it_in(folder, clean, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "ref.fa" / "no folder"))
    (folder / "a.bam.bai").unlink()
    assert scanned(folder / "a.bam") == clean


def test_cancelled_indexing_leaves_no_index(folder):
    (folder / "a.bam.bai").unlink()
    progress = Progress()
    progress.stop.set()
    with pytest.raises(Cancelled):
        indexed(check_alignments(folder / "a.bam"), progress)
    assert check_alignments(folder / "a.bam").index is None


@pytest.mark.parametrize("suffix", ["bam.bai", "cram.crai"])
@pytest.mark.parametrize("other", ["other reads", "the first contig alone", "no reads", "cut short"])
def test_the_index_of_another_file_is_refused(folder, suffix, other):
    reads = {"other reads": some_reads(1), "the first contig alone": some_reads()[::2]}.get(other, [])
    write(folder / "b.bam", reads, header={"RG": [{"ID": "1", "SM": "Zoë"}, {"ID": "2", "SM": "Zoë"}]})
    to_cram(folder / "b.bam", folder / "b.cram", folder / "ref.fa")
    index = folder / f"a.{suffix}"
    index.write_bytes(
        index.read_bytes()[:60] if other == "cut short" else (folder / f"b.{suffix}").read_bytes()
    )
    with pytest.raises(InputError, match=f"a.{suffix}: this is not the index of a."):
        check_alignments(index.with_suffix(""), folder / "ref.fa")


def flipped(content, at):
    return content[:at] + bytes([content[at] ^ 0x10]) + content[at + 1 :]


def repacked(content):
    return bgzf_blocks(content) + bgzf_blocks(b"")


DAMAGE = {
    "is empty": lambda content: b"",
    "not a BAM or CRAM": lambda content: b"chrom,pos\n1,2\n",
    "cut short": lambda content: content[: len(content) // 2],
    "end marker": lambda content: content[:-28],
    "damaged": lambda content: flipped(content, len(content) // 2),
    "SAM text": lambda content: b"@HD\tVN:1.6\nr\t0\tchr1\t5\t60\t1M\t*\t0\t0\tA\tI\n",
    "not compressed in blocks": lambda content: gzip.compress(gzip.decompress(content)),
    "header is over the limit": lambda content: repacked(b"BAM\1\xff\xff\xff\x7f"),
}


@pytest.mark.parametrize("with_index", [True, False])
@pytest.mark.parametrize("cause", DAMAGE)
def test_a_bad_bam_is_refused_by_name_and_cause(folder, cause, with_index):
    path = folder / "a.bam"
    path.write_bytes(DAMAGE[cause](path.read_bytes()))
    if not with_index:
        (folder / "a.bam.bai").unlink()
    with pytest.raises(InputError, match=f"a.bam: .*{cause}"):
        scanned(path)


@pytest.mark.parametrize("cause", ["cut short", "damaged"])
def test_a_bad_cram_is_refused(folder, cause):
    path = folder / "a.cram"
    path.write_bytes(DAMAGE[cause](path.read_bytes()))
    with pytest.raises(InputError, match=f"a.cram: .*{cause}"):
        scanned(path)


def test_what_is_no_file_is_refused(folder):
    for path, cause in ((folder / "none.bam", "no such file"), (folder, "folder")):
        with pytest.raises(InputError, match=cause):
            check_alignments(path)


@pytest.mark.parametrize("in_order", [0, 5000])
def test_unsorted_reads_are_refused_wherever_the_disorder_starts(tmp_path, in_order):
    reads = sorted(some_reads(), key=lambda each: (each.reference_id, each.reference_start))
    path = write(tmp_path / "a.bam", reads[:in_order] + reads[in_order:][::-1], index=False, sort=False)
    with pytest.raises(InputError, match="not sorted by position"):
        scan_files(path, path)


def test_a_name_sorted_file_is_refused_at_once(tmp_path):
    path = write(tmp_path / "a.bam", [read(1)], index=False, header={"HD": {"VN": "1.6", "SO": "queryname"}})
    with pytest.raises(InputError, match="not sorted by position"):
        check_alignments(path)


def test_a_tumor_on_another_assembly_is_refused(folder):
    other = write(folder / "t.bam", [read(1)], {"1": 200_000, "2": 100_001})
    with pytest.raises(InputError, match=r"t\.bam: .*another assembly than a\.bam.* 2 has 100,001"):
        scan_files(folder / "a.bam", other)


def test_too_many_contigs_are_refused(folder, monkeypatch):
    monkeypatch.setattr("core.reads.header.MAX_CONTIGS", 1)
    with pytest.raises(InputError, match="over 1 contigs"):
        check_alignments(folder / "a.bam")


def test_a_record_past_the_limit_is_refused_without_being_read(tmp_path):
    """Blocks that are stored, not packed, keep their size, so the index still fits."""
    path = tmp_path / "a.bam"
    pysam.view("-u", "-o", str(path), str(write(tmp_path / "b.bam", some_reads())), catch_stdout=False)
    pysam.index(str(path))
    content = bytearray(path.read_bytes())
    at = content.rindex(b"r4001\0") - 36
    struct.pack_into("<i", content, at, 1 << 30)
    path.write_bytes(with_new_checksums(content))
    with pytest.raises(InputError, match="over the limit of 64 MB"):
        scan_files(path, path)


def test_several_samples_in_one_file_are_remarked_on(tmp_path):
    path = write(
        tmp_path / "a.bam", [read(1)], header={"RG": [{"ID": "1", "SM": "N"}, {"ID": "2", "SM": "T"}]}
    )
    file = check_alignments(path)
    assert file.sample is None and "2 samples" in file.notes[0]


def test_a_cram_asks_for_its_reference_and_refuses_one_with_other_bases(folder):
    with pytest.raises(InputError, match=r"without the reference.*--reference"):
        check_alignments(folder / "a.cram")
    (folder / "other.fa").write_text((folder / "ref.fa").read_text().replace("G", "T"))
    with pytest.raises(InputError, match="another reference"):
        check_alignments(folder / "a.cram", folder / "other.fa")


def test_a_crams_reference_may_be_packed_and_spell_its_contigs_otherwise(folder, clean):
    (folder / "plain.fa").write_text((folder / "ref.fa").read_text().replace(">chr", ">"))
    pysam.tabix_compress(str(folder / "plain.fa"), str(folder / "ref.fa"), force=True)
    assert scanned(folder / "a.cram") == clean


def test_a_cram_that_names_a_server_for_its_reference_opens_no_connection(folder):
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        address = f"http://127.0.0.1:{server.getsockname()[1]}/ref.fa"
        with pysam.AlignmentFile(str(folder / "a.cram")) as file:
            header = str(file.header).replace(str(file.header["SQ"][0]["UR"]), address)
        (folder / "header.sam").write_text(header)
        pysam.reheader("-i", "-P", str(folder / "header.sam"), str(folder / "a.cram"), catch_stdout=False)
        assert address.encode() in pysam.view("-H", "--no-PG", str(folder / "a.cram")).encode()
        with pytest.raises(InputError, match="without the reference"):
            check_alignments(folder / "a.cram")
        with pytest.raises(BlockingIOError):
            server.accept()


def test_a_file_that_goes_away_during_the_scan_is_named(folder):
    file = check_alignments(folder / "a.bam")
    file.path.unlink()
    with pytest.raises(InputError, match=r"a\.bam: it cannot be read"):
        scan(file, [file], every_contig(file), Settings(), Progress())


def test_too_many_files_are_refused(folder):
    file = check_alignments(folder / "a.bam")
    with pytest.raises(InputError, match="at most 200 files"):
        scan(file, [file] * 200, every_contig(file), Settings(), Progress())
