"""GC content and poor mapping, taken from the reads alone."""

import numpy as np
import pysam
import pytest

from core.base.progress import Progress
from core.model.places import Spans
from core.model.settings import Inputs, NamedFile, Settings
from core.normals.build import save_panel
from core.pipeline.gather import gather
from tests.core.reads.made import contents, read, scan_files, write

LENGTH = 120_000
CONTIGS = {"chr1": LENGTH}


@pytest.fixture(scope="module")
def sequence():
    """GC content that changes from one read to the next, about a level that changes from bin to bin."""
    rng = np.random.default_rng(1)
    gc = np.repeat(rng.uniform(0.35, 0.65, LENGTH // 4000), 4000)
    gc += np.repeat(rng.uniform(-0.2, 0.2, LENGTH // 100), 100)
    return "".join(
        np.where(rng.random(LENGTH) < gc, *(rng.choice(list(pair), LENGTH) for pair in ("GC", "AT")))
    )


@pytest.fixture(scope="module")
def fasta(tmp_path_factory, sequence):
    path = tmp_path_factory.mktemp("reference") / "ref.fa"
    path.write_text(f">chr1\n{sequence}\n")
    return path


def library(path, sequence, depth, slope=0.0, lost=range(0), mapq=lambda at: 60):
    rng = np.random.default_rng(depth)
    strong = np.convolve([letter in "GC" for letter in sequence], np.ones(100) / 100, "valid")
    starts = np.repeat(np.arange(len(strong)), rng.poisson(depth / 100 * np.exp(slope * (strong - 0.5))))
    reads = [read(at, sequence[at : at + 100], mapq=mapq(at)) for at in starts.tolist() if at not in lost]
    return write(path, reads, CONTIGS)


def test_gc_is_the_references_whatever_the_bias_and_where_the_tumor_has_no_read(tmp_path, sequence, fasta):
    normal = library(tmp_path / "n.bam", sequence, 12, slope=4)
    tumor = library(tmp_path / "t.bam", sequence, 8, slope=4, lost=range(40_000, 60_000))
    found, true = (scan_files(normal, tumor, reference=each).bins for each in (None, fasta))
    assert (found.tumors == 0).sum() > 5
    assert found.gc == pytest.approx(true.gc, abs=0.005)


def test_one_read_deep_is_enough(tmp_path, sequence, fasta):
    tumor = library(tmp_path / "t.bam", sequence, 1)
    bins = Spans(np.zeros(30, int), np.arange(30) * 4000 + 1, np.arange(1, 31) * 4000)
    found, true = (scan_files(None, tumor, bins=bins, reference=each).bins.gc for each in (None, fasta))
    assert np.corrcoef(found, true)[0, 1] > 0.97


def test_a_cram_gives_what_its_bam_gives(tmp_path, sequence):
    bam = library(tmp_path / "n.bam", sequence, 5, mapq=lambda at: at % 60)
    pysam.view("-O", "cram,no_ref", "-o", str(cram := tmp_path / "n.cram"), str(bam), catch_stdout=False)
    assert contents(scan_files(cram, cram)) == contents(scan_files(bam, bam))


def test_reads_without_bases_leave_gc_unknown(tmp_path):
    reads = [read(at, "", cigar=[(0, 50)]) for at in range(0, LENGTH - 50, 50)]
    bins = scan_files(None, write(tmp_path / "t.bam", reads, CONTIGS)).bins
    assert len(bins.gc) and np.isnan(bins.gc).all() and not bins.poorly_mapped.any()


def test_poor_mapping_is_judged_by_the_normal_and_against_the_limit_in_use(tmp_path, sequence):
    normal = library(
        tmp_path / "n.bam", sequence, 10, mapq=lambda at: 5 if at < 64_000 and at % 4 == 0 else 60
    )
    tumor = library(tmp_path / "t.bam", sequence, 10, mapq=lambda at: 0 if at % 2 else 60)
    halves = Spans(np.zeros(2, int), np.array([1, 64_001]), np.array([64_000, LENGTH]))

    def shares(*files, **settings):
        return scan_files(*files, bins=halves, settings=Settings(**settings)).bins.poorly_mapped

    assert shares(normal, tumor) == pytest.approx([0.25, 0], abs=0.02)
    assert shares(None, tumor) == pytest.approx([0.5, 0.5], abs=0.02)
    assert shares(normal, tumor, min_mapq=5).tolist() == shares(None, tumor, min_mapq=0).tolist() == [0, 0]


@pytest.mark.parametrize("targeted", [False, True])
def test_a_panel_of_normals_has_gc_and_lends_it_where_a_lone_tumor_has_no_read(tmp_path, sequence, targeted):
    normals = tuple(library(tmp_path / f"n{depth}.bam", sequence, depth) for depth in (10, 11))
    (bed := tmp_path / "targets.bed").write_text(f"chr1\t0\t{LENGTH}\n")
    inputs = Inputs(panel=normals, targets=bed if targeted else None)
    panel = save_panel(inputs, Settings(), tmp_path / "a.panel", Progress())
    spans = zip(panel.bins.start, panel.bins.end, strict=True)
    true = [np.mean([letter in "GC" for letter in sequence[start - 1 : end]]) for start, end in spans]
    assert panel.gc == pytest.approx(true, abs=0.02)
    tumor = library(tmp_path / "t.bam", sequence, 8, lost=range(40_000, 60_000))
    evidence = gather(
        Inputs(tumors=(NamedFile(tumor),), panel=(tmp_path / "a.panel",)), Settings(), Progress()
    )
    assert evidence.bins.gc.tolist() == panel.gc.tolist()
