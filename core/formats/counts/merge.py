"""Lays one patient's tables on one genome, in one order. Every row is a site and a bin one base long."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from core.base.arrays import Floats, Ints
from core.base.errors import InputError
from core.formats.cells import MAX_WHOLE
from core.formats.counts.count_table import Counts, SampleCounts
from core.formats.counts.table_genome import genome_of_tables, row_contigs
from core.genome import Genome, masked
from core.model.evidence import Bins, Sites

_STRIDE = 2 * MAX_WHOLE  # a place is contig * _STRIDE + position
_MAX_REPEATS = 0.2  # judgement: more than multi-allelic sites explain
_MAX_MISMATCHES = 0.2  # judgement: of reference bases; two builds disagree at three places in four


@dataclass(frozen=True)
class Merged:
    genome: Genome
    sites: Sites
    bins: Bins
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Placed:
    counts: Counts
    rows: Ints  # of the file, sorted by place, each place once
    places: Ints
    notes: tuple[str, ...]

    def only(self, places: Ints) -> "_Placed":
        """The rows that are at these places. `places` then holds their indices among those."""
        at = np.searchsorted(places, self.places).clip(max=len(places) - 1)
        kept = places[at] == self.places
        return replace(self, rows=self.rows[kept], places=at[kept])


def merge(tables: Sequence[Counts], asked_genome: str | None, reference: Mapping[str, int] | None) -> Merged:
    """Keeps each place that the normal, if there is one, and some tumour list.

    `reference` holds the contig lengths of the user's FASTA.
    """
    genome = genome_of_tables(tables, asked_genome, reference)
    placed = [_place(table, genome) for table in tables]
    notes = [note for each in placed for note in each.notes]
    places = _union([each.places for each in placed if each.counts.tumors])
    if normals := [each.places for each in placed if each.counts.normal]:
        listed, places = len(places), places[np.isin(places, _union(normals), assume_unique=True)]
        if not len(places):
            mend = "Count the normal and the tumour at the same sites of the same assembly."
            raise InputError(tables[-1].path, f"it has no site in common with {tables[0].path.name}", mend)
        if listed > len(places):
            notes.append(f"Left out {listed - len(places):,} sites that the normal's file does not list.")
    contig, position = (places // _STRIDE).astype(np.int32), places % _STRIDE
    placed = [each.only(places) for each in placed]
    normal = _blank(len(places))
    for each in reversed(placed):  # where several files hold the normal, the first is believed
        if each.counts.normal:
            _fill(normal, each, each.counts.normal)
    tumors = [
        _tumor(each, sample, normal, i) for i, each in enumerate(placed) for sample in each.counts.tumors
    ]
    depths = np.stack([tumor.depth for tumor in tumors])
    if not normals:
        normal.depth[:] = 1  # each bin's length, as for reads with no normal
    sites = Sites(
        contig,
        position,
        normal.alleles,
        np.stack([tumor.alleles for tumor in tumors]),
        all(table.reference_first for table in tables),
        _letters(placed, len(places)),
        _gathered(placed, "declared_het", np.zeros(len(places), bool)),
    )
    gc = _gathered(placed, "gc", np.full(len(places), np.nan, np.float32))
    bins = Bins(contig, position, position, normal.depth, depths, gc, baseline=_baseline(placed, len(places)))
    return Merged(genome, sites, bins, tuple(notes))


def _place(counts: Counts, genome: Genome) -> _Placed:
    contig, position, name = row_contigs(counts, genome), counts.position, counts.path.name
    rows: Ints = np.flatnonzero(contig >= 0)
    notes = list(counts.notes)
    if outside := len(contig) - len(rows):
        notes.append(f"{name}: left out {outside:,} rows on alternate, mitochondrial or unplaced contigs.")
    rows = rows[~masked(genome, contig[rows], position[rows], position[rows])]
    if not len(rows):
        cause = "none of its rows is on a chromosome, outside the centromeres and telomeres"
        raise InputError(counts.path, cause, "Check that this is the right file and the right genome.")
    places: Ints = contig[rows].astype(np.int64) * _STRIDE + position[rows]
    if (np.diff(places) <= 0).any():
        order = np.argsort(places, kind="stable")
        rows, places, differing = _without_repeats(counts, rows[order], places[order])
        if differing > max(10, _MAX_REPEATS * len(rows)):
            cause = f"{differing:,} of its rows repeat a position with other counts"
            mend = "Give each sample its own file, and write positions in full, not as 1.23E+08."
            raise InputError(counts.path, cause, mend)
        if differing:
            notes.append(f"{name}: {differing:,} rows repeat a position; the most heterozygous one was kept.")
    return _Placed(counts, rows, places, tuple(notes))


def _without_repeats(counts: Counts, rows: Ints, places: Ints) -> tuple[Ints, Ints, int]:
    """One row for each place, chosen by its content so that the rows' order never matters."""
    first = np.r_[True, places[1:] != places[:-1]]
    shared = np.flatnonzero(~(first & np.r_[first[1:], True]))
    keys = [] if counts.declared_het is None else [counts.declared_het[rows[shared]]]
    for sample in filter(None, (counts.normal, *counts.tumors, counts.baseline)):
        alleles = sample.alleles[rows[shared]]
        keys += [alleles.min(axis=1), np.nan_to_num(sample.depth[rows[shared]]), *alleles.T]
    content = np.array(keys, float)
    order = np.lexsort([*-content[::-1], places[shared]])
    rows[shared] = rows[shared][order]
    differs = (np.diff(content[:, order]) != 0).any(axis=0) & ~first[shared][1:]
    return rows[first], places[first], int(differs.sum())


