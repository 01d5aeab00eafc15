"""What the user asks for: the files, and the options."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

Sex = Literal["female", "male"]
Method = Literal["falcon", "superfreq", "hmm"]


@dataclass(frozen=True)
class NamedFile:
    path: Path
    name: str | None = None  # None: the read group's sample, else the file's stem


@dataclass(frozen=True)
class Inputs:
    normal: Path | None = None
    tumors: tuple[NamedFile, ...] = ()
    counts: tuple[NamedFile, ...] = ()
    normal_sample: str | None = None  # the normal's column in a VCF of counts
    mutations: Path | None = None
    reference: Path | None = None
    germline: Path | None = None
    targets: Path | None = None
    somatic: tuple[Path, ...] = ()
    sv: tuple[Path, ...] = ()
    panel: tuple[Path, ...] = ()
    baseline: str | None = None  # a column of the counts that is an unrelated or pooled normal


@dataclass(frozen=True)
class Settings:
    """None means inferred from the data."""

    genome: str | None = None
    sex: Sex | None = None
    purity: float | None = None
    ploidy: float | None = None
    method: Method = "falcon"
    min_mapq: int = 20  # one read in a hundred is misplaced
    min_baseq: int = 20  # one base in a hundred is misread
    threads: int | None = None  # None: every core. It never changes a result
