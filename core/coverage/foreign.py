"""How much of a sample's DNA is a second person's, from alleles that the patient lacks."""

import numpy as np
from scipy.special import bdtrc, gammaln

from core.base.arrays import Bools, Floats, Ints
from core.coverage.allele_noise import AlleleFractions, window_means
from core.coverage.site_runs import in_runs
from core.model.evidence import Evidence

MIN_DEPTH = 10  # judgement: reads in each sample for a genotype to be compared
MIN_SITES = 50  # judgement: fewer give no rate worth acting on
# Judgement: a site that the patient has one allele at, and a trace of another that error would not give.
MAX_OWN_MINOR, MIN_TRACE_READS, MIN_TRACE_FRACTION = 0.02, 3, 0.015
MIN_BALANCED = 0.3  # judgement: a minor fraction that is plainly two alleles
NEIGHBORS = 10  # judgement: sites on each side of a trace, among which the patient must have two alleles
# Judgement: traces for each heterozygous site. A sibling brings about 0.15 that restore the reference and
# 0.4 in all, and a stranger twice that.
MIN_RESTORING_RATE, MIN_TRACE_RATE = 0.05, 0.2
MIN_RESTORING, MIN_TRACES = 10, 50  # judgement: so many of each, which mutations in a panel seldom reach
MIN_DETECTION = 0.3  # judgement: a count is scaled up no further than this share of traces seen would need
SHARES = np.geomspace(0.02, 1.0, 120)  # judgement: a smaller share is lost among misread bases
HOMOZYGOUS_TRACES = 0.2  # judgement: where the second person has the allele twice; 0.1 for a sibling
STRAY_TRACES = 0.1  # judgement: mutations and mismapped reads, at any fraction
MAX_TRACES = 2000  # judgement: more would not sharpen the share
# Judgement: from this share the second person's genotypes must show as scatter at heterozygous sites.
VISIBLE_SHARE = 0.1
SCATTER_SITES, SCATTER_STRETCHES = 50, 40  # judgement: about an arm each
QUIET_QUANTILE = 0.25  # judgement: of them, where the traces may be mutations; a relative leaves some quiet
MAX_ROWS = 400_000  # judgement: more would not sharpen the share
MAX_IN_TUMOR, MAX_IN_NORMAL = 0.85, 0.7  # judgement: with more, the patient's part is beyond telling
SCANNED_FRACTION = 0.1  # by definition: a scan of reads keeps no site for a rarer allele in the normal
# Judgement: a table with this minor fraction in this share of its rows was filtered by the normal's genotype.
LISTED_FRACTION, ONLY_HETS = 0.2, 0.98


def foreign_in_tumor(evidence: Evidence, sample: int, autosomes: Bools) -> float:
    """The share of its reads that are a second person's, or 0. `autosomes` is (contigs,)."""
    sites, rows = evidence.sites, _compared_rows(evidence, autosomes)
    share = _foreign_share(sites.tumors[sample, rows], sites.normal[rows], sites.reference_first)
    return min(_beyond_faults(evidence, share, sample), MAX_IN_TUMOR)


def foreign_in_normal(evidence: Evidence, autosomes: Bools) -> tuple[float, int]:
    """The same of the normal, and the tumour that shows it. A normal of someone else altogether has 0."""
    sites, rows = evidence.sites, _compared_rows(evidence, autosomes)
    normal = sites.normal[rows]
    visible = MIN_TRACE_FRACTION if evidence.design == "table" else SCANNED_FRACTION
    listed = np.minimum(normal[:, 0], normal[:, 1]) >= LISTED_FRACTION * (normal[:, 0] + normal[:, 1])
    if listed.sum() > ONLY_HETS * len(rows):
        visible = LISTED_FRACTION
    for sample, tumor in enumerate(sites.tumors):
        share = _foreign_share(normal, tumor[rows], sites.reference_first, visible)
        if 0 < _beyond_faults(evidence, share, None) <= MAX_IN_NORMAL:
            return share, sample
    return 0.0, 0


def _compared_rows(evidence: Evidence, autosomes: Bools) -> Ints:
    return in_runs(np.flatnonzero(autosomes[evidence.sites.contig] & evidence.matched), MAX_ROWS)


def _beyond_faults(evidence: Evidence, share: float, sample: int | None) -> float:
    """Misread bases and their duplicates leave small traces too."""
    faulty = any(fault.sample == sample for fault in evidence.library_faults)
    return 0.0 if faulty and share < VISIBLE_SHARE else share


