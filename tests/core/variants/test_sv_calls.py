from dataclasses import replace

import numpy as np
import pytest

from core.base.progress import Progress
from core.model.settings import Inputs, NamedFile, Settings
from core.model.svs import LEFT, PRESENT_SCORE, RIGHT
from core.pipeline.gather import gather
from core.variants.stage import measure_variants
from tests.core.variants.rearranged import INTACT, write_cells
from tests.validation.study_svs import manta_junctions, svtyper_agreement

SOMATIC = {
    "long_del": "chr1 10000 long_del N <DEL> . . END=25000",
    "short_del": "chr1 40000 short_del N <DEL> . . END=40380",
    "tiny_del": "chr1 45000 tiny_del N <DEL> . . END=45080",
    "dup": "chr1 60000 dup N <DUP> . . END=64000",
    "inv": "chr1 80000 inv N <INV> . . END=85000",
    "tra": "chr1 140000 tra N N[chr2:20001[",
}
OTHERS = ("chr1 100000 inherited N <DEL> . . END=103000", "chr1 120000 absent N <DEL> . . END=135000")
CUTS = (10000, 25000, 40000, 45000, 60000, 64000, 80000, 85000, 100000, 103000, 120000, 135000, 140000, 20000)
INHERITED = [[(0, 0, 100_000, 1), (0, 103_000, 160_000, 1)], INTACT[1]]
KEPT = ((0, 10_000), (25_000, 40_000), (40_380, 45_000), (45_080, 64_000), (60_000, 80_000))
REARRANGED = [
    [
        *((0, *span, 1) for span in KEPT),
        (0, 80_000, 85_000, -1),
        (0, 85_000, 140_000, 1),
        (1, 20_000, 40_000, 1),
    ],
    [(1, 0, 20_000, 1), (0, 140_000, 160_000, 1)],
]
VAF = 0.3
TUMOR = ((0.5, INHERITED), (VAF, REARRANGED), (0.5 - VAF, INTACT))


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    folder = tmp_path_factory.mktemp("svs")
    normal = write_cells(folder / "normal.bam", ((0.5, INHERITED), (0.5, INTACT)), 30, 1)
    tumor = write_cells(folder / "tumor.bam", TUMOR, 60, 2, libraries=(350, 600))
    inputs = Inputs(normal, (NamedFile(tumor),))
    return inputs, gather(inputs, Settings(), Progress())


def measured(tmp_path, lines, inputs, evidence=None):
    (tmp_path / "svs").write_text("\n".join(lines) + "\n")
    inputs = replace(inputs, sv=(tmp_path / "svs",))
    return measure_variants(
        inputs, Settings(), evidence or gather(inputs, Settings(), Progress()), Progress()
    )


def assert_true_fractions(svs, widest=0.1):
    vaf, error = (part[0, : len(SOMATIC)] for part in (svs.tumors.vaf, svs.tumors.vaf_error))
    assert (np.abs(vaf - VAF) < 3 * error).all() and (error < widest).all()
    assert abs(vaf.mean() - VAF) < 0.04


def test_every_type_is_measured_in_two_libraries_and_the_germline_is_marked(tmp_path, pair):
    svs = measured(tmp_path, [*SOMATIC.values(), *OTHERS], *pair).svs
    assert_true_fractions(svs)
    assert not svs.tumors.local.any()
    assert svs.tumors.vaf_error[0, 0] < 0.04  # its 130 junction pairs at p = 1 alone would give 0.048
    assert (svs.tumors.score[0] >= PRESENT_SCORE).tolist() == [True] * 7 + [False]
    assert svs.germline.tolist() == [False] * 6 + [True, False]
    assert svs.normal.genotype[0].tolist() == [0] * 6 + [1, 0]
    assert svs.tumors.vaf[0, 6] == pytest.approx(0.5, abs=0.06)


def near_a_cut(read):
    return any(abs(read.reference_start - cut) < 900 for cut in CUTS)


def test_in_a_slice_missing_reads_are_not_a_deletion(tmp_path):
    tumor = write_cells(tmp_path / "slice.bam", TUMOR, 60, 3, keep=near_a_cut)
    variants = measured(
        tmp_path,
        [*SOMATIC.values(), *OTHERS, "chr1 150000 x N <DEL> . . END=155000"],
        Inputs(tumors=(NamedFile(tumor),)),
    )
    svs = variants.svs
    assert_true_fractions(svs)
    assert svs.tumors.local[0, :8].all() and svs.normal is None
    assert (svs.tumors.vaf[0, 7], svs.tumors.genotype[0, 7]) == (0, 0)
    assert np.isnan(svs.tumors.vaf[0, 8]) and "No tumour has usable reads" in svs.unmeasured[8]
    assert any("only parts of the genome" in note for note in variants.notes)


def test_a_junction_is_not_credited_with_the_depth_of_other_events(tmp_path, pair):
    svs = measured(tmp_path, ["chr1 9000 around N <DEL> . . END=26000"], *pair).svs
    assert svs.tumors.vaf[0, 0] < 0.05 and svs.tumors.score[0, 0] < PRESENT_SCORE


def test_the_reads_settle_what_a_table_leaves_open(tmp_path, pair):
    lines = [
        "chr1\t140060\t9+9-\tchr2\t19950\t9+9-\tCTX",
        "chr1\t60090\t9+9-\tchr1\t63900\t9+9-\tITX",
        "chr1\t9999\t10000\tchr1\t25000\t25001\tother_convention\t.\t-\t+",
    ]
    svs = measured(tmp_path, lines, *pair).svs
    assert svs.type == ("TRA", "DUP", "DEL")
    assert (svs.side[1], svs.side2[1]) == (RIGHT, LEFT)
    assert (np.abs(svs.tumors.vaf - VAF) < 3 * svs.tumors.vaf_error).all()


def test_a_record_on_an_absent_contig_is_listed_and_reported(tmp_path, pair):
    variants = measured(
        tmp_path,
        ["1 10000 a N <DEL> . . END=25000", "9 5 b N <DEL> . . END=900", "1 5 c N N[2:99000["],
        *pair,
    )
    assert variants.svs.chrom == ("chr1", "9", "chr1")
    assert [bool(reason) for reason in variants.svs.unmeasured] == [False, True, True]
    assert any("2 records" in note for note in variants.notes)


def test_real_germline_genotypes_agree_with_svtypers():
    assert svtyper_agreement() >= 0.85


def test_mantas_junctions_are_in_the_tumor_alone():
    svs = manta_junctions()
    assert (svs.tumors.score > PRESENT_SCORE).all() and not svs.germline.any()
    assert svs.tumors.discordant_pairs[0].tolist() == pytest.approx([4, 9, 13], abs=1)
    assert not (svs.normal.discordant_pairs + svs.normal.clipped_pairs).any()
