from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.formats.snv_annotation import Annotation
from core.formats.snv_vcf import SnvCandidate
from core.model.places import Spans
from core.model.read_errors import MISCALL_RATE
from core.model.snvs import Flag, flag_names
from core.reads.pileup import QUALITIES, empty_pileup
from core.variants.filters import quality_penalty, rank_test, read_flags
from core.variants.recount import uncounted
from core.variants.snv_calls import judged, listed
from core.variants.somatic import SCAN_PRIOR, AlleleCounts
from core.variants.tumor_in_normal import estimate_tumor_in_normal

TP53 = 7_675_088


def counts_of(tumor, normal, error=MISCALL_RATE):
    ref, alt = np.moveaxis(np.array([tumor] if normal is None else [tumor, normal]), 2, 0)
    return AlleleCounts(ref, alt, np.full(ref.shape, error), normal is not None)


def called(
    tumor, normal, panel=(), tumor_in_normal=0.0, targets=None, error=MISCALL_RATE, reads=(), **candidate
):
    size, panel = len(tumor), np.array(panel, int).reshape(-1, len(tumor), 2).transpose(0, 2, 1)
    counts = replace(
        uncounted(size, 1, False), counts=counts_of(tumor, normal, error), panel=panel, **dict(reads)
    )
    candidates = [
        SnvCandidate("chr17", TP53 + row, **{"ref": "C", "alt": "T", **candidate}) for row in range(size)
    ]
    snvs = listed(candidates, np.full(size, 16), counts)
    return judged(snvs, candidates, counts, np.array([tumor_in_normal]), SCAN_PRIOR, targets)


@pytest.mark.parametrize(
    ("tumor", "normal", "flags", "score"),
    [
        ((30, 15), (30, 0), [], 1),
        ((38, 7), (30, 0), [], 1),  # Fisher's test alone would reject it
        ((30, 20), (49, 1), [], 0.97),
        ((0, 6), (40, 0), [], 0.6),
        ((43, 2), (30, 0), ["weak_evidence"], 0),
        ((970, 30), (1000, 0), [], 1),
        ((20, 20), (2, 0), ["weak_evidence"], 0.04),
        ((20, 20), (16, 14), ["in_normal"], 0),
        ((0, 0), (30, 0), ["not_counted"], 0),
    ],
)
def test_flags_and_score_against_a_normal(tumor, normal, flags, score):
    snvs = called([tumor], [normal])
    assert (flag_names(snvs.flags[0]), snvs.somatic_score[0]) == (flags, pytest.approx(score, abs=0.02))
    assert snvs.id[0] == f"chr17:{TP53}:C>T"


def test_the_error_rate_sets_the_floor():
    faint = [(1980, 20)], [(2000, 0)]
    assert called(*faint, error=5e-5).flags[0] == 0
    assert called(*faint, error=2e-3).flags[0] == Flag.WEAK_EVIDENCE


def test_an_indel_in_a_repeat_must_beat_the_librarys_slippage():
    repeat = {"ref": "CA", "alt": "C", "reads": {"slippage": np.full(2, 0.01)}}
    counts = [(88, 12), (55, 45)], [(60, 0), (60, 0)]
    assert called(*counts, error=0.001, **repeat).flags.tolist() == [0, 0]
    assert called(*counts, error=0.03, **repeat).flags.tolist() == [Flag.SLIPPAGE, 0]


@pytest.mark.parametrize(("share", "flag"), [("originals", Flag.DUPLICATES), ("clean", Flag.CLUSTERED)])
def test_a_call_may_not_rest_on_copies_or_on_faulty_reads(share, flag):
    snvs = called([(40, 8), (40, 8), (40, 30)], [(40, 0)] * 3, reads={share: np.array([1, 0.25, 0.5])})
    assert snvs.flags.tolist() == [0, flag, 0]


def test_one_sided_fragments_are_damage_where_the_library_has_many_such():
    def flags(*alt):
        orientation = np.array([[(20, 20), each] for each in alt]).transpose(1, 2, 0)
        tumor = [(40, sum(each)) for each in alt]
        return called(tumor, [(40, 0)] * len(alt), reads={"orientation": orientation}).flags.tolist()

    assert flags((6, 0), *[(3, 3)] * 20) == [0] * 21
    assert flags(*[(6, 0)] * 20, (3, 3)) == [Flag.ORIENTATION_BIAS] * 20 + [0]
    assert flags((0, 18)) == [Flag.ORIENTATION_BIAS]