def _union(places: list[Ints]) -> Ints:
    if all(np.array_equal(each, places[0]) for each in places):
        return places[0]
    ordered = np.sort(np.concatenate(places))
    return ordered[np.r_[True, ordered[1:] != ordered[:-1]]]


def _blank(size: int) -> SampleCounts:
    return SampleCounts(np.zeros((size, 2), np.int32), np.full(size, np.nan, np.float32))


def _fill(target: SampleCounts, table: _Placed, sample: SampleCounts) -> None:
    target.alleles[table.places] = sample.alleles.take(table.rows, axis=0)
    target.depth[table.places] = sample.depth[table.rows]


def _tumor(table: _Placed, sample: SampleCounts, normal: SampleCounts, number: int) -> SampleCounts:
    tumor, counts = _blank(len(normal.depth)), table.counts
    _fill(tumor, table, sample)
    if counts.declared_het is not None:
        # A seqz file lists the commoner allele first, and so has lost which is which. Left so, every biopsy
        # would seem to favour one haplotype: an arbitrary order, another for each file, claims nothing.
        coin = np.random.default_rng(number).random(len(table.rows)) < 0.5
        turned = table.places[coin & counts.declared_het[table.rows]]
    elif number and counts.normal and not counts.reference_first:
        # Two falcon tables may differ in which allele they call A; their normal's counts show where.
        own, used = counts.normal.alleles[table.rows], normal.alleles[table.places]
        turned = table.places[(own == used[:, ::-1]).all(axis=1) & (own[:, 0] != own[:, 1])]
    else:
        return tumor
    tumor.alleles[turned] = tumor.alleles[turned, ::-1]
    return tumor


def _baseline(placed: Sequence[_Placed], size: int) -> Floats | None:
    """Tables that each hold the column must hold the same sample in it."""
    depth, first = np.full(size, np.nan, np.float32), None
    for table in placed:
        if (column := table.counts.baseline) is None:
            continue
        own, used = column.depth[table.rows], depth[table.places]
        shared = np.isfinite(own) & np.isfinite(used)
        if first and (own != used)[shared].sum() > _MAX_MISMATCHES * shared.sum():
            cause = f"its column {column.name} has other counts than that of {first.name}"
            mend = "A case has one baseline: count the same file for it in each table, or in one table only."
            raise InputError(table.counts.path, cause, mend)
        depth[table.places] = np.where(np.isfinite(used), used, own)
        first = first or table.counts.path
    return depth if first else None


def _gathered(placed: Sequence[_Placed], field: str, merged: np.ndarray) -> np.ndarray | None:
    """A column that every file has, from the first file that lists each place."""
    for table in reversed(placed):
        if (values := getattr(table.counts, field)) is None:
            return None
        merged[table.places] = values.take(table.rows, axis=0)
    return merged


def _letters(placed: Sequence[_Placed], size: int) -> Ints | None:
    letters = _gathered(placed, "letters", np.zeros((size, 2), np.uint8))
    for table in placed[1:]:
        if letters is not None and table.counts.letters is not None and len(table.rows):
            own, used = table.counts.letters[table.rows, 0], letters[table.places, 0]
            if ((own != used) & (own != ord("N")) & (used != ord("N"))).mean() > _MAX_MISMATCHES:
                cause = f"its reference bases are not those of {placed[0].counts.path.name}"
                raise InputError(table.counts.path, cause, "Count every sample on the same assembly.")
    return letters
