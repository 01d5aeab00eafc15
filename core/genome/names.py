"""Contig names: one key for every spelling, their order, and which ones stay out of the fit."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache
from pathlib import Path

from core.base.errors import InputError
from core.genome.genome import Genome

HUMAN_KEYS = (*map(str, range(1, 23)), "X", "Y")
MOUSE_KEYS = (*map(str, range(1, 20)), "X", "Y")

# RefSeq and GenBank number an assembly's chromosomes consecutively.
_ACCESSIONS = {
    **{f"NC_{1 + i:06}": key for i, key in enumerate(HUMAN_KEYS)},
    **{f"CM{663 + i:06}": key for i, key in enumerate(HUMAN_KEYS)},
    **{f"NC_{60925 + i:06}": key for i, key in enumerate(HUMAN_KEYS)},
    **{f"CP{68277 - i:06}": key for i, key in enumerate(HUMAN_KEYS[:-1])},
    "CP086569": "Y",
    **{f"NC_{67 + i:06}": key for i, key in enumerate(MOUSE_KEYS)},
    **{f"CM{994 + i:06}": key for i, key in enumerate(MOUSE_KEYS)},
    **dict.fromkeys(("NC_012920", "NC_001807", "J01415", "NC_005089", "AY172335"), "MT"),
}
_PREFIXED = re.compile(r"(?:chromosome|chrom|chr)[_ ]?(.+)", re.IGNORECASE)
_MITOCHONDRIAL = re.compile(r"m|mt|mtdna|mito|mitochondri\w+", re.IGNORECASE)
_ACCESSORY = re.compile(
    r"(_alt|_random|_decoy|_fix|_patch|_hap\d+)$|^(un([_.\d]|k|$)|hla-|hschr|hs3\dd\d|ebv$|phix|nc_007605)"
    r"|^(gl|ki|kn|kq|kv|kz|jh|ml|mu)\d{6}|^n[tw]_\d|scaffold|contig|unplaced|unlocali[sz]ed",
    re.IGNORECASE,
)


@lru_cache(maxsize=65536)
def contig_key(name: str) -> str:
    """ "1" for chr1, 1, Chr01 and NC_000001.10; "X" for chrx; "MT" for chrM. Other names keep their text.

    Whether 23 means X depends on the genome: see `contig_index`.
    """
    name = name.strip()
    if accession := _ACCESSIONS.get(name.partition(".")[0].upper()):
        return accession
    if prefixed := _PREFIXED.fullmatch(name):
        name = prefixed[1]
    if number := re.fullmatch(r"0*([0-9]+)(?:[.,]0+)?", name):
        return number[1]
    if _MITOCHONDRIAL.fullmatch(name):
        return "MT"
    return name.upper() if len(name) == 1 else name


def is_accessory(name: str) -> bool:
    """Whether the name is that of an alternate, decoy, mitochondrial, viral or unplaced sequence."""
    key = contig_key(name)
    return key == "MT" or bool(_ACCESSORY.search(key))


def display_rank(key: str) -> tuple[int, tuple[tuple[int, str], ...]]:
    """Sorts numbered chromosomes first, then other names with their digits as numbers, then X and Y."""
    parts = tuple(
        (len(part) if part.isdigit() else 0, part) for part in re.split(r"([0-9]+)", key.casefold())
    )
    return (0 if key[:1].isdigit() else 2 if key in ("X", "Y") else 1, parts)


def numbered_sex_keys(assembly: str | None) -> dict[str, str]:
    """Some tools number X and Y on from the last autosome."""
    return {"20": "X", "21": "Y"} if assembly in ("GRCm38", "GRCm39") else {"23": "X", "24": "Y"}


def file_keys(names: Iterable[str]) -> dict[str, str]:
    """The keys of one file's contigs. Among human-like names without an X, 23 is X and 24 is Y."""
    keys = {name: contig_key(name) for name in names}
    numbered = numbered_sex_keys(None)
    if {key for key in keys.values() if not is_accessory(key)} <= {*HUMAN_KEYS, *numbered} - {"X"}:
        return {name: numbered.get(key, key) for name, key in keys.items()}
    return keys


def check_same_lengths(path: Path, own: Mapping[str, int], others: Mapping[str, int], whose: str) -> None:
    """Refuse a file that gives a chromosome another length than the other inputs do."""
    expected = {key: others[name] for name, key in file_keys(others).items()}
    for name, key in file_keys(own).items():
        if expected.get(key, own[name]) != own[name] and not is_accessory(name):
            cause = f"its {name} is {own[name]:,} bases long, but {expected[key]:,} in {whose}"
            raise InputError(path, f"it is on another assembly: {cause}", "Use files of one assembly.")


def contig_indices(genome: Genome, names: Iterable[str]) -> list[int]:
    """For each name, however it is spelled, its index in `genome.contigs`; -1 where there is none."""
    by_name = {contig.name: index for index, contig in enumerate(genome.contigs)}
    by_key = {contig.key: index for index, contig in enumerate(genome.contigs)}
    for number, letter in numbered_sex_keys(genome.assembly).items():
        if letter in by_key:
            by_key.setdefault(number, by_key[letter])
    return [by_name.get(name, by_key.get(contig_key(name), -1)) for name in names]


def contig_index(genome: Genome, name: str) -> int | None:
    """The index in `genome.contigs` of a name, however it is spelled."""
    (index,) = contig_indices(genome, [name])
    return index if index >= 0 else None
