"""What every table of counts is read into. Rows are in the file's order."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from core.base.arrays import Bools, Floats, Ints
from core.base.errors import InputError

MAX_TUMORS = 100


@dataclass(frozen=True)
class SampleCounts:
    alleles: Ints  # (rows, 2) int32
    depth: Floats  # (rows,) float32; NaN where the row says nothing of this sample
    name: str | None = None  # where the file gives one

    @classmethod
    def of(cls, first: Ints, second: Ints, name: str | None = None) -> "SampleCounts":
        return cls(np.stack([first, second], axis=1), (first + second).astype(np.float32), name)


@dataclass(frozen=True)
class Counts:
    path: Path
    chrom: NDArray[Any] | None  # (rows,) str; None for a table without positions
    position: Ints
    normal: SampleCounts | None
    tumors: tuple[SampleCounts, ...]
    reference_first: bool
    lengths: Mapping[str, int] = field(default_factory=dict)  # of the contigs that the header declares
    letters: Ints | None = None  # (rows, 2) uint8 ASCII; N where not known
    declared_het: Bools | None = None
    gc: Floats | None = None
    notes: tuple[str, ...] = ()
    baseline: SampleCounts | None = None  # the column that --baseline names

    @cached_property
    def contigs(self) -> tuple[Ints, list[str]]:
        """`chrom` as indices into its distinct names."""
        import pandas as pd

        assert self.chrom is not None
        codes, names = pd.factorize(self.chrom)
        return codes.astype(np.int32), list(names)


def check_tumor_count(path: Path, count: int) -> None:
    if count > MAX_TUMORS:
        cause = f"there are {count:,} tumour samples, and the limit is {MAX_TUMORS}"
        raise InputError(path, cause, "A case holds one patient: give that patient's samples only.")


def letters_of(ref: NDArray[Any], alt: NDArray[Any]) -> Ints | None:
    """Two columns of bases as ASCII; None where the file has blanked them all."""
    import pandas as pd

    columns = []
    for column in (ref, alt):
        codes, words = pd.factorize(column)
        known = [ord(word.upper()) if word.upper() in ("A", "C", "G", "T") else ord("N") for word in words]
        columns.append(np.array(known, np.uint8)[codes])
    letters = np.stack(columns, axis=1)
    return letters if (letters != ord("N")).any() else None
