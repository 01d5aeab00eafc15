import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import logsumexp
from scipy.stats import multivariate_t

from core.fit import likelihood as lk
from core.fit.calls import call, event_types
from core.fit.observed import observe
from core.model.fit import EVENT_TYPES, Fit
from core.model.read_errors import LOST_ALLELE_FRACTION
from core.model.segments import Segments


def exact_segments(states, purity, base=1):
    """One chromosome for each (major, minor, cell fraction), measured without noise."""
    states, n = np.array(states, float), len(states)
    ratios = 1 + purity * (base - 1) + states[:, 2:] * (states[:, :2] - base)
    return Segments(
        contig=np.arange(n),
        start=np.ones(n, int),
        end=np.full(n, 20_000_000),
        n_hets=np.full(n, 500),
        n_bins=np.full(n, 2000),
        autosomal=np.ones(n, bool),
        germline_copies=np.full(n, 2),
        log2_ratio=np.log2(ratios.mean(axis=1)),
        log2_error=np.full(n, 0.016),
        maf=ratios[:, 1] / ratios.sum(axis=1),
        maf_error=np.full(n, 0.005),
        site_noise=np.full(n, 0.05),
        rank=np.ones(n, int),
        n_targets=np.full(n, 2000),
        covered_share=np.full(n, 1 / n),
        immune=np.zeros(n, bool),
        expected_artifacts=np.zeros(n),
    )


def student(chi_square):
    """Two dimensions, relative to its peak."""
    return (1 + chi_square / lk.DEGREES) ** (-lk.DEGREES / 2 - 1)


def plain_score(observed, purity, scale, base):
    """The same sum over every genotype and level, with no short cut."""

    def term(row, major, minor, fraction, prior):
        a, b = (1 + purity * (base - 1) + fraction * (copies - base) for copies in (major, minor))
        spread = np.sqrt((0.5 - max(b / (a + b), LOST_ALLELE_FRACTION)) ** 2 + row["site_variance"])
        z = (
            (row["sqrt_ratio"] - np.sqrt((a + b) / 2 * scale)) / row["sqrt_ratio_error"],
            (row["rms_imbalance"] - spread) / row["rms_imbalance_error"],
        )
        return prior * student(np.dot(z, z))

    scores = np.log([[kind[0]] * lk.FIT_STEPS for kind in lk.TUMOR_KINDS])
    for row in observed:
        genotypes = [(a, b) for a in range(10) for b in range(a + 1)]
        clonal = {(a, b): term(row, a, b, purity, lk.genotype_prior(row, a, b, base)) for a, b in genotypes}
        unchanged = clonal.pop((base, base))
        subclonal = np.zeros(lk.FIT_STEPS)
        for step in range(5, 46):
            for a, b in lk.RIBBONS[:-1]:
                prior = lk.genotype_prior(row, 1 + a, 1 + b, 1)
                subclonal[step] += term(row, base + a, base + b, purity * step / lk.FIT_STEPS, prior)
        for score, (_, in_all, in_shared, alone) in zip(scores, lk.TUMOR_KINDS, strict=True):
            changed = in_all * sum(clonal.values()) + alone * subclonal.mean() + in_shared * subclonal
            outlier = lk.outlier_likelihood(row, purity, scale)
            score += row["vote"] * np.log(outlier + np.maximum(unchanged, changed))
    return logsumexp(scores) - np.log(lk.FIT_STEPS)


@given(st.floats(0.45, 0.95), st.floats(-0.3, 0.6), st.integers(1, 2))
def test_score_equals_the_plain_sum(purity, shift, base):
    observed = observe(exact_segments([(1, 1, 0.7), (1, 0, 0.7), (2, 1, 0.3), (2, 0, 0.3)], 0.7))
    ours = lk.fit_log_score(observed, purity, 2**-shift, base)
    # The kernel leaves out the far tails of distant genotypes.
    assert -0.2 < ours - plain_score(observed, purity, 2**-shift, base) < 1e-3


