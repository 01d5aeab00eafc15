"""Which assembly an input is on, and the Genome that follows from its contigs."""

from collections.abc import Mapping
from functools import cache
from os import PathLike
from statistics import median

from core.base.errors import InputError
from core.genome.genome import Contig, Genome
from core.genome.names import (
    HUMAN_KEYS,
    MOUSE_KEYS,
    contig_key,
    display_rank,
    file_keys,
    is_accessory,
    numbered_sex_keys,
)

ASSEMBLIES = ("GRCh37", "GRCh38", "T2T-CHM13", "GRCm38", "GRCm39")
UNKNOWN = "unknown"  # as a value of --genome: use no assembly, whatever the input suggests
MAX_CONTIGS = 10_000  # in the fit; those that stay out do not count

BIOUTILS_NAMES = {"GRCh37": "GRCh37", "GRCh38": "GRCh38", "T2T-CHM13": "T2T-CHM13v2.0"}
_SPELLINGS = {
    **{name.lower(): name for name in (*ASSEMBLIES, UNKNOWN)},
    **dict.fromkeys(("hg19", "b37", "hs37d5"), "GRCh37"),
    **dict.fromkeys(("hg38", "b38"), "GRCh38"),
    **dict.fromkeys(("t2t", "chm13", "hs1", "t2t-chm13v2.0", "chm13v2.0"), "T2T-CHM13"),
    "mm10": "GRCm38",
    "mm39": "GRCm39",
}
_MOUSE_LENGTHS = {
    "GRCm38": (
        195471971, 182113224, 160039680, 156508116, 151834684, 149736546, 145441459, 129401213, 124595110,
        130694993, 122082543, 120129022, 120421639, 124902244, 104043685, 98207768, 94987271, 90702639,
        61431566, 171031299, 91744698,
    ),
    "GRCm39": (
        195154279, 181755017, 159745316, 156860686, 151758149, 149588044, 144995196, 130127694, 124359700,
        130530862, 121973369, 120092757, 120883175, 125139656, 104073951, 98008968, 95294699, 90720763,
        61420004, 169476592, 91455967,
    ),
}  # fmt: skip
_REACH = 0.97  # judgement: an exome's last site lies this far along the typical chromosome, or further


def assembly_named(spelling: str) -> str:
    """One of ASSEMBLIES, or UNKNOWN, for a value of --genome such as hg19."""
    try:
        return _SPELLINGS[spelling.strip().lower()]
    except KeyError:
        mend = f"Use one of {', '.join(ASSEMBLIES)} or {UNKNOWN}."
        raise InputError("--genome", f"there is no assembly called {spelling!r}", mend) from None


@cache
def chromosome_lengths(assembly: str) -> Mapping[str, int]:
    """By key, in display order."""
    if assembly in _MOUSE_LENGTHS:
        return dict(zip(MOUSE_KEYS, _MOUSE_LENGTHS[assembly], strict=True))
    from bioutils.assemblies import get_assembly

    lengths = {each["name"]: each["length"] for each in get_assembly(BIOUTILS_NAMES[assembly])["sequences"]}
    return {key: lengths[key] for key in HUMAN_KEYS}


def whole_genome(assembly: str, prefix: str = "chr") -> Genome:
    """Every chromosome of an assembly."""
    lengths = chromosome_lengths(assembly)
    return Genome(assembly, tuple(Contig(prefix + key, key, length) for key, length in lengths.items()))


def recognize(lengths: Mapping[str, int], source: str | PathLike[str], asked: str | None = None) -> Genome:
    """The Genome of a header's contig names and lengths. `asked` is --genome; `source` is named in errors."""
    assembly = next((each for each in ASSEMBLIES if _has_lengths_of(each, lengths)), None)
    wanted = assembly_named(asked) if asked else assembly
    if wanted is None or wanted == UNKNOWN:
        return _unknown_genome(lengths, source)
    if wanted != assembly:
        found = f"those of {assembly}" if assembly else "of no known assembly"
        cause = f"its chromosome lengths are {found}, but the genome was given as {wanted}"
        raise InputError(source, cause, "Leave the genome to be recognised, or choose the right file.")
    known = chromosome_lengths(wanted)
    key_by_length = {length: key for key, length in known.items()}
    keys = {name: key_by_length.get(length, contig_key(name)) for name, length in lengths.items()}
    return _genome(wanted, {name: key for name, key in keys.items() if key in known}, lengths, source)


