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

    @property
    def short_name(self) -> str:
        return self.name if self.symbol == "HLA" else f"{self.symbol} locus"


_NAMES = {
    "IGH": "immunoglobulin heavy locus",
    "IGK": "immunoglobulin kappa locus",
    "IGL": "immunoglobulin lambda locus",
    "TRA/TRD": "T-cell receptor alpha and delta locus",
    "TRB": "T-cell receptor beta locus",
    "TRG": "T-cell receptor gamma locus",
    "HLA": "HLA region",
}
# Rounded outwards, in genome order. resources/genes/CREDITS.md has the sources.
_SPANS_KB = {
    "GRCh37": {
        "IGK": ("2", 89_156, 90_275), "HLA": ("6", 28_477, 33_449), "TRG": ("7", 38_279, 38_408),
        "TRB": ("7", 141_998, 142_511), "TRA/TRD": ("14", 22_090, 23_022), "IGH": ("14", 106_032, 107_289),
        "IGL": ("22", 22_380, 23_266),
    },
    "GRCh38": {
        "IGK": ("2", 88_857, 90_236), "HLA": ("6", 28_510, 33_481), "TRG": ("7", 38_240, 38_369),
        "TRB": ("7", 142_299, 142_814), "TRA/TRD": ("14", 21_621, 22_553), "IGH": ("14", 105_586, 106_880),
        "IGL": ("22", 22_026, 22_923),
    },
    "T2T-CHM13": {
        "IGK": ("2", 88_866, 90_791), "HLA": ("6", 28_381, 33_302), "TRG": ("7", 38_380, 38_525),
        "TRB": ("7", 143_614, 144_170), "TRA/TRD": ("14", 15_819, 16_750), "IGH": ("14", 99_839, 101_156),
        "IGL": ("22", 22_439, 23_346),
    },
    "GRCm38": {
        "TRB": ("6", 40_891, 41_559), "IGK": ("6", 67_555, 70_727), "IGH": ("12", 113_258, 116_010),
        "TRG": ("13", 19_178, 19_357), "TRA/TRD": ("14", 52_427, 54_225), "IGL": ("16", 19_026, 19_261),
    },
    "GRCm39": {"IGK": ("6", 67_532, 70_704), "IGH": ("12", 113_222, 115_938), "IGL": ("16", 18_845, 19_080)},
}  # fmt: skip


def immune_loci(genome: Genome, contig: int) -> tuple[ImmuneLocus, ...]:
    """Those of one contig, in order; none for an unknown assembly."""
    return tuple(
        ImmuneLocus(symbol, _NAMES[symbol], key, start * 1000, end * 1000)
        for symbol, (key, start, end) in _SPANS_KB.get(genome.assembly or "", {}).items()
        if key == genome.contigs[contig].key
    )


def mostly_in(genome: Genome, contig: int, start: Ints, end: Ints) -> Ints:
    """For each span, the index into `immune_loci` of the locus that holds most of it, or -1."""
    found = np.full(len(start), -1)
    for index, locus in enumerate(immune_loci(genome, contig)):
        found[2 * (np.minimum(end, locus.end) - np.maximum(start, locus.start) + 1) > end - start + 1] = index
    return found


def locus_holding(genome: Genome, contig: int, start: int, end: int) -> ImmuneLocus | None:
    (index,) = mostly_in(genome, contig, np.array([start]), np.array([end])).tolist()
    return immune_loci(genome, contig)[index] if index >= 0 else None