def plain_call(segment, purity, base, scale, fraction_prior):
    """Every genotype at every cell fraction: by genotype, its weights, fractions and least chi-square."""

    def chi_square(major, minor, fraction):
        a, b = (1 + purity * (base - 1) + fraction * (copies - base) for copies in (major, minor))
        b *= diploid
        depth = (segment["sqrt_ratio"] - np.sqrt((a + b) / (1 + diploid) * scale)) / segment[
            "sqrt_ratio_error"
        ]
        if not has_hets:
            return depth**2
        expected = np.sqrt((0.5 - max(b / (a + b), LOST_ALLELE_FRACTION)) ** 2 + segment["site_variance"])
        return depth**2 + ((segment["rms_imbalance"] - expected) / segment["rms_imbalance_error"]) ** 2

    diploid, has_hets = int(segment["germline_copies"] == 2), segment["rms_imbalance_error"] > 0
    baseline = base, base * diploid
    others = [(a, b) for a in range(10) for b in range(a * diploid + 1) if (a, b) != baseline]
    terms = [(g, purity, lk.genotype_prior(segment, *g, base)) for g in (baseline, *others)]
    for a, b in lk.RIBBONS[:-1] if diploid else ((1, 0), (2, 0), (-1, 0)):
        prior = lk.genotype_prior(segment, 1 + a, 1 + b, 1)
        for step in range(math.ceil(lk.MIN_CELL_FRACTION / purity * lk.CALL_STEPS), lk.CALL_STEPS):
            terms.append(
                ((base + a, baseline[1] + b), purity * step / lk.CALL_STEPS, prior * fraction_prior[step])
            )
    genotype, fraction, prior = map(np.array, zip(*terms, strict=True))
    chi = np.array([chi_square(*g, c) for g, c in zip(genotype, fraction, strict=True)])
    weight = prior * np.exp((chi.min() - chi) / 2 / max(1, chi.min() / 4))
    weight[0] *= lk.BASELINE_ODDS * (chi[0] - chi.min() < lk.DECISIVE_CHI_SQUARE)
    weight /= weight.sum()

    key = genotype @ ((100, 1) if has_hets else (1, 1))  # without sites, only the total is called
    keys = sorted(set(key), key=lambda each: -weight[key == each].sum())
    best, clonal = key == keys[0], fraction == purity
    in_all = weight[best & clonal].sum() >= weight[best].sum() / 2
    estimate = purity if in_all else np.average(fraction[best & ~clonal], weights=weight[best & ~clonal])
    call = {
        "cell_fraction": estimate,
        "cell_fraction_error": np.sqrt(np.average((fraction[best] - estimate) ** 2, weights=weight[best])),
        "misfit": np.sqrt(chi[best].min()),
        "probability": weight[best].sum(),
        "baseline_distance": np.sqrt(chi[0]),
        "rival_probability": weight[key == keys[1]].sum(),
    }
    steps = np.round(fraction[~clonal] / purity * lk.CALL_STEPS).astype(int)
    return call, genotype[best], genotype[key == keys[1]], np.bincount(steps, weight[~clonal], lk.CALL_STEPS)


@given(st.integers(0, 2**32 - 1), st.integers(1, 2), st.sampled_from(["sites", "no sites", "one copy"]))
def test_calls_equal_the_plain_sum(seed, base, kind):
    rng = np.random.default_rng(seed)
    purity, changes = rng.uniform(0.3, 0.95), np.array([(0, 0), *lk.RIBBONS[:-1]])
    states = np.column_stack([base + changes, purity * np.minimum(rng.uniform(0.1, 1.5, len(changes)), 1)])
    exact = exact_segments(states, purity, base)
    segments = replace(
        exact,
        log2_ratio=exact.log2_ratio + rng.normal(0, 0.03, len(exact)),
        maf=np.clip(exact.maf + rng.normal(0, 0.01, len(exact)), 0, 0.5),
        n_hets=exact.n_hets * (kind == "sites"),
        germline_copies=exact.germline_copies - (kind == "one copy"),
    )
    observed, scale = observe(segments), 2 ** rng.normal(0, 0.01)
    fraction_prior = 0.3 * rng.dirichlet(np.ones(lk.CALL_STEPS), len(observed))
    calls, posterior = lk.call_segments(observed, purity, base, scale, fraction_prior)
    for i, ours in enumerate(calls):
        plain, best, rival, by_step = plain_call(observed[i], purity, base, scale, fraction_prior[i])
        assert {name: ours[name] for name in plain} == pytest.approx(plain, abs=1e-3)
        assert posterior[i] == pytest.approx(by_step, abs=1e-3)
        assert [ours["major"], ours["minor"]] in best.tolist()
        assert (
            plain["rival_probability"] < 1e-3 or [ours["rival_major"], ours["rival_minor"]] in rival.tolist()
        )


@given(st.floats(0, 1000))
def test_the_tails_are_students(chi_square):
    density = multivariate_t([0, 0], df=lk.DEGREES).pdf
    assert lk.heavy_tailed(chi_square) == pytest.approx(density([chi_square**0.5, 0]) / density([0, 0]))


def test_a_long_segment_with_less_than_the_normal_cells_have_is_seldom_an_outlier():
    loss, between = observe(exact_segments([(1, 0, 0.9), (2.5, 1.5, 0.5)], 0.9))
    assert lk.outlier_likelihood(between, 0.5, 1.0) == between["outlier_likelihood"]
    assert lk.outlier_likelihood(loss, 0.95, 1.0) == loss["outlier_likelihood"]
    assert lk.outlier_likelihood(loss, 0.5, 1.0) < 1e-3 * loss["outlier_likelihood"]


