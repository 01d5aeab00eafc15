"""Cytogenetic bands of GRCh37 and GRCh38: UCSC's, as bioutils ships them."""

from dataclasses import dataclass
from functools import cache

from core.genome.genome import Genome

_MAPS = {"GRCh37": "ucsc-hg19", "GRCh38": "ucsc-hg38"}


@dataclass(frozen=True)
class Band:
    name: str  # without the chromosome: "p13.1"
    start: int
    end: int
    stain: str  # gneg, gpos25, gpos50, gpos75, gpos100, acen, gvar or stalk


def bands(genome: Genome, contig: int) -> tuple[Band, ...]:
    """A contig's bands from left to right; none where the assembly has none."""
    return _bands_by_key(genome.assembly).get(genome.contigs[contig].key, ())


def bands_in(genome: Genome, contig: int, start: int, end: int) -> tuple[Band, ...]:
    return tuple(band for band in bands(genome, contig) if band.start <= end and band.end >= start)


def band_range(genome: Genome, contig: int, start: int, end: int) -> str:
    """A span as ISCN writes it, "17p13.3p11.2" or "9p21.3"; empty where there are no bands."""
    found = bands_in(genome, contig, start, end)
    if not found:
        return ""
    return genome.contigs[contig].key + found[0].name + (found[-1].name if len(found) > 1 else "")


@cache
def _bands_by_key(assembly: str | None) -> dict[str, tuple[Band, ...]]:
    if assembly not in _MAPS:
        return {}
    from bioutils.cytobands import get_cytoband_map

    by_key = {}
    for key, named in get_cytoband_map(_MAPS[assembly]).items():
        found = (Band(name, start + 1, end, stain) for name, (start, end, stain) in named.items())
        by_key[key] = tuple(sorted(found, key=lambda band: band.start))
    return by_key
