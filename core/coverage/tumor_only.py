"""A tumour with no matched normal: its heterozygous sites, the patient's sex, and what cannot be told."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter
from scipy.special import bdtrc

from core.base.arrays import Bools, Floats, Ints
from core.base.statistics import robust_sd
from core.coverage.hets import MIN_MINOR_FRACTION, SITE_BIAS, autosomal, infer_sex, on_target, outside_pars
from core.genome.coordinates import by_contig
from core.model.evidence import Evidence, Sites
from core.model.read_errors import UNMATCHED_MISCALL_RATE
from core.model.settings import Sex

# superFreq 1.5.1: the population frequency from which a variant is taken as inherited.
COMMON_FREQUENCY = 0.01
MIN_FRACTION = 0.05  # superFreq 1.5.1: under it, noise outnumbers true sites
MIN_LISTED_FRACTION = 0.02  # judgement: lower for a site that the user's VCF vouches for
MIN_DEPTH = 8  # judgement: with fewer reads a true site often shows one allele
MAX_ERROR_P = 0.01  # judgement: a second allele must be more than misread bases
NEIGHBORS = 15  # judgement: sites on each side that show the local allele fraction
MAX_SHORTFALL = 3.5  # judgement: standard deviations by which a site may be more skewed than they are
MIN_SKEWED = 3  # judgement: one or two skewed sites on a chromosome are likelier mutations than a loss
SHORT_CHANGE = 10_000  # judgement: bases; most repeats and inherited deletions are shorter
REFERENCE_DEPTH = 20.0  # judgement: times the tumour's: an even reference has no counting error of its own


def tumor_hets(sites: Sites, frequency: Floats | None = None, listed: Bools | None = None) -> Bools:
    """(sites,) two alleles in some biopsy, and in none far more skewed than the sites around.

    A copy-number change skews a whole run of sites, but a somatic mutation or an artefact stands alone.
    `listed` marks the sites of a germline VCF, and `frequency` is the population's where that gives it.
    """
    depth, minor = sites.tumors.sum(axis=2), sites.tumors.min(axis=2)
    fraction = minor / np.maximum(depth, 1)
    two_alleles = (depth >= MIN_DEPTH) & (minor >= 2)
    two_alleles &= fraction >= (MIN_FRACTION if listed is None else MIN_LISTED_FRACTION)
    two_alleles[two_alleles] = (
        bdtrc(minor[two_alleles] - 1, depth[two_alleles], UNMATCHED_MISCALL_RATE) < MAX_ERROR_P
    )
    hets = two_alleles.any(axis=0)
    if listed is not None:
        hets &= listed
    if frequency is not None:
        hets &= ~((frequency < COMMON_FREQUENCY) | (frequency > 1 - COMMON_FREQUENCY))
    candidates = hets.copy()
    for own_depth, own_fraction in zip(depth, fraction, strict=True):
        rows = np.flatnonzero(candidates & (own_depth >= MIN_DEPTH))
        for here in by_contig(rows, sites.contig):
            if len(here) > NEIGHBORS:
                hets[here] &= ~_stands_alone(own_fraction[here], own_depth[here])
            elif listed is None:
                # Too few for a local level, as in a gene panel: a skewed site needs others like it.
                skewed = own_fraction[here] < MIN_MINOR_FRACTION
                hets[here] &= ~skewed | (skewed.sum() >= max(MIN_SKEWED, len(here) / 3))
    return np.asarray(hets)


def _stands_alone(fraction: Floats, depth: Ints) -> Bools:
    """Either side may vouch for a site, so that those at the edge of a loss are kept."""
    windows = sliding_window_view(np.pad(fraction, NEIGHBORS, mode="reflect"), NEIGHBORS)
    upper = 2 * NEIGHBORS // 3  # above the median, since false sites may be half of all
    level = np.partition(windows, upper, axis=1)[:, upper]
    level = np.minimum(level[: len(fraction)], level[NEIGHBORS + 1 :])
    scatter = np.sqrt(level * (1 - level) * (1 / depth + 4 * SITE_BIAS**2))
    return np.asarray(fraction < level - MAX_SHORTFALL * scatter)


def even_reference(evidence: Evidence) -> Floats:
    """What stands in for a normal when there is no panel either: the same depth at every base."""
    bins = evidence.bins
    length = (bins.end - bins.start + 1).astype(float)
    reference = np.zeros(len(length), np.float32)
    for rows in (on_target(bins), ~on_target(bins)):  # between the targets, depth is of another order
        tumors = bins.tumors[:, rows]
        density = np.nansum(tumors) / max(np.sum(np.isfinite(tumors) * length[rows]), 1)
        reference[rows] = REFERENCE_DEPTH * max(density, 1e-9) * length[rows]
    if evidence.design == "genome":
        reference[_short_changes(bins.tumors, length)] = 0
    return reference


def _short_changes(tumors: Floats, length: Floats) -> Bools:
    """(bins,) brief dips and spikes that every biopsy has. A running median passes over them."""
    window = 2 * max(int(SHORT_CHANGE / np.median(length)), 3) + 1
    shared = np.ones(len(length), bool)
    for counts in tumors:
        expected = median_filter(counts / length, window, mode="mirror") * length
        deviation = np.abs(np.sqrt(counts) - np.sqrt(expected))
        shared &= deviation > 2.5 * max(robust_sd(deviation), 0.5)  # a count's root varies by 0.5
    return shared


def patient_sex(evidence: Evidence, hets: Bools) -> Sex | None:
    """From the normal if there is one. A tumour may lose a sex chromosome, but never acquires a Y."""
    if not evidence.matched and _shows_y(evidence):
        return "male"
    return infer_sex(evidence, hets)


def _shows_y(evidence: Evidence) -> bool:
    genome, bins = evidence.genome, evidence.bins
    targets = on_target(bins)
    on_x, on_y = (targets & outside_pars(genome, key, bins.contig, bins.start) for key in "XY")
    on_autosomes = targets & autosomal(genome)[bins.contig]
    if not on_y.any() or not on_autosomes.any():
        return False
    density = np.nan_to_num(bins.tumors).sum(axis=0) / (bins.end - bins.start + 1)
    covered = np.count_nonzero(density[on_y] > np.median(density[on_autosomes]) / 8)
    # A female's reads reach a few places on Y by mistake.
    return bool(covered >= max(3, on_y.sum() / 3, on_x.sum() / 50))


def for_sex(evidence: Evidence, sex: Sex | None) -> Evidence:
    """An unmatched reference has two copies of everything. This gives it the patient's X and Y."""
    if evidence.matched:
        return evidence
    bins = evidence.bins
    normal = bins.normal * sex_factor(evidence, sex)
    return replace(evidence, bins=replace(bins, normal=normal))