@given(
    st.floats(0.3, 0.95), st.lists(st.tuples(st.integers(1, 5), st.integers(0, 3)), min_size=1, max_size=9)
)
def test_shares_and_trunk_states_are_those_of_the_true_copies(purity, genotypes):
    major, minor = np.max(genotypes, axis=1), np.min(genotypes, axis=1)
    observed = observe(exact_segments(np.column_stack([major, minor, np.full(len(major), purity)]), purity))
    (shares,) = lk.genome_shares(observed, np.array([purity]), np.zeros(1))
    plain = major >= 2, minor == 0, (major % 2 == 1) | (minor % 2 == 1), (major != 2) | (minor != 2)
    assert shares.tolist() == pytest.approx(np.mean(plain, axis=1))
    states = lk.trunk_states(observed, purity, 1.0, 1)
    assert (states["major"].tolist(), states["minor"].tolist()) == (major.tolist(), minor.tolist())
    assert lk.clonal_likelihoods(observed, major, minor, purity, 1.0) == pytest.approx(1)
    priors = [lk.genotype_prior(*each, 1) for each in zip(observed, major, minor, strict=True)]
    assert states["probability"] == pytest.approx(np.minimum(priors / states["likelihood"], 1))


@given(st.integers(0, 6), st.integers(0, 3), st.floats(0.4, 0.95), st.booleans())
def test_a_clonal_genotype_is_called_as_it_is(major, minor, purity, doubled):
    major, minor = max(major, minor), min(major, minor)
    calls = call(
        exact_segments([(major, minor, purity)], purity, 1 + doubled), Fit(purity, 2.0, 0.0, doubled, 1.0)
    )
    assert (calls.major[0], calls.minor[0], calls.clonal_total[0]) == (major, minor, major + minor)
    assert calls.at_baseline[0] == (major == minor == 1 + doubled)


def test_a_subclonal_loss_on_a_doubled_background():
    calls = call(exact_segments([(2, 1, 0.25)], 0.8, base=2), Fit(0.8, 4.0, 0.0, True, 1.0))
    assert (calls.major[0], calls.minor[0], calls.clonal_minor[0]) == (2, 1, 2)
    assert calls.cell_fraction[0] == pytest.approx(0.25, abs=0.01)


def test_a_shared_cell_fraction_breaks_the_tie_between_overlapping_ribbons():
    fit, gain = Fit(0.9, 2.0, 0.0, False, 1.0), (3, 1, 0.3)  # the same place as 2+1 in 60% of cells
    alone = call(exact_segments([gain], 0.9), fit)
    among = call(exact_segments([gain, *[(1, 0, 0.3)] * 4], 0.9), fit)
    assert (alone.major[0], among.major[0]) == (2, 3)


def test_a_segment_off_every_ribbon_is_marked():
    segments = exact_segments([(2.5, 0, 0.9)], 0.9)
    assert call(segments, Fit(0.9, 2.0, 0.0, False, 1.0)).doubt[0] > 0


def test_a_loss_deeper_than_the_purity_allows_is_a_doubtful_call():
    calls = call(exact_segments([(0, 0, 0.7)], 0.7), Fit(0.1, 2.0, 0.0, False, 1.0))
    assert (calls.at_baseline[0], calls.minor[0], calls.doubt[0]) == (False, 0, 2)


def test_errors_widen_when_clonal_changes_scatter_about_their_genotypes():
    fit = Fit(0.7, 2.0, 0.0, False, 1.0, purity_error=0.01)
    tight, loose = (call(exact_segments([(1, 0, 0.7), *[(2, 0, c)] * 5], 0.7), fit) for c in (0.7, 0.73))
    assert tight.cell_fraction_error[0] < 0.01 < loose.cell_fraction_error[0]


def test_event_types():
    expected = {
        (1, 1, 2): "normal",
        (3, 1, 2): "gain/normal",
        (2, 2, 2): "gain/gain",
        (1, 0, 2): "normal/loss",
        (0, 0, 2): "loss/loss",
        (2, 0, 2): "balanced gain/loss",
        (3, 0, 2): "unbalanced gain/loss",
        (1, 0, 1): "normal",
        (2, 0, 1): "gain/normal",
        (0, 0, 1): "normal/loss",
        (0, 0, 0): "normal",
    }
    assert [EVENT_TYPES[i] for i in event_types(*np.array(list(expected)).T)] == list(expected.values())


@pytest.mark.parametrize("base", [1, 2])
def test_a_segment_with_no_site_claims_no_loss_that_its_total_does_not_show(base):
    segments = exact_segments([(total, 0, 0.8) for total in (1, 2, 3, 4, 5, 9, 30)], 0.8, base)
    segments = replace(segments, n_hets=0 * segments.n_hets, maf=np.nan * segments.maf)
    calls = call(segments, Fit(0.8, 2.0 * base, 0.0, base == 2, 1.0))
    gained = "gain/gain" if base == 2 else "gain/normal"
    assert [EVENT_TYPES[i] for i in calls.type] == ["normal/loss", "normal", "gain/normal", *[gained] * 4]
