"""From an SNV's reads to the share of cells that carry it (superFreq 1.7.1)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from core.base.arrays import Bools, Floats, Ints
from core.model.profile import Profile
from core.model.snvs import Flag, Snvs
from core.model.variants import Variants
from core.variants.local_copies import LocalCopies, copies_at

ORDERS = (
    "on one copy: after any copy-number change, or in other cells",
    "before the copy-number change, on the major haplotype",
    "before the copy-number change, on the minor haplotype",
    "between two copy-number changes",
)
FITS_WITHIN = 2.0  # judgement: errors by which an order may break its limits and stay possible
CLONAL_WITHIN = 0.02  # judgement: an event this near the purity is in every tumour cell
INHERITED_WITHIN = 3.0  # superFreq 1.1: errors within which two values do not differ


@dataclass(frozen=True)
class Orders:
    """Every order's model: expected VAF = slope * cell fraction + offset, for fractions from low to high.

    Each array is (orders, samples, snvs), with orders as in ORDERS.
    """

    slope: Floats
    offset: Floats
    low: Floats
    high: Floats
    possible: Bools  # the reads agree with it


@dataclass(frozen=True)
class SnvFractions:
    """Each array is (samples, snvs). A fraction is NaN where there are no reads."""

    cell_fraction: Floats  # share of all cells, under the likeliest order
    error: Floats  # widened until two errors reach every possible order
    multiplicity: Floats  # mean copies of the variant in a cell that carries it
    order: Ints  # index into ORDERS
    slope: Floats  # the likeliest order's model, as in Orders
    offset: Floats
    orders: Orders


def snv_fractions(snvs: Snvs, profiles: Sequence[Profile]) -> SnvFractions:
    """Under a table's own copy number, else the profiles', else as in a diploid genome."""
    shape = snvs.alt_count.shape
    fraction, error, multiplicity, slope, offset = (np.empty(shape) for _ in range(5))
    order = np.empty(shape, np.int8)
    every = (len(ORDERS), *shape)
    slopes, offsets, lows, highs = np.empty((4, *every), np.float32)
    orders = Orders(slopes, offsets, lows, highs, np.empty(every, bool))
    for sample in range(shape[0]):
        copies = copies_at(snvs, profiles, sample)
        vaf, vaf_error = _allele_fraction(snvs, sample)
        model = _orders(copies, vaf)
        estimates, errors, misfit = _fit(model, copies, vaf, vaf_error)
        # One copy is by far the commonest state, so it wins whenever the reads allow it.
        best = np.where(misfit[0] <= FITS_WITHIN, 0, misfit.argmin(axis=0))
        chosen = best, np.arange(len(snvs))
        possible = (misfit <= FITS_WITHIN) | (np.arange(len(ORDERS))[:, None] == best)
        reach = np.where(possible, np.abs(estimates.clip(model.low, model.high) - estimates[chosen]), 0)
        reach[chosen] = 0
        fraction[sample] = estimates[chosen].clip(0, 1)
        error[sample] = np.maximum(errors[chosen], reach.max(axis=0) / 2)
        order[sample], slope[sample], offset[sample] = best, model.slope[chosen], model.offset[chosen]
        carried = slope[sample] + offset[sample] / np.maximum(fraction[sample], model.low[chosen]).clip(1e-9)
        multiplicity[sample] = carried * copies.mean
        for part in fields(Orders):
            getattr(orders, part.name)[:, sample] = getattr(replace(model, possible=possible), part.name)
    return SnvFractions(fraction, error, multiplicity, order, slope, offset, orders)


def mark_inherited(variants: Variants, profiles: Sequence[Profile]) -> Variants:
    """With no matched normal, flag what fits the germline clone: present in every cell of every sample.

    A known hotspot is far more often acquired than inherited, whatever its fraction, and is spared.
    It depends on the fit, so call it again after a refit.
    """
    snvs = variants.snvs
    if snvs.normal_counts is not None or not len(snvs) or (snvs.contig < 0).all():
        return variants
    heterozygous, homozygous = np.ones((2, len(snvs)), bool)
    samples = [
        sample for sample in range(len(snvs.alt_count)) if not (profiles and profiles[sample].excluded)
    ]
    for sample in samples:
        copies = copies_at(snvs, profiles, sample)
        vaf, _ = _allele_fraction(snvs, sample)
        depth = (snvs.ref_count[sample] + snvs.alt_count[sample]).clip(1)
        elsewhere = 1 - copies.purity + (copies.purity - copies.share) * copies.doubling
        expected = (elsewhere + copies.share * np.array([copies.major, copies.minor])) / copies.mean.clip(
            0.05
        )
        expected = np.vstack([expected, np.ones(len(snvs))]).clip(0.02, 0.98)
        # 0.02 allows for reference bias and for the fit's own error.
        spread = np.sqrt(expected * (1 - expected) / depth + 0.02**2)
        departs = np.abs(vaf - expected) > INHERITED_WITHIN * spread
        heterozygous &= ~departs[:2].all(axis=0)
        homozygous &= ~departs[2]
    inherited = (heterozygous | homozygous) & snvs.alt_count[samples].any(axis=0)
    if snvs.hotspot is not None:
        inherited &= ~snvs.hotspot
    flags = snvs.flags & ~int(Flag.LIKELY_GERMLINE) | inherited * int(Flag.LIKELY_GERMLINE)
    return replace(variants, snvs=replace(snvs, flags=flags.astype(snvs.flags.dtype)))


def _allele_fraction(snvs: Snvs, sample: int) -> tuple[Floats, Floats]:
    alt = snvs.alt_count[sample].astype(float)
    depth = alt + snvs.ref_count[sample]
    depth = np.where(snvs.observed[sample] & (depth > 0), depth, np.nan)
    smoothed = (alt + 1) / (depth + 2)  # so that no variant read does not mean no error
    return alt / depth, np.sqrt(smoothed * (1 - smoothed) / depth)


def _orders(copies: LocalCopies, vaf: Floats) -> Orders:
    """One sample's models, each array (orders, snvs). Whether they are possible is yet to be tested."""
    purity, mean = copies.purity, copies.mean.clip(0.05)
    clonal = copies.share >= purity - CLONAL_WITHIN
    share = np.where(clonal, purity, copies.share).clip(1e-3)
    rest, none = purity - share, np.zeros(len(vaf))
    most = np.where(clonal, copies.major, copies.major - copies.doubling + 1).clip(1)
    between = np.nan_to_num(np.round((vaf * mean - rest) / share)).clip(1, most)
    slopes, offsets, lows = [1 + none], [none], [none]
    for held, elsewhere in ((copies.major, copies.doubling), (copies.minor, copies.doubling), (between, 1.0)):
        # An SNV older than a clonal event, or than the doubling, is in every tumour cell. Its reads then
        # scale with the cells. Otherwise only the event's cells hold more, or fewer, than one copy.
        in_all = clonal | (elsewhere > 1)
        carried = (share * held + rest * elsewhere) / purity
        scales = in_all & (carried > 0)
        slopes.append(np.where(scales, carried, 1.0))
        offsets.append(np.where(scales, 0.0, share * (held - 1)))
        lows.append(np.where(in_all, purity, share))
    high = np.array([np.maximum(share, rest), purity, purity, purity])
    exists = np.ones(high.shape, bool)
    exists[2] = copies.germline > 1  # a male's X has no second haplotype to be lost
    return Orders(np.array(slopes) / mean, np.array(offsets) / mean, np.array(lows), high, exists)


def _fit(model: Orders, copies: LocalCopies, vaf: Floats, vaf_error: Floats) -> tuple[Floats, Floats, Floats]:
    """Each order's cell fraction, its error, and by how many errors it breaks the order's limits."""
    estimates = (vaf - model.offset) / model.slope
    from_event = copies.share_error * model.offset / model.slope / copies.share.clip(1e-3)
    errors = np.hypot(vaf_error / model.slope, from_event)
    beyond = np.abs(estimates - estimates.clip(model.low, model.high))
    misfit = np.nan_to_num(beyond / np.hypot(errors, copies.share_error))
    # Where orders predict the same reads, as on an unchanged segment, rounding must not choose among them.
    misfit += 1e-6 * np.arange(len(ORDERS))[:, None]
    # Reads cannot come from an SNV whose every copy was lost.
    lost = model.slope * model.high + model.offset < 1e-9
    return estimates, errors, np.where(model.possible & ~(lost & (vaf > 0)), misfit, np.inf)