def sex_factor(evidence: Evidence, sex: Sex | None) -> Floats:
    """(bins,) the patient's copies over two. With the sex unknown, nothing is expected of Y."""
    genome, bins = evidence.genome, evidence.bins
    factor = np.ones(len(bins.start), np.float32)
    factor[outside_pars(genome, "Y", bins.contig, bins.start)] = 0.5 if sex == "male" else 0.0
    if sex == "male":
        factor[outside_pars(genome, "X", bins.contig, bins.start)] = 0.5
    return factor


def limits(evidence: Evidence) -> tuple[str, ...]:
    """What this case cannot tell for want of a matched normal, a sentence each. Empty if it has one."""
    if evidence.matched or not len(evidence.bins.start):
        return ()
    if evidence.panel_size:
        normals = f"{evidence.panel_size} unrelated {'normal' if evidence.panel_size == 1 else 'normals'}"
        depth = f"Depth is compared with {normals}: a library made another way may show false changes."
    elif evidence.design == "genome":
        depth = (
            f"With no panel of normals, changes in depth under {SHORT_CHANGE // 1000} kb are not looked for, "
            "and longer places where reads map poorly may show as losses."
        )
    else:
        depth = "With no panel of normals, uneven capture hides small and faint changes, and may mimic them."
    return (
        "There is no matched normal, so an inherited gain or loss cannot be told from one that the tumour "
        "acquired.",
        depth,
        "Where nearly every cell has lost an allele, the sites look homozygous: in a sample over about 90% "
        "pure, copy-neutral LOH may be missed, and cannot be told from an inherited run of homozygosity.",
        "A rare inherited variant may pass for a somatic mutation, and a swapped or contaminated sample may "
        "go unnoticed.",
        "Unless it was given, the sex is read from the tumour: check it before trusting a call on X or Y.",
    )
