from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize
from scipy.special import expit, softmax

from core.fit import mutation_mixture as mixture
from core.fit.mutation_levels import likelihoods, voters
from core.fit.mutations import CLEAR_PEAK, MAX_VOTES, UNRELATED, MutationVotes
from core.genome import whole_genome
from core.model.fit import Fit
from core.model.mutation_reads import MutationReads
from core.model.segments import Segments
from core.simulate.counts import Change, Tumor, truth_at
from core.simulate.mutations import Burden, simulate_mutations

PURITIES = np.linspace(0.02, 1, 197)
CLEAN = Burden(subclonal=0, tail=0, inherited=0, artifacts=0, bias=0)


def tumor(purity, copies=(), doubled=False):
    """Whole chromosomes changed, from the first on."""
    return Tumor(purity, tuple(Change(i, 1, 10**9, *each) for i, each in enumerate(copies)), doubled)


TETRAPLOID = tumor(1.0, [((3, 2),), ((2, 1),), ((2, 1),)], doubled=True)
DIPLOID = tumor(0.5, [((2, 1),), ((1, 0),), ((1, 0),)])  # with the same depths and balances
HALF = tumor(0.8, [((2, 1),), ((1, 0),), ((1, 0), 0.5), ((2, 1), 0.5)])


@cache
def segments_of(tumor):
    """One for each autosome, measured without noise. The last is unchanged, and has a log ratio of 0."""
    genome, contig, ones = whole_genome("GRCh38"), np.arange(22), np.ones(22, int)
    copies = 1 - tumor.purity + tumor.purity * truth_at(tumor, "female", genome, contig, ones).mean_copies
    total = copies.sum(axis=1)
    return Segments(
        contig=contig,
        start=ones,
        end=np.array([each.length for each in genome.contigs[:22]]),
        n_hets=500 * ones,
        n_bins=2000 * ones,
        autosomal=ones > 0,
        germline_copies=2 * ones,
        log2_ratio=np.log2(total / total[-1]),
        log2_error=0.02 * ones,
        maf=copies.min(axis=1) / total,
        maf_error=0.005 * ones,
        site_noise=0.05 * ones,
        rank=ones,
        n_targets=2000 * ones,
        covered_share=ones / 22,
        immune=ones < 0,
        expected_artifacts=0.0 * ones,
    )


def votes_of(tumor, burden=None, seed=0):
    return MutationVotes.of(segments_of(tumor), simulate_mutations(tumor, seed, burden))


def score(votes, purity, doubled=False):
    return votes.log_scores(np.array([purity]), np.array([np.log2(1 + purity * doubled)]))[0]


def flat_scores(votes):
    return votes.log_scores(PURITIES, 0 * PURITIES)


def test_with_no_snvs_to_vote_every_score_is_zero():
    elsewhere = MutationReads(*np.array([[23], [1000], [30], [100]]))
    for mutations in (None, elsewhere, MutationReads(*np.zeros((4, 0), int))):
        votes = MutationVotes.of(segments_of(DIPLOID), mutations)
        assert not flat_scores(votes).any()
        assert votes.contradiction(Fit(0.5, 2.0, 0.0, False, 1.0)) is None


def test_early_snvs_tell_a_pure_tetraploid_line_from_half_as_many_diploid_cells():
    line, mixed = votes_of(TETRAPLOID), votes_of(DIPLOID)
    assert score(line, 1.0, doubled=True) > score(line, 0.5) + 10
    assert score(mixed, 0.5) > score(mixed, 1.0, doubled=True) + 2


def test_a_doubling_gains_little_from_a_subclones_peak_and_loses_where_there_is_none():
    with_peak, without = votes_of(HALF), votes_of(HALF, CLEAN)
    assert score(with_peak, 2 / 3, doubled=True) < score(with_peak, 0.8) + 1.5
    assert score(without, 2 / 3, doubled=True) < score(without, 0.8) - 2


@pytest.mark.parametrize(("purity", "subclone"), [(0.25, 0.1), (0.6, 0.4), (1.0, 0.3)])
def test_on_a_flat_genome_the_top_peak_gives_the_purity(purity, subclone):
    scores = flat_scores(votes_of(tumor(purity), replace(CLEAN, subclonal=200, subclone=subclone)))
    assert PURITIES[scores.argmax()] == pytest.approx(purity, abs=0.03)
    assert scores.max() > 10


