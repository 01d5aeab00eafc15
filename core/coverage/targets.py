"""The units in which depth is measured, and what is known of each.

A bin of reads is a target by itself. A table lists many rows of one exon, which count the same fragments and
err together, so those are pooled.
"""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from core.base.arrays import Bools, Floats, Ints
from core.coverage.hets import autosomal, germline_copies
from core.coverage.normal import germline_depth
from core.genome.coordinates import rows_among, rows_of
from core.model.evidence import Bins, Evidence
from core.model.noise import Covariate, Noise
from core.model.settings import Sex

READ_REACH = 250  # judgement: bases within which two rows of a table count some of the same fragments
MAX_TARGET = 1000  # judgement: bases; a longer run of rows is cut, so that a breakpoint may lie inside it
MIN_NORMAL_DEPTH = 5  # judgement: fewer reads mark a place that is barely captured or mapped
MAX_POORLY_MAPPED = 0.5  # judgement: where most reads could lie elsewhere, the rest measure the aligner
# Judgement: a target's few letters count beside so many of those in the run of targets around it.
BORROWED_LETTERS, TARGETS_AROUND = 8, 21


@dataclass(frozen=True)
class Targets:
    """In the genome's order. Each array is (targets,)."""

    contig: Ints
    start: Ints
    end: Ints
    n_bins: Ints  # the usable ones; without any, the counts are zero
    tumor: Floats  # fragments
    normal: Floats  # fragments in what the tumour is compared with
    off_target: Bools
    covariates: dict[Covariate, Floats]


def usable_bins(evidence: Evidence, sample: int, rows: slice = slice(None)) -> Bools:
    bins = evidence.bins
    usable = np.isfinite(bins.tumors[sample, rows]) & (bins.normal[rows] >= MIN_NORMAL_DEPTH)
    if bins.baseline is not None:
        usable &= bins.baseline[rows] >= MIN_NORMAL_DEPTH
    return np.asarray(usable & ~badly_mapped(bins, rows))


def badly_mapped(bins: Bins, rows: slice | Ints) -> Bools:
    """The bins whose depth and sites are both left out."""
    if bins.poorly_mapped is None:
        return np.zeros(len(bins.start[rows]), bool)
    return bins.poorly_mapped[rows] > MAX_POORLY_MAPPED


def contig_targets(
    evidence: Evidence, sample: int, contig: int, noise: Noise, sex: Sex | None, cuts: Ints | None = None
) -> Targets:
    """The same places in each of a patient's samples. No target reaches across a position in `cuts`."""
    genome, bins = evidence.genome, evidence.bins
    rows = rows_of(bins.contig, contig)
    start, end, usable = bins.start[rows], bins.end[rows], usable_bins(evidence, sample, rows)
    tumor = np.where(usable, bins.tumors[sample, rows], 0).astype(float)
    own = bins.normal[rows].astype(float)
    normal = germline_depth(evidence, noise, rows, own, tumor)
    if bins.baseline is not None:
        # It took its copies of X and Y from the matched normal, and so is mended as that is.
        normal = bins.baseline[rows] * (1.0 if autosomal(genome)[contig] else normal / np.maximum(own, 1))
    if bins.poorly_mapped is not None and not (evidence.matched or evidence.panel_size):
        normal = normal * (1 - np.nan_to_num(bins.poorly_mapped[rows]))  # an even reference lost no reads
    copies = germline_copies(genome, sex, contig, start)
    usable &= copies > 0
    share = usable.astype(float)
    first: Ints = np.arange(len(start))
    if evidence.design == "table" and genome.positioned and np.array_equal(start, end):
        share *= own_share(start)
        first = _firsts(start, cuts) if noise.pools_rows else first
    last = np.append(first[1:], len(start))[: len(first)] - 1

    def total(values: Floats | Bools) -> Floats:
        return np.add.reduceat(values, first, dtype=float) if len(first) else np.zeros(0)

    def mean(values: Floats, weight: Floats) -> Floats:
        known = np.isfinite(values) * weight
        with np.errstate(invalid="ignore"):
            return total(np.nan_to_num(values) * known) / total(known)

    normal = np.where(usable, normal, 0)
    per_base = 2 * normal / np.maximum(copies, 1) / (end - start + 1)
    covariates: dict[Covariate, Floats] = {"depth": np.log(np.maximum(mean(per_base, share), 1e-9))}
    if evidence.design != "genome":
        covariates["size"] = np.log(end[last] - start[first] + READ_REACH)
    if bins.poorly_mapped is not None:
        covariates["poorly_mapped"] = mean(bins.poorly_mapped[rows], share)
    if bins.gc is not None:
        covariates["gc"] = mean(bins.gc[rows], share * normal)
    elif (strong := _strong_letters(evidence, contig, rows)) is not None:
        covariates |= _letter_shares(total(np.nan_to_num(strong)), total(np.isfinite(strong)))
    return Targets(
        contig=bins.contig[rows][first],
        start=start[first],
        end=end[last],
        n_bins=total(usable).astype(np.int64),
        tumor=total(tumor * share),
        normal=total(normal * share),
        off_target=np.zeros(len(first), bool) if bins.off_target is None else bins.off_target[rows][first],
        covariates=covariates,
    )


