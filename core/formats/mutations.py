"""A PyClone-VI table: a row of read counts and copy number for each mutation in each sample."""

import unicodedata
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import Floats, Ints
from core.base.errors import InputError
from core.formats.table import Column, Table, read_table
from core.model.snvs import GivenCopies, Snvs, snvs_from_table

MAX_SAMPLES = 100
MAX_CELLS = 5_000_000  # mutations times samples
MAX_COPIES = 10_000

COLUMNS = (
    Column("mutation_id", "text", label=True),
    Column("sample_id", "text", label=True),
    Column("ref_counts", "count", aliases=("ref_count",), blank=True),
    Column("alt_counts", "count", aliases=("alt_count", "var_counts"), blank=True),
    Column("major_cn", "count", blank=True),
    Column("minor_cn", "count", blank=True),
    Column("normal_cn", "count", blank=True),
    Column("tumour_content", "number", aliases=("tumor_content",), required=False, blank=True),
)
NUMBERS = tuple(column.name for column in COLUMNS if column.kind == "count")


@dataclass(frozen=True)
class MutationTable:
    samples: tuple[str, ...]  # in order of first appearance, as the mutations are
    snvs: Snvs
    notes: tuple[str, ...]


def read_mutations(path: Path) -> MutationTable:
    """No variant reads is an observation. A row that is absent, or has a blank number, is missing data."""
    table = read_table(path, COLUMNS)
    samples, sample = _numbered(table["sample_id"])
    ids, mutation = _numbered(table["mutation_id"])
    if len(samples) > MAX_SAMPLES:
        cause = f"it names {len(samples):,} samples, and the limit is {MAX_SAMPLES}"
        raise InputError(path, cause, "Check the sample_id column, and keep one patient's samples.")
    if len(samples) * len(ids) > MAX_CELLS:
        cause = f"{len(ids):,} mutations in {len(samples)} samples is past the limit of {MAX_CELLS:,} in all"
        raise InputError(path, cause, "Keep fewer mutations or samples.")
    _check_spellings(table, samples, sample, mutation)
    _check_repeats(table, sample * len(ids) + mutation)
    for name in ("major_cn", "minor_cn", "normal_cn"):
        if len(rows := np.flatnonzero(table[name] > MAX_COPIES)):
            raise table.fault(rows[0], f"{name} is {table[name][rows[0]]:,.0f}", "Give a number of copies.")
    whole = np.all([np.isfinite(table[name]) for name in NUMBERS], axis=0)
    if not whole.any():
        raise table.fault(0, "it has a blank count or copy number, as every row does", "Fill them in.")

    def spread(values: NDArray[Any], missing: int) -> Ints:
        grid = np.full((len(samples), len(ids)), missing, np.int32)
        grid[sample[whole], mutation[whole]] = values[whole]
        return grid

    observed = spread(whole, 0).astype(bool)
    content = _tumor_content(table, sample, samples)
    first, second = spread(table["major_cn"], 1), spread(table["minor_cn"], 1)
    given = GivenCopies(
        major=np.maximum(first, second),
        minor=np.minimum(first, second),
        normal=spread(table["normal_cn"], 2),
        tumor_content=None if content is None else np.repeat(content[:, None], len(ids), axis=1),
    )
    snvs = snvs_from_table(
        ids, spread(table["ref_counts"], 0), spread(table["alt_counts"], 0), observed, given
    )
    notes = []
    if content is None:
        notes.append(f"{path.name} gives no tumour content, so fractions are of all cells.")
    if missing := int(np.sum(~observed.all(axis=0))):
        notes.append(
            f"{missing:,} of the mutations in {path.name} lack a complete row in some sample. "
            "There they count as unmeasured, not as absent."
        )
    return MutationTable(samples, snvs, tuple(notes))


def _numbered(names: NDArray[Any]) -> tuple[tuple[str, ...], Ints]:
    numbers: dict[str, int] = {}
    index = np.array([numbers.setdefault(name, len(numbers)) for name in names], np.int64)
    return tuple(numbers), index


def _check_spellings(table: Table, samples: tuple[str, ...], sample: Ints, mutation: Ints) -> None:
    """Two names that look alike, and never hold the same mutation, are most likely one sample mistyped."""
    seen: dict[str, int] = {}
    for index, name in enumerate(samples):
        other = seen.setdefault(unicodedata.normalize("NFKC", name).casefold().strip(". "), index)
        if other != index and not np.isin(mutation[sample == index], mutation[sample == other]).any():
            cause = f"sample {name!r} is spelled almost as {samples[other]!r} is"
            mend = "Spell them alike if they are one sample, or else give them names that differ."
            raise table.fault(int(np.argmax(sample == index)), cause, mend)


def _check_repeats(table: Table, cell: Ints) -> None:
    _, first, which = np.unique(cell, return_index=True, return_inverse=True)
    if len(repeats := np.flatnonzero(first[which] != np.arange(len(cell)))):
        row = repeats[0]
        cause = (
            f"mutation {table['mutation_id'][row]!r} in sample {table['sample_id'][row]!r} "
            f"was already given on line {table.line[first[which[row]]]}"
        )
        raise table.fault(row, cause, "Keep one of the two rows, or give the mutations different ids.")


def _tumor_content(table: Table, sample: Ints, samples: tuple[str, ...]) -> Floats | None:
    """One share for each sample, or None where the table gives none."""
    if "tumour_content" not in table or np.isnan(values := table["tumour_content"]).all():
        return None
    if len(rows := np.flatnonzero((values <= 0) | (values > 1))):
        cause = f"tumour_content is {values[rows[0]]:g}"
        raise table.fault(rows[0], cause, "Give a share above 0 and at most 1, such as 0.7 for 70%.")
    content = np.empty(len(samples))
    for index, name in enumerate(samples):
        rows = np.flatnonzero((sample == index) & np.isfinite(values))
        if not len(rows):
            cause = f"sample {name!r} has no tumour_content, though others have"
            raise table.fault(int(np.argmax(sample == index)), cause, "Fill it in, or remove the column.")
        content[index] = values[rows[0]]
        if len(odd := rows[np.abs(values[rows] - content[index]) > 0.011]):  # allowing for rounding
            cause = f"tumour_content of {name!r} is {values[odd[0]]:g} here and {content[index]:g} above"
            raise table.fault(odd[0], cause, "Give each sample one tumour content.")
    return content
