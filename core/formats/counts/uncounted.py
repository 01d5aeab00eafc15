"""Chromosomes on which a table has rows but a sample has no counts, as when its BAM was cut short.

No cell lives without a whole chromosome other than Y, so those counts are missing and not deleted.
"""

from dataclasses import replace

import numpy as np

from core.base.arrays import Bools, Floats
from core.genome.coordinates import rows_of
from core.model.evidence import Evidence

MAX_STRAY_SHARE = 0.02  # judgement: of the expected depth; one copy in an octoploid cell line gives 0.12
MIN_EMPTY_ROWS, MIN_EXPECTED_READS = 10, 100  # judgement: with fewer, chance or one failed target will do
MAX_DELETED_BASES = 20_000_000  # judgement: no cell survives the loss of every copy of more


def without_uncounted(evidence: Evidence) -> Evidence:
    """Such rows become missing data, with a note. Each row must still be both a site and a bin."""
    if not evidence.genome.positioned:
        return evidence
    bins, notes = evidence.bins, []
    depths, alleles = bins.tumors.copy(), evidence.sites.tumors.copy()
    baseline = None if bins.baseline is None else bins.baseline.copy()
    columns = list(zip(evidence.samples, depths, alleles, strict=True))
    for name, depth, counts in columns + ([] if baseline is None else [("The baseline", baseline, None)]):
        missing, places = _uncounted(evidence, depth)
        depth[missing] = np.nan
        if counts is not None:
            counts[missing] = 0
        if places:
            where = ", ".join(places[:30])
            notes.append(f"{name} has no counts on {where}; they were taken as missing, not as lost.")
    sites, bins = replace(evidence.sites, tumors=alleles), replace(bins, tumors=depths, baseline=baseline)
    return replace(evidence, sites=sites, bins=bins, notes=(*evidence.notes, *notes))


def _uncounted(evidence: Evidence, depth: Floats) -> tuple[Bools, list[str]]:
    """Empty chromosomes, and empty ends that are too long for a deletion or stand beside those."""
    bins, contigs = evidence.bins, evidence.genome.contigs
    reads, normal = np.nan_to_num(depth).astype(float), np.nan_to_num(bins.normal).astype(float)
    expected = normal * (reads.sum() / max(normal.sum(), 1))
    empty: dict[int, slice] = {}
    whole, proven = set(), set()
    for contig in range(len(contigs)):
        rows = rows_of(bins.contig, contig)
        if (first := _empty_from(reads[rows], expected[rows])) is None:
            continue
        empty[contig] = end = slice(rows.start + first, rows.stop)
        if first == 0:
            whole.add(contig)
        is_long = bins.end[end][-1] - bins.start[end][0] > MAX_DELETED_BASES
        # One gene may be all that a small panel has of a chromosome, and its deletion leaves stray reads.
        if contigs[contig].key != "Y" and (is_long or (first == 0 and not reads[end].any())):
            proven.add(contig)
    missing, places = np.zeros(len(depth), bool), []
    for contig, end in empty.items():
        if contig in proven or proven & whole:
            missing[end] = True
            places.append(contigs[contig].name + ("" if contig in whole else f" from {bins.start[end][0]:,}"))
    return missing, places


def _empty_from(reads: Floats, expected: Floats) -> int | None:
    """The row of one chromosome from which there are only stray reads; None where its end is covered."""
    shortfall = np.cumsum((MAX_STRAY_SHARE * expected - reads)[::-1])[::-1]
    if not len(shortfall) or shortfall.max() <= 0:
        return None
    first = 0 if shortfall[0] > 0 else int(shortfall.argmax())
    enough = np.count_nonzero(expected[first:]) >= MIN_EMPTY_ROWS
    return first if enough and expected[first:].sum() >= MIN_EXPECTED_READS else None
