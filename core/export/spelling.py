"""`--contigs`: chromosomes as 1, X and MT, or as chr1, chrX and chrM."""

import re
from typing import Literal

from core.genome import Genome, contig_index, contig_key
from core.genome.names import numbered_sex_keys

Spelling = Literal["plain", "chr"]
_CHROMOSOME = re.compile(r"[0-9]+[A-Za-z]?|[IVX]+|[WYZ]|MT")  # also an ape's 2A, a fly's 3R and a worm's IV


def respelled(name: str, genome: Genome, spelling: Spelling) -> str:
    """A scaffold keeps its name, as its other one cannot be told from it: chrUn_GL000220v1 is GL000220.1."""
    index = contig_index(genome, name)
    key = contig_key(name) if index is None else genome.contigs[index].key
    if genome.assembly:
        key = numbered_sex_keys(genome.assembly).get(key, key)
    if not _CHROMOSOME.fullmatch(key):
        return name
    return key if spelling == "plain" else "chrM" if key == "MT" else f"chr{key}"
