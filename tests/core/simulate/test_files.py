from collections import Counter
from dataclasses import replace

import numpy as np
import pysam
import pytest

from core.base.progress import Progress
from core.simulate.artifacts import place_artifacts
from core.simulate.bam import gc_at
from core.simulate.capture import lay_out
from core.simulate.demo import DEMO
from core.simulate.files import write_patient
from core.simulate.tiny import TINY, write_tiny
from tests.core.reads.made import scan_files


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    return write_tiny(tmp_path_factory.mktemp("tiny"))


@pytest.fixture(scope="module")
def scanned(inputs):
    return scan_files(inputs.normal, *(tumor.path for tumor in inputs.tumors))


def mean_copies(biopsy, haplotype, places):
    return sum(share * TINY.copies(clone, haplotype, places) for clone, share in TINY.cells(biopsy).items())


def test_every_sample_is_made_of_shares_that_add_up():
    for biopsy in (None, *DEMO.biopsies):
        shares = list(DEMO.cells(biopsy).values())
        assert min(shares) >= 0 and sum(shares) == pytest.approx(1)


def test_the_files_are_the_same_each_time(inputs, tmp_path):
    write_tiny(tmp_path)
    assert all(
        path.read_bytes() == (inputs.normal.parent / path.name).read_bytes() for path in tmp_path.iterdir()
    )


def test_mates_agree_with_what_samtools_works_out(inputs, tmp_path):
    """Around the amplicon's junction, where reads are clipped and pairs point apart."""
    by_name, fixed = str(tmp_path / "by_name.bam"), str(tmp_path / "fixed.bam")
    pysam.view("-u", "-o", fixed, str(inputs.tumors[0].path), "chr17:39000000-41000000", catch_stdout=False)
    pysam.sort("-n", "-o", by_name, fixed)
    pysam.fixmate("-p", by_name, fixed)
    with pysam.AlignmentFile(by_name) as ours, pysam.AlignmentFile(fixed) as theirs:
        pairs = list(zip(ours, theirs, strict=True))
    assert sum("S" in one.cigarstring for one, _ in pairs) > 100
    assert all((a.flag, a.next_reference_start) == (b.flag, b.next_reference_start) for a, b in pairs)
    assert np.mean([a.template_length == b.template_length for a, b in pairs if a.is_proper_pair]) > 0.99


def middles(bins):
    return bins.contig.astype(np.int64) << 32 | (bins.start + bins.end) // 2


def test_depth_follows_the_true_copies_in_ideal_libraries(tmp_path):
    ideal = write_patient(replace(TINY, libraries={}, paralogs=0, repeats=0), tmp_path, Progress())
    bins = scan_files(ideal.normal, *(tumor.path for tumor in ideal.tumors)).bins
    places = middles(bins)
    for tumor, biopsy in zip(bins.tumors, TINY.biopsies, strict=True):
        copies = (mean_copies(biopsy, 0, places) + mean_copies(biopsy, 1, places)).round(6)
        for level in np.unique(copies):
            ratio = tumor[copies == level].sum() / bins.normal[copies == level].sum()
            assert ratio == pytest.approx(90 / 70 * level / 2, rel=0.15)


def test_each_library_has_its_own_gc_bias_dropouts_and_stray_reads(scanned):
    bins, places = scanned.bins, middles(scanned.bins)
    on, usual = ~bins.off_target, TINY.libraries[None]
    assert np.corrcoef(bins.gc[on], gc_at(places[on]))[0, 1] > 0.9
    repeats = place_artifacts(TINY, lay_out(TINY)).repeats
    in_repeat = ((places[:, None] >= repeats[:, 0]) & (places[:, None] <= repeats[:, 1])).any(axis=1)
    assert bins.poorly_mapped[on & in_repeat].min() > 0.1 and not bins.poorly_mapped[on & ~in_repeat].any()
    for tumor, biopsy in zip(bins.tumors, TINY.biopsies, strict=True):
        library = TINY.libraries[biopsy]
        ratio = tumor / bins.normal / (mean_copies(biopsy, 0, places) + mean_copies(biopsy, 1, places))
        log_ratio, gc = np.log(ratio[on] + 0.01), bins.gc[on] - 0.44
        curve = np.polyfit(gc, log_ratio, 2)
        assert curve[1] == pytest.approx(library.gc_slope - usual.gc_slope, abs=0.7)
        assert 2 <= (log_ratio - np.polyval(curve, gc) < -0.9).sum() <= 12
        assert np.median(ratio[~on]) < 0.9 * np.median(ratio[on])


def test_false_sites_come_in_runs_and_are_skewed_in_the_normal_too(scanned):
    sites = scanned.sites
    false = np.isin(sites.contig.astype(np.int64) << 32 | sites.position - 1, false_sites())
    assert false.sum() >= 15 and (np.diff(np.flatnonzero(false)) <= 3).mean() > 0.9
    assert 0.25 < sites.normal[false, 1].sum() / sites.normal[false].sum() < 0.42


def false_sites():
    return place_artifacts(TINY, lay_out(TINY)).false_sites.tolist()


def test_the_scan_finds_the_true_variants_and_little_else(scanned):
    capture, sites = lay_out(TINY), scanned.sites
    found = set((sites.contig.astype(np.int64) << 32 | sites.position - 1).tolist())
    true = {*capture.hets.tolist(), *(TINY.along(each.contig, each.position) for each in capture.mutations)}
    assert len(true - found) <= 2 and len(found - true - {*false_sites()}) <= 5


def test_the_candidate_files_open_in_htslib(inputs):
    with pysam.VariantFile(str(inputs.somatic[0])) as snvs, pysam.VariantFile(str(inputs.sv[0])) as svs:
        annotated = {record.pos: record.info["CSQ"][0] for record in snvs if "CSQ" in record.info}
        assert annotated[7_675_088].endswith("TP53|Transcript|NM_000546.6|p.Arg175His")
        assert [(record.pos, record.stop) for record in svs] == [
            (21_700_000, 22_300_000),
            (39_400_000, 40_100_000),
        ]


def test_a_driver_has_its_real_codon_and_a_deletion_is_a_gap(tmp_path):
    frameshift = replace(next(each for each in DEMO.drivers if each.deleted), contig="chr19")
    patient = replace(TINY, drivers=(*TINY.drivers, frameshift), n_targets=100, passengers={}, paralogs=0)
    inputs = write_patient(patient, tmp_path, Progress())

    def spelled(path, contig, first, last):
        with pysam.AlignmentFile(str(path)) as reads:
            found = Counter()
            for read in reads.fetch(contig, first - 1, last):
                bases = {at + 1: read.query_sequence[i] for i, at in read.get_aligned_pairs(True)}
                if first in bases and last in bases:
                    found["".join(bases.get(at, "-") for at in range(first, last + 1))] += 1
        return [text for text, count in found.most_common() if count > 3]

    assert spelled(inputs.normal, "chr17", 7_675_087, 7_675_089) == ["GCG"]
    around = "chr19", frameshift.position - 1, frameshift.position + 12
    (usual,) = spelled(inputs.normal, *around)
    assert usual.startswith("AGTGG")
    assert set(spelled(inputs.tumors[0].path, *around)) == {usual, "AG-" + usual[3:]}