def usable_targets(evidence: Evidence, sample: int, noise: Noise, sex: Sex | None, contigs: Ints) -> Targets:
    """Those of several contigs that have reads."""
    parts = [contig_targets(evidence, sample, contig, noise, sex) for contig in contigs.tolist() or [0]]
    kept = np.concatenate([part.n_bins > 0 for part in parts])
    arrays = {
        name: np.concatenate([getattr(part, name) for part in parts])[kept]
        for name in ("contig", "start", "end", "n_bins", "tumor", "normal", "off_target")
    }
    covariates = {
        name: np.concatenate([part.covariates[name] for part in parts])[kept] for name in parts[0].covariates
    }
    return Targets(**arrays, covariates=covariates)


def own_share(position: Ints) -> Floats:
    """One over the number of rows that count the same fragments as each row, itself included."""
    running = np.concatenate([[0], np.cumsum(position)])
    index = np.arange(len(position))
    low, high = (
        np.searchsorted(position, position - READ_REACH),
        np.searchsorted(position, position + READ_REACH),
    )
    before = position * (index - low) - (running[index] - running[low])
    after = (running[high] - running[index]) - position * (high - index)
    return np.asarray(1 / (high - low - (before + after) / READ_REACH))


def _firsts(position: Ints, cuts: Ints | None) -> Ints:
    """The first row of each target: runs of rows that share reads, the long ones in equal pieces."""
    run = np.flatnonzero(np.diff(position, prepend=position[:1] - READ_REACH) >= READ_REACH)
    n_rows = np.diff(run, append=len(position))
    begins, span = np.repeat(position[run], n_rows), position[run + n_rows - 1] - position[run] + 1
    piece = (position - begins) * np.repeat(-(-span // MAX_TARGET), n_rows) // np.repeat(span, n_rows)
    first = np.flatnonzero(np.diff(begins + piece, prepend=-1))
    if cuts is not None:
        first = np.union1d(first, np.searchsorted(position, cuts))
    return first[first < len(position)]


def _strong_letters(evidence: Evidence, contig: int, rows: slice) -> Floats | None:
    """For each row of a table, 1 where the reference has G or C, 0 for A or T, and NaN if it is not given."""
    sites, bins = evidence.sites, evidence.bins
    if evidence.design != "table" or sites.alleles is None or not sites.reference_first:
        return None
    own = rows_of(sites.contig, contig)
    site = rows_among(bins.contig[rows], bins.start[rows], sites.contig[own], sites.position[own])
    letter = np.append(sites.alleles[own, 0], 0)[site]
    strong, weak = (np.isin(letter, list(letters)) for letters in (b"GC", b"AT"))
    return np.where(strong | weak, strong, np.nan)


def _letter_shares(strong: Floats, letters: Floats) -> dict[Covariate, Floats]:
    """The rough stand-ins for GC content. Each target has one vote on the share around."""
    votes = [strong / np.maximum(letters, 1), (letters > 0).astype(float)]
    for_strong, voters = (uniform_filter1d(each, TARGETS_AROUND) if len(each) else each for each in votes)
    around = np.where(voters > 1e-9, for_strong / np.maximum(voters, 1e-9), np.nan)
    own = (strong + BORROWED_LETTERS * around) / (letters + BORROWED_LETTERS)
    return {"letters": own, "letters_around": around}