def _foreign_share(
    mixed: Ints, patient: Ints, reference_first: bool, visible: float = MIN_TRACE_FRACTION
) -> float:
    """The share of `mixed` that is not from the person whom `patient` shows, or 0. Near 1 for two people.

    Both are (sites, 2) counts along the autosomes. `patient` may be a tumour: where it has lost a haplotype
    it has no heterozygous sites for a long way, and is not believed. No trace under the `visible` fraction
    is looked for.
    """
    mixed_depth, own_depth = mixed[:, 0] + mixed[:, 1], patient[:, 0] + patient[:, 1]
    own_minor = np.minimum(patient[:, 0], patient[:, 1])
    hets = (mixed_depth >= MIN_DEPTH) & (own_depth >= MIN_DEPTH) & (own_minor >= MIN_BALANCED * own_depth)
    reads, least_reads = lacking_reads(mixed, patient), least_trace_reads(mixed_depth, visible)
    traces = reads >= least_reads
    traces[traces | hets] &= _among(hets[traces | hets])
    alternate = (patient[:, 1] > patient[:, 0]) & (reads >= 0) & reference_first
    least_rate, least, quantile = MIN_TRACE_RATE, MIN_TRACES, QUIET_QUANTILE
    if alternate.sum() >= MIN_SITES:
        # No somatic mutation restores the reference, so these sites tell a person from a high burden.
        traces &= alternate
        least_rate, least, quantile = MIN_RESTORING_RATE, MIN_RESTORING, 0.5
    needed = least_rate * hets.sum()
    if hets.sum() < MIN_SITES or traces.sum() < max(least, MIN_DETECTION * needed):
        return 0.0
    rows = np.flatnonzero(traces)[:: 1 + traces.sum() // MAX_TRACES]
    share, detection = _likeliest_share(reads[rows], mixed_depth[rows], least_reads[rows])
    if traces.sum() < max(detection, MIN_DETECTION) * needed:
        return 0.0
    if share < VISIBLE_SHARE:
        return share
    between = np.diff(np.cumsum(traces)[hets], prepend=0)
    return share if _scatter(mixed[hets], patient[hets], between, quantile) > share**2 / 8 / 2 else 0.0


def lacking_reads(mixed: Ints, patient: Ints) -> Ints:
    """(sites,) reads of the allele that the patient lacks; -1 where the patient is not plainly homozygous."""
    own_depth = patient[:, 0] + patient[:, 1]
    homozygous = np.minimum(patient[:, 0], patient[:, 1]) < MAX_OWN_MINOR * own_depth
    homozygous &= (own_depth >= MIN_DEPTH) & (mixed[:, 0] + mixed[:, 1] >= MIN_DEPTH)
    return np.where(homozygous, np.where(patient[:, 1] > patient[:, 0], mixed[:, 0], mixed[:, 1]), -1)


def least_trace_reads(depth: Ints, visible: float = MIN_TRACE_FRACTION) -> Floats:
    return np.asarray(np.maximum(MIN_TRACE_READS, np.ceil(visible * depth)))


def _among(het: Bools) -> Bools:
    """Which sites have heterozygous ones close by on both sides."""
    running = np.concatenate([[0], np.cumsum(het)])
    index = np.arange(len(het))
    before = running[index] - running[np.maximum(index - NEIGHBORS, 0)]
    after = running[np.minimum(index + 1 + NEIGHBORS, len(het))] - running[index + 1]
    return np.asarray(np.minimum(before, after) >= 2)


def _likeliest_share(reads: Ints, depth: Ints, least_reads: Floats) -> tuple[float, float]:
    """Traces lie at half the share, or at all of it. Also returns the chance that one is seen."""
    ways = gammaln(depth + 1) - gammaln(reads + 1) - gammaln(depth - reads + 1)
    likelihood = seen = np.zeros((len(SHARES), len(reads)))
    for weight, dose in ((1 - HOMOZYGOUS_TRACES, 0.5), (HOMOZYGOUS_TRACES, 0.998)):
        rate = dose * SHARES[:, None]
        likelihood = likelihood + weight * np.exp(
            ways + reads * np.log(rate) + (depth - reads) * np.log1p(-rate)
        )
        seen = seen + weight * bdtrc(least_reads - 1, depth, rate)
    best = np.argmax(
        np.log((1 - STRAY_TRACES) * likelihood / (seen + 1e-300) + STRAY_TRACES / depth).sum(axis=1)
    )
    return float(SHARES[best]), float(np.mean(seen[best]))


def _scatter(mixed: Ints, patient: Ints, traces: Ints, quantile: float) -> float:
    """A second person is homozygous at half of the patient's sites, which adds share^2 / 8 to their variance.

    That holds wherever there are `traces`, counted before each site. Mutations add nothing, and a tumour's
    imbalance adds only in places, so this is the added variance at a `quantile` of such stretches.
    """
    reads, own = AlleleFractions.of(mixed), AlleleFractions.of(patient)
    # The sites were chosen as balanced in `patient`, so scatter less there than counting would have it.
    own_variance = own.variance * min(float(np.var(own.fraction) / np.mean(own.variance)), 1.0)
    excess = (reads.fraction - own.fraction) ** 2 - reads.variance - own_variance
    weight = 1 / (reads.variance + own.variance)
    size = max(SCATTER_SITES, len(excess) // SCATTER_STRETCHES)
    with_traces = window_means(traces.astype(float), weight, size) >= np.average(traces, weights=weight) / 2
    quiet = np.quantile(window_means(excess, weight, size)[with_traces], quantile)
    chance = np.sqrt(2 / size) / np.mean(weight)  # what counting alone takes off that quantile, about
    return float(quiet + chance)