def test_tumor_in_the_normal_is_estimated_and_allowed_for():
    rng = np.random.default_rng(2)
    vaf = np.r_[np.full(150, 0.4), np.full(50, 0.5)]
    alt = rng.binomial(80, vaf)
    tumor = np.column_stack([80 - alt, alt])

    def normal(tumor_in_normal):
        reads = rng.binomial(60, np.r_[vaf[:150] * tumor_in_normal, vaf[150:]])
        return np.column_stack([60 - reads, reads])

    assert estimate_tumor_in_normal(counts_of(tumor, normal(0))).tolist() == [0]
    assert estimate_tumor_in_normal(counts_of(tumor[:5], normal(0)[:5])) is None
    tainted = normal(0.2)
    (tumor_in_normal,) = estimate_tumor_in_normal(counts_of(tumor, tainted))
    assert tumor_in_normal == pytest.approx(0.2, abs=0.03)
    assert np.mean(called(tumor, tainted.tolist()).flags[:150] == 0) < 0.5
    flags = called(tumor, tainted.tolist(), tumor_in_normal=tumor_in_normal).flags
    assert np.mean(flags[:150] == 0) > 0.93 and flags[150:].all()


@pytest.mark.parametrize("level", [0.5, 0.12])
def test_inherited_variants_and_artifacts_are_no_tumor_in_the_normal(level):
    """A quiet tumour, and the few of a genome's sites at which the normal is low by chance."""
    rng = np.random.default_rng(3)
    alt, reads = rng.binomial(60, level, 400_000), rng.binomial(30, level, 400_000)
    share = estimate_tumor_in_normal(counts_of(np.c_[60 - alt, alt], np.c_[30 - reads, reads]))
    assert share is None or not share.any()


@pytest.mark.parametrize(
    ("annotation", "common"),
    [
        (Annotation(), False),
        (Annotation(frequency=0.0002, catalogued=True), False),
        (Annotation(frequency=0.001), True),
        (Annotation(catalogued=True), True),
    ],
)
def test_population_frequency_counts_only_without_a_normal(annotation, common):
    assert called([(30, 15)], None, annotation=annotation).flags[0] == Flag.POPULATION * common
    assert called([(30, 15)], [(30, 0)], annotation=annotation).flags[0] == 0


def test_the_panel_flags_noise_and_repeats():
    normals = [
        [(50, 0), (42, 8), (50, 0), (900, 0), (49, 1)],
        [(50, 0), (43, 7), (30, 20), (900, 0), (49, 1)],
    ]
    snvs = called([(30, 15)] * 5, None, panel=normals)
    assert snvs.flags.tolist() == [0, Flag.PANEL_NOISE, Flag.PANEL_ERRATIC, Flag.MANY_COPIES, 0]
    assert snvs.somatic_score.tolist() == pytest.approx([1, 0, 0, 0, 0.9], abs=0.01)


def test_far_from_a_target_and_the_callers_filter():
    targets = Spans(np.array([16]), np.array([TP53 + 301]), np.array([TP53 + 400]))
    assert called([(30, 15)] * 2, [(30, 0)] * 2, targets=targets).flags.tolist() == [Flag.OFF_TARGET, 0]
    assert called([(30, 15)], [(30, 0)], passed=False).flags[0] == Flag.CALLER_FILTER


def test_signs_in_the_reads():
    pile = empty_pileup(6)
    pile.base_quality[:, :, 35], pile.mapping_quality[:, :, 60], pile.strand[:] = 30, 30, 15
    pile.base_quality[1, 1, [21, 35]] = 26, 4
    pile.mapping_quality[2, 1, [35, 60]] = 30, 0
    pile.strand[3, 1] = 30, 0
    pile.at_read_end[4, 1] = 28
    pile.mapped[:], pile.mapped[5, 1] = (60, 5), 40
    flags, p_values = read_flags(pile, empty_pileup(6))
    assert flags[5] == Flag.BADLY_MAPPED
    assert flags[:5].tolist() == [
        0,
        Flag.BASE_QUALITY,
        Flag.MAPPING_QUALITY,
        Flag.STRAND_BIAS,
        Flag.READ_ENDS,
    ]
    assert p_values[2, 3] == pytest.approx(stats.fisher_exact(pile.strand[3]).pvalue)


QUALITY_LISTS = st.lists(st.integers(20, 26), min_size=2, max_size=20).filter(lambda each: len(set(each)) > 1)


@given(QUALITY_LISTS, QUALITY_LISTS)
def test_the_rank_test_equals_scipys(ref, alt):
    histograms = np.array([[np.bincount(each, minlength=QUALITIES) for each in (ref, alt)]])
    assert rank_test(histograms)[0] == pytest.approx(
        stats.mannwhitneyu(alt, ref, alternative="less", method="asymptotic").pvalue
    )


def test_the_penalty_follows_the_false_discovery_rate():
    p_values = np.array([0.001, 0.9, 0.02, 0.04, 0.5])
    expected = np.minimum(0.8 + stats.false_discovery_control(p_values), 1)
    assert quality_penalty(p_values[None]) == pytest.approx(expected)
