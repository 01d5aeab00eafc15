"""Places where depth and alleles follow a sample's lymphocytes or the patient's HLA type, not the tumour."""

from dataclasses import dataclass

import numpy as np

from core.base.arrays import Ints
from core.genome.genome import Genome


@dataclass(frozen=True)
class ImmuneLocus:
    symbol: str
    name: str
    key: str  # its chromosome's
    start: int
    end: int


_NAMES = (
    ("IGK", "immunoglobulin kappa locus", "2"),
    ("HLA", "HLA region", "6"),
    ("TRG", "T-cell receptor gamma locus", "7"),
    ("TRB", "T-cell receptor beta locus", "7"),
    ("TRA/TRD", "T-cell receptor alpha and delta locus", "14"),
    ("IGH", "immunoglobulin heavy locus", "14"),
    ("IGL", "immunoglobulin lambda locus", "22"),
)
_SPANS_KB = {
    "GRCh37": (
        (89_156, 90_275), (28_477, 33_449), (38_279, 38_408), (141_998, 142_511), (22_090, 23_022),
        (106_032, 107_289), (22_380, 23_266),
    ),
    "GRCh38": (
        (88_857, 90_236), (28_510, 33_481), (38_240, 38_369), (142_299, 142_814), (21_621, 22_553),
        (105_586, 106_880), (22_026, 22_923),
    ),
}  # fmt: skip


def immune_loci(genome: Genome, contig: int) -> tuple[ImmuneLocus, ...]:
    """Those of one contig, in order; none for an assembly other than GRCh37 and GRCh38."""
    spans = _SPANS_KB.get(genome.assembly or "", ())
    return tuple(
        ImmuneLocus(*names, start * 1000, end * 1000)
        for names, (start, end) in zip(_NAMES, spans, strict=False)
        if names[2] == genome.contigs[contig].key
    )


def mostly_in(genome: Genome, contig: int, start: Ints, end: Ints) -> Ints:
    """For each span, the index into `immune_loci` of the locus that holds most of it, or -1."""
    found = np.full(len(start), -1)
    for index, locus in enumerate(immune_loci(genome, contig)):
        found[2 * (np.minimum(end, locus.end) - np.maximum(start, locus.start) + 1) > end - start + 1] = index
    return found