def test_thousands_of_snvs_count_for_little_more_than_hundreds():
    some, many = (flat_scores(votes_of(tumor(0.6), replace(CLEAN, clonal=n))) for n in (400, 40_000))
    assert some.max() < many.max() < min(1.5 * some.max(), 2 * MAX_VOTES)
    assert many.min() == pytest.approx(np.log(UNRELATED))


@pytest.mark.parametrize("junk", [{"inherited": 5000, "matched": False}, {"artifacts": 300}])
def test_inherited_variants_and_artefacts_show_no_clonal_peak(junk):
    assert flat_scores(votes_of(tumor(0.6), replace(CLEAN, clonal=0, **junk))).max() < CLEAR_PEAK


def test_with_no_normal_the_peak_below_the_inherited_variants_gives_the_purity():
    scores = flat_scores(votes_of(tumor(0.4), replace(CLEAN, inherited=3000, matched=False)))
    assert PURITIES[scores.argmax()] == pytest.approx(0.4, abs=0.03)


def test_a_fit_that_the_snvs_exceed_or_never_reach_is_contradicted():
    votes = votes_of(tumor(0.5))
    low, right, high = (Fit(purity, 2.0, 0.0, False, 1.0) for purity in (0.2, 0.5, 0.95))
    assert votes.exceeding(low) > 0.5 > 0.05 > votes.exceeding(right)
    assert "higher" in votes.contradiction(low) and "lower" in votes.contradiction(high)
    assert votes.contradiction(right) is None


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 23), st.integers(0, 10**5), st.integers(0, 10**5)), max_size=12),
    st.booleans(),
)
def test_any_counts_give_finite_scores_at_any_fit(rows, matched):
    contig, alt, ref = np.array(sorted(rows), int).reshape(-1, 3).T
    mutations = MutationReads(contig, contig + 5, alt, alt + ref, matched)
    votes = MutationVotes.of(segments_of(tumor(1.0, [((1, 0),), ((30, 1),), ((2, 0),)])), mutations)
    purity, shift = (each.ravel() for each in np.meshgrid([0.005, 0.3, 1.0], [-3.0, 0.0, 4.0]))
    assert np.isfinite(votes.log_scores(purity, shift)).all()
    assert 0 <= votes.exceeding(Fit(0.01, 2.0, 0.0, False, 1.0)) <= 1


def plain_mixture(parts, stray, stray_share, weight, priors):
    def loss(free):
        early, shares = expit(free[0]), softmax(free[1:])
        clonal = parts[0] + early * parts[1] + (1 - early) * parts[2]
        mixed = stray + (1 - stray_share) * shares @ np.vstack([clonal, parts[3:]])
        return -weight * np.log(mixed).sum() - np.log([shares[0], 2 * early, 2 - 2 * early]) @ priors

    return -minimize(loss, np.zeros(len(parts) - 1)).fun


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from([0.25, 0.5, 1.0]))
def test_the_kernel_agrees_with_a_plain_mixture(seed, purity):
    """On a balanced genome, read as doubled: no haplotype is single, and each has two copies."""
    mutations = simulate_mutations(tumor(0.7), seed, Burden(40, subclonal=20))
    found = voters(segments_of(tumor(0.7)), mutations)
    table, unit, weight = likelihoods(found, True), purity / (2 + 2 * purity), 0.5

    def at(values, level):
        return np.apply_along_axis(lambda x: np.interp(np.log(level), np.log(mixture.LEVELS), x), 0, values)

    early, late = (at(table.at_level, unit * copies) for copies in (2, 1))
    subclones = [at(table.at_level, unit * size) for size in mixture.SUBCLONES]
    parts = np.array([0 * early, early, late, table.noise, *subclones])
    timing = mixture.TIMING_PRIOR * np.array([1, at(table.seen, unit) / at(table.seen, 2 * unit)])
    best = plain_mixture(parts, table.stray, table.stray_share, weight, [mixture.CLONAL_PRIOR, *timing])
    tables = table.at_level, table.seen, table.noise, table.stray, table.stray_share
    pair = np.array([purity]), np.log2([1 + purity])
    assert best - 0.5 < mixture.score_mixtures(found, *tables, weight, *pair)[0] < best + 0.01