def recognize_positions(
    last: Mapping[str, int], source: str | PathLike[str], asked: str | None = None
) -> Genome:
    """The Genome of a table that has no contig lengths, from the last position on each of its contigs."""
    assembly = assembly_named(asked) if asked else _proven_by(last)
    if assembly is None or assembly == UNKNOWN:
        return _unknown_genome(last, source)
    known, keys = chromosome_lengths(assembly), _keys_in(assembly, last)
    for name, key in keys.items():
        if last[name] > known[key]:
            cause = f"position {last[name]:,} is past the end of {name} in {assembly} ({known[key]:,})"
            raise InputError(source, cause, "Give the genome that the reads were aligned to, or none.")
    return _genome(assembly, keys, {name: known[key] for name, key in keys.items()}, source)


def _has_lengths_of(assembly: str, lengths: Mapping[str, int]) -> bool:
    known = chromosome_lengths(assembly)
    # Y is left out of the test: early CHM13 references borrowed that of GRCh38.
    wrong = any(
        lengths[name] != known[key] for name, key in _keys_in(assembly, lengths).items() if key != "Y"
    )
    return not wrong and not set(known.values()).isdisjoint(lengths.values())


def _keys_in(assembly: str, contigs: Mapping[str, int]) -> dict[str, str]:
    """The keys of those names that are chromosomes of the assembly."""
    known, numbered = chromosome_lengths(assembly), numbered_sex_keys(assembly)
    keys = {name: numbered.get(contig_key(name), contig_key(name)) for name in contigs}
    return {name: key for name, key in keys.items() if key in known}


def _proven_by(last: Mapping[str, int]) -> str | None:
    """The positions must run to the chromosomes' ends, and overrun every other build of that species."""
    chromosomes = {name for name in last if not is_accessory(name)}
    reach = {}
    for assembly in ASSEMBLIES:
        known, keys = chromosome_lengths(assembly), _keys_in(assembly, last)
        shares = [last[name] / known[key] for name, key in keys.items()]
        if shares and max(shares) <= 1 and chromosomes <= keys.keys():
            reach[assembly] = median(shares)
    species = {assembly in _MOUSE_LENGTHS for assembly, share in reach.items() if share >= _REACH}
    possible = [assembly for assembly in reach if (assembly in _MOUSE_LENGTHS) in species]
    return possible[0] if len(possible) == 1 else None


def _unknown_genome(lengths: Mapping[str, int], source: str | PathLike[str]) -> Genome:
    # A draft assembly has nothing but scaffolds, and then they are what there is to fit.
    names = [name for name in lengths if not is_accessory(name)]
    keys = file_keys(names or [name for name in lengths if contig_key(name) != "MT"])
    return _genome(None, keys, lengths, source)


def _genome(
    assembly: str | None, keys: Mapping[str, str], lengths: Mapping[str, int], source: str | PathLike[str]
) -> Genome:
    if not keys:
        cause = f"it has no chromosome of {assembly or 'the nuclear genome'}"
        raise InputError(source, cause, "Check that this is the right file and the right genome.")
    if len(keys) > MAX_CONTIGS:
        cause = f"it has {len(keys):,} chromosomes, and the limit is {MAX_CONTIGS:,}"
        raise InputError(source, cause, "Keep the largest contigs only.")
    contigs: dict[str, Contig] = {}
    for name in sorted(keys, key=lambda name: (display_rank(keys[name]), -lengths[name], name)):
        contigs.setdefault(keys[name], Contig(name, keys[name], lengths[name]))
    return Genome(assembly, tuple(contigs.values()))
