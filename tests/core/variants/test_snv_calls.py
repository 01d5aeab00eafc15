import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from core.formats.snv_annotation import Annotation
from core.formats.snv_vcf import SnvCandidate
from core.genome import whole_genome
from core.model.places import Spans
from core.model.snvs import Flag, flag_names
from core.reads.pileup import QUALITIES, empty_pileup
from core.variants.filters import quality_penalty, rank_test, read_flags
from core.variants.recount import Recount
from core.variants.snv_calls import call_snvs
from core.variants.somatic import SCAN_PRIOR, estimate_tumor_in_normal

TP53 = 7_675_088


def called(tumor, normal, panel=(), tumor_in_normal=0.0, targets=None, **candidate):
    size, panel = len(tumor), np.array(panel, int).reshape(-1, len(tumor), 2)
    normal = normal and np.array(normal)
    counts = Recount(
        np.array([tumor]),
        np.ones((1, size), bool),
        normal,
        panel,
        np.zeros(size, np.int32),
        np.ones((3, size)),
    )
    candidates = [SnvCandidate("chr17", TP53 + row, "C", "T", **candidate) for row in range(size)]
    return call_snvs(
        candidates,
        np.full(size, 16),
        counts,
        whole_genome("GRCh38"),
        np.array([tumor_in_normal]),
        SCAN_PRIOR,
        targets,
    )


@pytest.mark.parametrize(
    ("tumor", "normal", "flags", "score"),
    [
        ((30, 15), (30, 0), [], 1),
        ((38, 7), (30, 0), [], 1),  # Fisher's test alone would reject it
        ((30, 20), (49, 1), [], 0.9),
        ((0, 6), (40, 0), [], 0.6),
        ((43, 2), (30, 0), ["weak_evidence"], 0),
        ((970, 30), (1000, 0), ["weak_evidence"], 0),
        ((20, 20), (2, 0), ["weak_evidence"], 0),
        ((20, 20), (16, 14), ["in_normal"], 0),
        ((0, 0), (30, 0), ["not_counted"], 0),
    ],
)
def test_flags_and_score_against_a_normal(tumor, normal, flags, score):
    snvs = called([tumor], [normal])
    assert (flag_names(snvs.flags[0]), snvs.somatic_score[0]) == (flags, pytest.approx(score, abs=0.02))
    assert (snvs.id[0], snvs.gene[0], snvs.consequence[0]) == (f"chr17:{TP53}:C>T", "TP53", "")


def test_tumor_in_the_normal_is_estimated_and_allowed_for():
    rng = np.random.default_rng(2)
    vaf = np.r_[np.full(150, 0.4), np.full(50, 0.5)]
    alt = rng.binomial(80, vaf)
    tumor = np.column_stack([80 - alt, alt])

    def normal(tumor_in_normal):
        reads = rng.binomial(60, np.r_[vaf[:150] * tumor_in_normal, vaf[150:]])
        return np.column_stack([60 - reads, reads])

    assert estimate_tumor_in_normal(*tumor.T[:, None], normal(0), SCAN_PRIOR).tolist() == [0]
    assert estimate_tumor_in_normal(*tumor[:5].T[:, None], normal(0)[:5], SCAN_PRIOR) is None
    tainted = normal(0.2)
    (tumor_in_normal,) = estimate_tumor_in_normal(*tumor.T[:, None], tainted, SCAN_PRIOR)
    assert tumor_in_normal == pytest.approx(0.2, abs=0.03)
    assert np.mean(called(tumor, tainted.tolist()).flags[:150] == 0) < 0.5
    flags = called(tumor, tainted.tolist(), tumor_in_normal=tumor_in_normal).flags
    assert np.mean(flags[:150] == 0) > 0.93 and flags[150:].all()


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
    pile = empty_pileup(5)
    pile.base_quality[:, :, 35], pile.mapping_quality[:, :, 60], pile.strand[:] = 30, 30, 15
    pile.base_quality[1, 1, [21, 35]] = 26, 4
    pile.mapping_quality[2, 1, [35, 60]] = 30, 0
    pile.strand[3, 1] = 30, 0
    pile.at_read_end[4, 1] = 28
    flags, p_values = read_flags(pile)
    assert flags.tolist() == [0, Flag.BASE_QUALITY, Flag.MAPPING_QUALITY, Flag.STRAND_BIAS, Flag.READ_ENDS]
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
