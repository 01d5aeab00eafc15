"""The genome that one patient's tables lie on."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from core.base.arrays import Ints
from core.base.errors import InputError
from core.formats.counts.count_table import Counts
from core.genome import Contig, Genome, contig_indices, recognize, recognize_positions
from core.genome.names import check_same_lengths, file_keys, is_accessory


def genome_of_tables(
    tables: Sequence[Counts], asked: str | None, reference: Mapping[str, int] | None
) -> Genome:
    """The contigs that have rows, spelled as in the first table that has them."""
    if unplaced := [table for table in tables if table.chrom is None]:
        return _unpositioned(tables, unplaced[0])
    spelling: dict[str, str] = {}
    last: dict[str, int] = {}
    lengths: dict[str, int] = dict(reference or {})
    for table in tables:
        check_same_lengths(table.path, table.lengths, lengths, "the other inputs")
        lengths = lengths or dict(table.lengths)
    declared = {key: lengths[name] for name, key in file_keys(lengths).items()}
    for table in tables:
        codes, names = table.contigs
        ends = np.zeros(len(names), np.int64)
        np.maximum.at(ends, codes, table.position)
        for (name, key), end in zip(file_keys(names).items(), ends.tolist(), strict=True):
            if end > declared.get(key, end) and not is_accessory(name):
                cause = f"position {end:,} is past the end of {name} ({declared[key]:,})"
                raise InputError(table.path, cause, "Check that every input is on the same assembly.")
            name = spelling.setdefault(key, name)
            last[name] = max(end, last.get(name, 0))
    source = tables[0].path
    fitted = [key for key in spelling if not is_accessory(key)] or [key for key in spelling if key != "MT"]
    if not declared or not all(key in declared for key in fitted):
        return recognize_positions(last, source, asked)
    genome = recognize(lengths, source, asked)
    if genome.assembly is None:
        return recognize({name: declared.get(key, 1) for key, name in spelling.items()}, source, asked)
    used = {index: name for name, index in zip(last, contig_indices(genome, last), strict=True) if index >= 0}
    return replace(genome, contigs=tuple(replace(genome.contigs[at], name=used[at]) for at in sorted(used)))


def row_contigs(table: Counts, genome: Genome) -> Ints:
    """Each row's index in the genome; -1 for a contig that stays out."""
    if table.chrom is None:
        return np.zeros(len(table.position), np.int32)
    codes, names = table.contigs
    return np.array(contig_indices(genome, names), np.int32)[codes]


def _unpositioned(tables: Sequence[Counts], unplaced: Counts) -> Genome:
    rows = len(unplaced.position)
    if any(table.chrom is not None or len(table.position) != rows for table in tables):
        cause = "it has no positions, so its rows cannot be matched to those of the other tables"
        raise InputError(unplaced.path, cause, "Add chr and pos columns, or analyse it on its own.")
    return Genome(None, (Contig("loci", "loci", rows),), positioned=False)
