"""The scanner against its twin, on real reads and on the odd but valid files of the formats' own suites."""

import numpy as np
import pysam
import pytest

from core.base.errors import InputError
from core.base.progress import Progress
from core.model.places import KnownSites
from core.model.settings import Settings
from core.reads.alignments import check_alignments, indexed
from core.reads.regions import Plan, count_regions
from tests.core.reads import twin
from tests.core.reads.made import contents, scan_files
from tests.public_data import public

EVERY_READ = Settings(min_mapq=0, min_baseq=10)
PAIRS = [
    ("gatk_allelic", "collect-allelic-counts-normal.bam", "collect-allelic-counts-tumor.bam"),
    ("hcc1954", "normal.bam", "tumor.bam"),
    ("strelka_demo", "NA12892_demo20.bam", "NA12891_demo20.bam"),
]


def site_table(result, names, matched=True):
    sites = result.sites
    samples = [sites.normal, *sites.tumors] if matched else sites.tumors
    return {
        (names[sites.contig[i]], sites.position[i] - 1): (
            sites.alleles[i].tobytes().decode(),
            [sample[i].tolist() for sample in samples],
        )
        for i in range(len(sites.position))
    }


@pytest.mark.parametrize(("folder", "normal", "tumor"), PAIRS)
def test_real_pairs_give_the_twins_bases_and_sites(folder, normal, tumor):
    paths = [public(f"reads/{folder}/{name}") for name in (normal, tumor)]
    piles = [twin.assert_counts_agree(path, Settings()) for path in paths]
    numbers = range(len(check_alignments(paths[0]).names))
    assert site_table(scan_files(*paths), numbers) == twin.sites(piles, matched=True) != {}
    assert site_table(scan_files(None, *paths), numbers, matched=False) == twin.sites(piles, matched=False)


def test_counts_are_those_that_gatk_publishes():
    normal = public("reads/gatk_allelic/collect-allelic-counts-normal.bam")
    reference = public("reads/gatk_allelic/hg19mini.fasta")
    sites = scan_files(normal, normal, settings=Settings(min_mapq=30), reference=reference).sites
    found = dict(zip(zip(sites.contig + 1, sites.position, strict=True), sites.normal.tolist(), strict=True))
    published = {(1, 11522): [7, 4], (1, 12098): [8, 6], (1, 14630): [9, 8], (2, 14689): [6, 9]}
    assert {place: found[place] for place in published} == published


def test_bam_and_cram_give_the_same_evidence():
    folder = public("reads/low_depth_pair")
    from_bam, from_cram = (
        scan_files(folder / f"normal.{kind}", folder / f"tumor.{kind}", reference=folder / "subset.fa")
        for kind in ("bam", "cram")
    )
    assert len(from_bam.sites.position) > 50
    assert contents(from_bam) == contents(from_cram)


def test_the_low_depth_pair_gives_the_twins_counts(tmp_path):
    """On its smallest chromosome; the validation study takes the whole of it."""
    for name in ("normal.bam", "tumor.bam"):
        whole = public(f"reads/low_depth_pair/{name}")
        pysam.view("-b", "-o", str(tmp_path / name), str(whole), "17", catch_stdout=False)
        assert twin.assert_counts_agree(tmp_path / name, Settings())


def test_reads_without_bases_still_count_as_fragments():
    path = public("reads/na12878_sv/NA12878.target_loci.sorted.bam")
    assert not twin.assert_counts_agree(path, Settings())
    assert scan_files(None, path).bins.tumors.sum() > 10_000


@pytest.mark.parametrize(
    "name",
    [
        *("HCC1954BL.csi_only.bam", "cg.bam", "colons.bam", "no_hdr_sq_1.bam", "noseq.bam", "range.bam"),
        *("bgzf_boundaries1.bam", "bgzf_boundaries2.bam", "bgzf_boundaries3.bam"),
        *("range.cram", "1403_index_multiref.cram"),
    ],
)
def test_odd_files_are_read_as_htslib_reads_them(name):
    reference = public("formats/alignments/ce.fa") if name.endswith("cram") else None
    twin.assert_counts_agree(public(f"formats/alignments/{name}"), EVERY_READ, reference)


def test_cram_versions_with_their_own_reference_inside_agree_with_their_bam():
    names = ("level-9.bam", "v3.0-level-4.cram", "v3.1-level-4.cram")
    paths = [public(f"formats/alignments/{name}") for name in names]
    files = [indexed(check_alignments(path), Progress()) for path in paths]
    first = next(twin.usable_reads(paths[0], Settings()))
    positions = first.reference_start + np.arange(1, 5000)
    letters = np.tile(np.frombuffer(b"AC", np.uint8), (len(positions), 1))
    known = KnownSites(np.full(len(positions), first.reference_id), positions, letters)
    plan = Plan(files, twin.every_contig(files[0]), Settings(), tile_bits=0, germline=known)
    (region,) = count_regions(plan, "", Progress())
    counts = region.sites[:, 3:].reshape(-1, 3, 2)
    assert len(counts) and (counts == counts[:, :1]).all()
    assert (region.fragments == region.fragments[0]).all()
    assert region.fragments[0].sum() == twin.fragment_middles(paths[0], Settings()).total()


@pytest.mark.parametrize("name", [*(f"cigar.pass{i}.sam" for i in range(1, 6)), "flag.pass.sam"])
def test_the_specifications_cases_agree_with_the_twin(name, tmp_path):
    pysam.sort("-o", str(tmp_path / "a.bam"), str(public(f"formats/alignments/{name}")))
    twin.assert_counts_agree(tmp_path / "a.bam", EVERY_READ)


def test_a_cram_with_nothing_in_it_is_refused():
    with pytest.raises(InputError, match="no aligned reads"):
        check_alignments(public("formats/alignments/0001_empty_eof.cram"))
