"""Counting a panel's normals, from reads or from tables."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.special import bdtr

from core.base.arrays import Ints
from core.base.errors import InputError
from core.base.progress import Progress
from core.coverage.hets import autosomal
from core.formats.counts.delimited import read_counts_table
from core.formats.counts.merge import merge
from core.formats.sample_names import file_stem
from core.formats.targets import read_targets
from core.genome import Genome, masked
from core.genome.coordinates import linear_position
from core.model.panel_of_normals import MAX_COUNTS, PanelOfNormals
from core.model.places import TARGET_PADDING, Spans
from core.model.settings import Inputs, Settings
from core.reads.alignments import Alignments
from core.reads.scan import count_fragments, scan

MAX_BIN_BASES = 3000  # judgement: a tiled gene is cut into pieces, so that a breakpoint may lie inside it
# Judgement: their sites fix the reference bias well enough, and the rest need only be counted.
NORMALS_FOR_BIAS = 3
MIN_SITES = 200  # judgement: fewer do not fix the reference bias to a percent
MAX_VARIANT_LOSS = 0.25  # superFreq's program drops the correction beyond this loss of variant reads
MIN_SHARED_ROWS = 0.6  # judgement: tables that share fewer of their rows were counted at other sites


def from_reads(
    files: Sequence[Alignments], genome: Genome, inputs: Inputs, settings: Settings, progress: Progress
) -> PanelOfNormals:
    """Without targets, the bins are those that suit the first normal. Its reads give their GC content too."""
    bins = padded(read_targets(inputs.targets, genome)[0], genome) if inputs.targets else None
    alleles: list[Ints] = [np.zeros((0, 2), np.int32)]
    counts, gc = [], None
    for i, file in enumerate(files):
        part = _staged(progress.part(i / len(files), (i + 1) / len(files)), i, len(files))
        if bins is None or i == 0 or (inputs.reference and i < NORMALS_FOR_BIAS):
            found = scan(file, [], genome, settings, part, reference=inputs.reference, bins=bins)
            bins, gc = Spans(found.bins.contig, found.bins.start, found.bins.end), found.bins.gc
            counts.append(found.bins.normal)
            if found.sites.reference_first:
                alleles.append(found.sites.normal[autosomal(genome)[found.sites.contig]])
        else:
            counts.append(count_fragments([file], genome, bins, settings, part)[0].astype(np.float32))
        _check_size(file.path, len(files), len(bins.start))
        if not counts[-1].any():
            raise InputError(
                file.path, "it has no reads on the panel's targets", "Leave it out of the panel."
            )
    assert bins is not None
    return PanelOfNormals(
        source=str(files[0].path),
        genome=genome,
        names=tuple(file_stem(file.path) for file in files),
        bins=bins,
        counts=np.array(counts),
        gc=gc,
        from_reads=True,
        targeted=inputs.targets is not None,
        min_mapq=settings.min_mapq,
        reference_fraction=reference_fraction(np.concatenate(alleles)),
    )


def from_tables(paths: Sequence[Path], settings: Settings, progress: Progress) -> PanelOfNormals:
    """A table of a pair gives its normal. The rows that every table lists are kept."""
    tables = []
    for i, path in enumerate(paths):
        progress.report(f"Reading the panel's normal {i + 1} of {len(paths)}", i / len(paths))
        table = read_counts_table(path)
        if table.chrom is None:
            raise InputError(
                path, "it has no positions, so it cannot join a panel", "Add chr and pos columns."
            )
        _check_size(path, len(paths), len(table.position))
        tables.append(
            replace(table, normal=None, tumors=(table.normal or table.tumors[0],), declared_het=None)
        )
    merged = merge(tables, settings.genome, None)
    bins, listed = merged.bins, np.isfinite(merged.bins.tumors)
    kept = listed.all(axis=0)
    if kept.sum() < MIN_SHARED_ROWS * np.median(listed.sum(axis=1)):
        odd = paths[int(np.argmin(listed[:, 2 * listed.sum(axis=0) >= len(paths)].sum(axis=1)))]
        cause = f"the panel's tables have only {kept.sum():,} of their {len(bins.start):,} sites in common"
        raise InputError(odd, cause, "Count every normal at the same sites.")
    alleles = merged.sites.tumors[:NORMALS_FOR_BIAS, autosomal(merged.genome)[bins.contig]].reshape(-1, 2)
    return PanelOfNormals(
        source=str(paths[0]),
        genome=merged.genome,
        names=tuple(map(file_stem, paths)),
        bins=Spans(bins.contig[kept], bins.start[kept], bins.end[kept]),
        counts=bins.tumors[:, kept],
        gc=None if bins.gc is None else bins.gc[kept],
        from_reads=False,
        targeted=False,
        min_mapq=settings.min_mapq,
        reference_fraction=reference_fraction(alleles) if merged.sites.reference_first else None,
    )


def padded(targets: Spans, genome: Genome) -> Spans:
    """The bins of a list of targets: padded, joined where they then overlap, and none masked."""
    last = np.array([contig.length for contig in genome.contigs])[targets.contig]
    start, end = np.maximum(targets.start - TARGET_PADDING, 1), np.minimum(targets.end + TARGET_PADDING, last)
    opens = np.r_[
        True, linear_position(targets.contig, start)[1:] > linear_position(targets.contig, end)[:-1]
    ]
    contig, start, end = targets.contig[opens], start[opens], end[np.r_[opens[1:], True]]
    pieces = (end - start) // MAX_BIN_BASES + 1
    piece = np.arange(pieces.sum()) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    contig, first, length, among = (
        np.repeat(each, pieces) for each in (contig, start, end - start + 1, pieces)
    )
    start, end = first + length * piece // among, first + length * (piece + 1) // among - 1
    kept = ~masked(genome, contig, start, end)
    return Spans(contig[kept].astype(np.int32), start[kept], end[kept])


def reference_fraction(counts: Ints) -> float | None:
    """superFreq's reference bias (section 1.5.3), from (sites, 2) counts with the reference allele first.

    Which sites look heterozygous depends on the bias, so the two are settled in turn. None for too few
    sites; a loss of variant reads that is negative or beyond belief is taken as none.
    """
    counts = counts[counts.min(axis=1) > 0]
    depth, variant = counts.sum(axis=1), counts[:, 1]
    expected = 0.5
    for _ in range(20):
        without_panel_trends = (
            variant * (1 - expected) / (variant * (1 - expected) + (depth - variant) * expected)
        )
        tail = np.minimum(bdtr(variant, depth, expected), bdtr(depth - variant, depth, 1 - expected))
        clean = (np.abs(without_panel_trends - 0.5) < 0.3) & (2 * tail > 0.01)
        if clean.sum() < MIN_SITES:
            return None
        previous, expected = expected, float(variant[clean].sum() / depth[clean].sum())
        if abs(expected - previous) < 1e-5:
            break
    return 1 - expected if 0 <= 1 - expected / (1 - expected) <= MAX_VARIANT_LOSS else 0.5


def _check_size(path: Path, n_normals: int, n_bins: int) -> None:
    if n_normals * n_bins > MAX_COUNTS:
        cause = f"{n_normals} normals of {n_bins:,} bins are past a panel's limit of {MAX_COUNTS:,} counts"
        raise InputError(path, cause, "Use fewer normals.")


def _staged(progress: Progress, index: int, count: int) -> Progress:
    """The scanner's progress, under the panel's name."""
    stage = f"Reading the panel's normal {index + 1} of {count}"
    return Progress(lambda _, fraction: progress.report(stage, fraction), progress.stop)
